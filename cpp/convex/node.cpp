#include "convex/node.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "convex/constants.hpp"
#include "convex/sphere_decoder.hpp"
#include "heuristics/annealing.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

double count_bits(const Box& box) {
    double bits = 0;
    for (const Range& range : box)
        bits += range.width() > 1 ? std::log2(range.width() + 1) : range.width();
    return bits;
}

double half_width(const Slice::Axis& axis) { return axis.range.width() / 2; }

// Bound tightening: cuts each range down to the ellipsoid's projection. Returns false if nothing is
// left.
bool tighten_box(Node& node, const Ellipsoid& ellipsoid, double gap, Budget& budget) {
    for (std::size_t k = 0; k < ellipsoid.axes().size(); ++k) {
        const Slice::Axis& axis = ellipsoid.axes()[k];
        const double centre = node.centre[axis.coordinate];
        const double farthest = std::max(centre - axis.range.low, axis.range.high - centre);
        if (farthest * farthest < gap * node.variances[axis.coordinate]) continue;
        const Range range = ellipsoid.projection(k, budget).range(gap);
        if (range.width() < 0) return false;
        node.restrict(axis.coordinate, range);
    }
    return true;
}

}  // namespace

void Node::restrict(Index coordinate, Range range) {
    POSET_ASSERT(range.low <= range.high);
    // A multiplier that holds an integer at one end of its range must grow as the range shrinks.
    if (!shifts.empty() && range.width() > 0) {
        shifts[coordinate] *= box[coordinate].width() / range.width();
    }
    box[coordinate] = range;
}

Node NodeSolver::root_node() const {
    Node node;
    node.box = quadratic_->whole_box();
    node.centre.resize(node.box.size());
    node.variances.resize(node.box.size());
    return node;
}

std::optional<Ellipsoid> NodeSolver::find_ellipsoid(Node& node, double cutoff, Budget& budget) {
    const Slice slice = quadratic_->within(node.box, budget);
    const auto start_from = [&](const std::vector<double>& known, bool is_warm) {
        std::vector<double> shifts;
        shifts.reserve(slice.size());
        for (const Slice::Axis& axis : slice.axes) {
            shifts.push_back(known[axis.coordinate] * half_width(axis) * half_width(axis));
        }
        return convexify(slice, std::move(shifts), cutoff, is_warm, *lapack_, budget, *execution_);
    };
    std::optional<Convexification> convex;
    if (!node.shifts.empty()) convex = start_from(node.shifts, true);
    if (!convex) convex = start_from(quadratic_->safe_shifts(), false);
    if (!convex) return std::nullopt;

    node.shifts.resize(node.box.size());
    for (std::size_t k = 0; k < slice.size(); ++k) {
        const Slice::Axis& axis = slice.axes[k];
        const double area = half_width(axis) * half_width(axis);
        node.shifts[axis.coordinate] = convex->shifts[k] / area;
        node.centre[axis.coordinate] = axis.to_value(convex->centre[k]);
        if (convex->inverse.size() > 0)
            node.variances[axis.coordinate] = convex->inverse[k][k] * area;
    }
    return Ellipsoid::prove(slice, convex->shifts,
                            order_for_enumeration(slice, convex->inverse, budget), *lapack_,
                            budget);
}

bool NodeSolver::is_wanted(const Point& point, Budget& budget) {
    if (quadratic_->least_at(point, budget) > search_->cutoff()) return false;
    budget.spend(kWorkPerEvaluatedTerm * search_->problem().num_terms());
    return search_->offer(quadratic_->encode(point));
}

NodeStatus NodeSolver::solve(Node& node, Budget& budget) {
    while (!(node.least > search_->cutoff())) {
        const std::optional<Ellipsoid> ellipsoid = find_ellipsoid(node, search_->cutoff(), budget);
        if (!ellipsoid) return NodeStatus::kFailed;
        node.least = std::max(node.least, ellipsoid->least());
        const double gap = ellipsoid->gap(search_->cutoff());
        const double bits = count_bits(node.box);
        if (gap < 0 || !tighten_box(node, *ellipsoid, gap, budget)) break;
        if (count_bits(node.box) < (1 - kWorthwhileLoss) * bits && !budget.is_spent()) continue;

        const double worth =
            kFactorisationsPerEnumeration * Lapack::work_to_factor(ellipsoid->axes().size());
        Budget attempt(budget, std::min(worth, kMostWorkPerEnumeration));
        const bool is_listed = enumerate_node(*ellipsoid, node.box, attempt);
        if (survivors_.size() >= kMostSurvivors) return NodeStatus::kFailed;
        if (is_listed) break;
        if (budget.is_spent()) return NodeStatus::kOpen;
        if (worth > kLeastWorkPerTermToRound * search_->problem().num_terms()) {
            round(*ellipsoid, node.box, gap, budget);
        }
        if (!(ellipsoid->gap(search_->cutoff()) < kWorthwhileGap * gap)) return NodeStatus::kOpen;
    }
    return NodeStatus::kClosed;
}

bool NodeSolver::enumerate_node(const Ellipsoid& ellipsoid, const Box& box, Budget& budget) {
    const auto visit = [&](const Point& point) {
        execution_->checkpoint();
        if (survivors_.size() < kMostSurvivors && is_wanted(point, budget) &&
            std::find(survivors_.begin(), survivors_.end(), point) == survivors_.end()) {
            survivors_.push_back(point);
        }
        return search_->cutoff();
    };
    return enumerate(ellipsoid, box, search_->cutoff(), visit, budget, *execution_);
}

// Convexifies and rounds in turn. A poor incumbent gives a wide ellipsoid whose centre says little,
// so this repeats while the incumbent improves. Local search mends rounded bits but not rounded
// integers, which need a centre near the optimum. For them, ever lower cutoffs are guessed until
// the bound passes one.
bool NodeSolver::find_incumbent(Node& node, Budget& budget) {
    const std::vector<Coordinate>& all = quadratic_->coordinates();
    const bool has_integers = std::any_of(all.begin(), all.end(), [](const Coordinate& coordinate) {
        return !coordinate.is_slack && coordinate.bits.size() > 1;
    });
    double guess = search_->cutoff();
    for (int count = 0; count < kMostCutoffGuesses; ++count) {
        const std::optional<Ellipsoid> ellipsoid = find_ellipsoid(node, guess, budget);
        if (!ellipsoid) return count > 0;
        node.least = std::max(node.least, ellipsoid->least());
        const double gap = ellipsoid->gap(guess);
        round(*ellipsoid, node.box, std::max(gap, 0.0), budget);
        const double left = ellipsoid->gap(search_->cutoff());
        const bool is_sharp =
            has_integers ? left > kGapShrinkPerGuess * kGapShrinkPerGuess * gap : left > gap / 2;
        if (!(gap > 0 && left > 0) || is_sharp || budget.is_spent()) break;
        guess = ellipsoid->least() + std::min(left, has_integers ? gap / kGapShrinkPerGuess : gap);
    }
    return true;
}

// Randomised rounding, with the ellipsoid's shape as the covariance, followed by local search.
void NodeSolver::round(const Ellipsoid& ellipsoid, const Box& box, double gap, Budget& budget) {
    const std::vector<Slice::Axis>& axes = ellipsoid.axes();
    const auto size = static_cast<double>(axes.size());
    const double spread = std::sqrt(gap / (size + 1));
    Point point;
    for (const Range& range : box) point.push_back(range.low);
    for (int draw = 0; draw < kRoundingsPerEllipsoid; ++draw) {
        // Nearest-plane rounding: each axis is rounded given those that are set, which keeps steep
        // squares near zero.
        std::vector<double> positions(axes.size());
        for (std::size_t k = axes.size(); k-- > 0;) {
            const double* const row = ellipsoid.factor()[k];
            double rest = ellipsoid.target()[k];
            if (draw > 0) rest += spread * (2 * random_.fraction() - 1);
            for (std::size_t j = k + 1; j < axes.size(); ++j) rest -= row[j] * positions[j];
            const double value = std::round(axes[k].to_value(rest / row[k]));
            const Range range = axes[k].range;
            point[axes[k].coordinate] = value > range.low ? std::min(value, range.high) : range.low;
            positions[k] = axes[k].to_position(point[axes[k].coordinate]);
        }
        budget.spend(size * size + 2 * kWorkPerEvaluatedTerm * search_->problem().num_terms());
        const State state = quadratic_->encode(point);
        search_->offer(state);
        search_->offer(descend(search_->problem(), state, budget, *execution_));
    }
}

void NodeSolver::rule_out_corners(Node& node, Budget& budget) {
    const std::optional<Ellipsoid> ellipsoid = find_ellipsoid(node, search_->cutoff(), budget);
    if (!ellipsoid) return;
    const double gap = ellipsoid->gap(search_->cutoff());
    if (gap < 0) return;
    std::vector<std::optional<Ellipsoid::Projection>> projections(
        search_->problem().num_variables());
    for (std::size_t k = 0; k < ellipsoid->axes().size(); ++k) {
        execution_->checkpoint();
        const Coordinate& coordinate = quadratic_->coordinates()[ellipsoid->axes()[k].coordinate];
        if (coordinate.bits.size() == 1)
            projections[coordinate.unit()] = ellipsoid->projection(k, budget);
    }
    for (Index position = 0; position < static_cast<Index>(search_->live_couplings().size());
         ++position) {
        execution_->checkpoint(position);
        const LiveCoupling& coupling = search_->live_couplings()[position];
        const auto& a = projections[coupling.row];
        const auto& b = projections[coupling.column];
        if (!a || !b) continue;
        for (const bool row : {false, true}) {
            const Corner corner{row, row != coupling.is_positive};
            if (!Ellipsoid::admits(*a, corner.row ? 1 : 0, *b, corner.column ? 1 : 0, gap)) {
                search_->rule_out(position, corner);
            }
        }
    }
}

std::vector<Point> NodeSolver::survivors() {
    Budget uncounted(0);  // each has been paid for once
    std::vector<Point> wanted;
    for (const Point& point : survivors_) {
        if (is_wanted(point, uncounted)) wanted.push_back(point);
    }
    return wanted;
}

}  // namespace poset
