#include "heuristics/kd_tree.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "heuristics/constants.hpp"

namespace poset {
namespace {

constexpr double kFar = std::numeric_limits<double>::infinity();

void widen(KdTree::Side& side, double value) {
    side = {std::min(side.low, value), std::max(side.high, value)};
}

}  // namespace

struct KdTree::Query {
    Side* box;
    double cutoff;
    std::optional<Point> best;
    double work = 0;
};

KdTree::KdTree(Span<double> coordinates, std::vector<double> slopes, Budget& budget,
               Execution& execution)
    : slopes_(std::move(slopes)),
      positions_(coordinates.size() / slopes_.size()),
      splits_(2 * positions_.size() / kPointsPerLeaf + 2),
      hull_(slopes_.size(), {kFar, -kFar}) {
    std::iota(positions_.begin(), positions_.end(), 0);
    build({1, 0, positions_.size()}, coordinates, budget, execution);
    coordinates_.reserve(coordinates.size());
    for (const std::size_t position : positions_) {
        for (std::size_t axis = 0; axis < slopes_.size(); ++axis) {
            coordinates_.push_back(coordinates[position * slopes_.size() + axis]);
            widen(hull_[axis], coordinates_.back());
        }
    }
}

// NOLINTNEXTLINE(misc-no-recursion): each level halves the points
void KdTree::build(Cell cell, Span<double> coordinates, Budget& budget, Execution& execution) {
    if (cell.last - cell.first <= kPointsPerLeaf) return;
    execution.checkpoint(cell.node);
    const std::size_t axis = widest_axis(cell, coordinates);
    const auto key = [&](std::size_t position) {
        return coordinates[position * slopes_.size() + axis];
    };
    std::size_t* const all = positions_.data();
    std::nth_element(all + cell.first, all + cell.middle(), all + cell.last,
                     [&](std::size_t a, std::size_t b) { return key(a) < key(b); });
    splits_[cell.node] = {axis, key(all[cell.middle()])};
    budget.spend(kWorkPerSplitPoint * static_cast<double>(cell.last - cell.first));
    for (const bool is_upper : {false, true})
        build(cell.child(is_upper), coordinates, budget, execution);
}

// That along which the function varies most, to judge by a sample of the cell.
std::size_t KdTree::widest_axis(Cell cell, Span<double> coordinates) const {
    const std::size_t stride = (cell.last - cell.first) / kPointsPerLeaf;
    std::size_t best = 0;
    std::pair<double, double> widest{0, 0};
    for (std::size_t axis = 0; axis < slopes_.size(); ++axis) {
        Side side{kFar, -kFar};
        for (std::size_t k = cell.first; k < cell.last; k += stride)
            widen(side, coordinates[positions_[k] * slopes_.size() + axis]);
        const std::pair width{std::abs(slopes_[axis]) * (side.high - side.low),
                              side.high - side.low};
        if (width <= widest) continue;
        widest = width;
        best = axis;
    }
    return best;
}

std::optional<KdTree::Point> KdTree::least(Box& box, double cutoff, Budget& budget) const {
    double bound = 0;
    for (std::size_t axis = 0; axis < slopes_.size(); ++axis) {
        Side& side = box[axis];
        side = {std::max(side.low, hull_[axis].low), std::min(side.high, hull_[axis].high)};
        if (side.low > side.high) return std::nullopt;
        bound += least_term(axis, side);
    }
    Query query{box.data(), cutoff, {}};
    search({1, 0, positions_.size()}, bound, query);
    budget.spend(query.work);
    return query.best;
}

// NOLINTNEXTLINE(misc-no-recursion): each level halves the points
void KdTree::search(Cell cell, double bound, Query& query) const {
    if (cell.last - cell.first <= kPointsPerLeaf) return scan(cell, query);
    query.work += kWorkPerCell;
    const auto [axis, level] = splits_[cell.node];
    const Side whole = query.box[axis];
    const bool falls = slopes_[axis] < 0;
    for (const bool is_upper : {falls, !falls}) {
        const Side part = is_upper ? Side{std::max(whole.low, level), whole.high}
                                   : Side{whole.low, std::min(whole.high, level)};
        const double raised = bound + (least_term(axis, part) - least_term(axis, whole));
        if (part.low > part.high || !(raised < query.cutoff)) continue;
        query.box[axis] = part;
        search(cell.child(is_upper), raised, query);
    }
    query.box[axis] = whole;
}

void KdTree::scan(Cell cell, Query& query) const {
    const std::size_t axes = slopes_.size();
    for (std::size_t k = cell.first; k < cell.last; ++k) {
        const double* const point = coordinates_.data() + k * axes;
        double value = 0;
        double overshoot = 0;
        for (std::size_t axis = 0; axis < axes; ++axis) {
            value += slopes_[axis] * point[axis];
            overshoot = std::max(
                {overshoot, query.box[axis].low - point[axis], point[axis] - query.box[axis].high});
        }
        if (overshoot > 0 || !(value < query.cutoff)) continue;
        query.cutoff = value;
        query.best = {positions_[k], value};
    }
    query.work += kWorkPerCoordinate * static_cast<double>(axes * (cell.last - cell.first));
}

}  // namespace poset
