#include "bounds/cell.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bounds/annealing.hpp"
#include "bounds/enumeration.hpp"

namespace poset {
namespace {

constexpr int kDraws = 4;
constexpr int kMostGuesses = 8;
constexpr double kSharpening = 8;
// A cell is convexified again if it has lost this share of its bits.
constexpr double kWorthwhileLoss = 0.15;
// Or if a better state has narrowed the gap to this share.
constexpr double kWorthwhileGap = 0.8;
// An attempt to enumerate may cost a few times what it took to get there.
constexpr double kFactorisationsPerAttempt = 150;
constexpr double kMostWorkPerAttempt = 5e7;
constexpr double kWorkPerTermToRound = 100;
constexpr double kWorkPerTerm = 4;

double count_bits(const Box& box) {
    double bits = 0;
    for (const Range& range : box)
        bits += range.width() > 1 ? std::log2(range.width() + 1) : range.width();
    return bits;
}

double half_width(const Slice::Axis& axis) { return axis.range.width() / 2; }

// Cuts the box down to the ellipsoid's shadows. Returns false if nothing is left.
bool shrink(Cell& cell, const Ellipsoid& ellipsoid, double gap, Budget& budget) {
    for (std::size_t k = 0; k < ellipsoid.axes().size(); ++k) {
        const Slice::Axis& axis = ellipsoid.axes()[k];
        const double centre = cell.centre[axis.coordinate];
        const double farthest = std::max(centre - axis.range.low, axis.range.high - centre);
        if (farthest * farthest < gap * cell.variances[axis.coordinate]) continue;
        const Range range = ellipsoid.shadow(k, budget).range(gap);
        if (range.width() < 0) return false;
        cell.restrict(axis.coordinate, range);
    }
    return true;
}

}  // namespace

void Cell::restrict(Index coordinate, Range range) {
    // A multiplier that holds an integer at one end of its range must grow as the range shrinks.
    if (!shifts.empty() && range.width() > 0) {
        shifts[coordinate] *= box[coordinate].width() / range.width();
    }
    box[coordinate] = range;
}

Cell CellSolver::whole_cell() const {
    Cell cell;
    cell.box = quadratic_->whole_box();
    cell.centre.resize(cell.box.size());
    cell.variances.resize(cell.box.size());
    return cell;
}

std::optional<Ellipsoid> CellSolver::enclose(Cell& cell, double cutoff, Budget& budget) {
    const Slice slice = quadratic_->within(cell.box, budget);
    const auto start_from = [&](const std::vector<double>& known, bool is_warm) {
        std::vector<double> shifts;
        shifts.reserve(slice.size());
        for (const Slice::Axis& axis : slice.axes) {
            shifts.push_back(known[axis.coordinate] * half_width(axis) * half_width(axis));
        }
        return convexify(slice, std::move(shifts), cutoff, is_warm, *lapack_, budget, *execution_);
    };
    std::optional<Convexification> convex;
    if (!cell.shifts.empty()) convex = start_from(cell.shifts, true);
    if (!convex) convex = start_from(quadratic_->safe_shifts(), false);
    if (!convex) return std::nullopt;

    cell.shifts.resize(cell.box.size());
    for (std::size_t k = 0; k < slice.size(); ++k) {
        const Slice::Axis& axis = slice.axes[k];
        const double area = half_width(axis) * half_width(axis);
        cell.shifts[axis.coordinate] = convex->shifts[k] / area;
        cell.centre[axis.coordinate] = axis.to_value(convex->centre[k]);
        if (convex->inverse.size() > 0)
            cell.variances[axis.coordinate] = convex->inverse[k][k] * area;
    }
    return Ellipsoid::prove(slice, convex->shifts,
                            order_for_enumeration(slice, convex->inverse, budget), *lapack_,
                            budget);
}

bool CellSolver::is_wanted(const Point& point, Budget& budget) {
    if (quadratic_->least_at(point, budget) > narrowing_->cutoff()) return false;
    budget.spend(kWorkPerTerm * narrowing_->problem().num_terms());
    return narrowing_->offer(quadratic_->spell(point));
}

CellStatus CellSolver::solve(Cell& cell, Budget& budget) {
    while (!(cell.least > narrowing_->cutoff())) {
        const std::optional<Ellipsoid> ellipsoid = enclose(cell, narrowing_->cutoff(), budget);
        if (!ellipsoid) return CellStatus::kFailed;
        cell.least = std::max(cell.least, ellipsoid->least());
        const double gap = ellipsoid->gap(narrowing_->cutoff());
        const double bits = count_bits(cell.box);
        if (gap < 0 || !shrink(cell, *ellipsoid, gap, budget)) break;
        if (count_bits(cell.box) < (1 - kWorthwhileLoss) * bits && !budget.is_spent()) continue;

        const double worth =
            kFactorisationsPerAttempt * Lapack::work_to_factor(ellipsoid->axes().size());
        Budget attempt(budget, std::min(worth, kMostWorkPerAttempt));
        const bool is_listed = list_points(*ellipsoid, cell.box, attempt);
        if (is_overrun()) return CellStatus::kFailed;
        if (is_listed) break;
        if (budget.is_spent()) return CellStatus::kOpen;
        if (worth > kWorkPerTermToRound * narrowing_->problem().num_terms()) {
            round(*ellipsoid, cell.box, gap, budget);
        }
        if (!(ellipsoid->gap(narrowing_->cutoff()) < kWorthwhileGap * gap))
            return CellStatus::kOpen;
    }
    return CellStatus::kClosed;
}

bool CellSolver::list_points(const Ellipsoid& ellipsoid, const Box& box, Budget& budget) {
    const auto visit = [&](const Point& point) {
        execution_->checkpoint();
        if (!is_overrun() && is_wanted(point, budget) &&
            std::find(survivors_.begin(), survivors_.end(), point) == survivors_.end()) {
            survivors_.push_back(point);
        }
        return narrowing_->cutoff();
    };
    return enumerate(ellipsoid, box, narrowing_->cutoff(), visit, budget, *execution_);
}

// A poor incumbent makes the ellipsoid wide and its centre vague, so this goes on while it
// improves. Flips and swaps mend rounded bits but not integers, which need a sharper centre: for
// them ever lower cutoffs are guessed, until the bound passes one.
bool CellSolver::explore(Cell& cell, Budget& budget) {
    const std::vector<Coordinate>& all = quadratic_->coordinates();
    const bool has_integers = std::any_of(all.begin(), all.end(), [](const Coordinate& coordinate) {
        return !coordinate.is_slack && coordinate.bits.size() > 1;
    });
    double guess = narrowing_->cutoff();
    for (int count = 0; count < kMostGuesses; ++count) {
        const std::optional<Ellipsoid> ellipsoid = enclose(cell, guess, budget);
        if (!ellipsoid) return count > 0;
        cell.least = std::max(cell.least, ellipsoid->least());
        const double gap = ellipsoid->gap(guess);
        round(*ellipsoid, cell.box, std::max(gap, 0.0), budget);
        const double left = ellipsoid->gap(narrowing_->cutoff());
        const bool is_sharp =
            has_integers ? left > kSharpening * kSharpening * gap : left > gap / 2;
        if (!(gap > 0 && left > 0) || is_sharp || budget.is_spent()) break;
        guess = ellipsoid->least() + std::min(left, has_integers ? gap / kSharpening : gap);
    }
    return true;
}

// As Goemans and Williamson round: the ellipsoid's shape serves as a covariance.
void CellSolver::round(const Ellipsoid& ellipsoid, const Box& box, double gap, Budget& budget) {
    const std::vector<Slice::Axis>& axes = ellipsoid.axes();
    const auto size = static_cast<double>(axes.size());
    const double spread = std::sqrt(gap / (size + 1));
    Point point;
    for (const Range& range : box) point.push_back(range.low);
    for (int draw = 0; draw < kDraws; ++draw) {
        // Each axis is rounded given those before it, which keeps steep squares near zero.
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
        budget.spend(size * size + 2 * kWorkPerTerm * narrowing_->problem().num_terms());
        const State state = quadratic_->spell(point);
        narrowing_->offer(state);
        descend(*narrowing_, state, budget, *execution_);
    }
}

void CellSolver::rule_out_corners(Cell& cell, Budget& budget) {
    const std::optional<Ellipsoid> ellipsoid = enclose(cell, narrowing_->cutoff(), budget);
    if (!ellipsoid) return;
    const double gap = ellipsoid->gap(narrowing_->cutoff());
    if (gap < 0) return;
    std::vector<std::optional<Ellipsoid::Shadow>> shadows(narrowing_->problem().num_variables());
    for (std::size_t k = 0; k < ellipsoid->axes().size(); ++k) {
        execution_->checkpoint();
        const Coordinate& coordinate = quadratic_->coordinates()[ellipsoid->axes()[k].coordinate];
        if (coordinate.bits.size() == 1) shadows[coordinate.unit()] = ellipsoid->shadow(k, budget);
    }
    for (Index position = 0; position < static_cast<Index>(narrowing_->links().size());
         ++position) {
        execution_->checkpoint(position);
        const Link& link = narrowing_->links()[position];
        const auto& a = shadows[link.row];
        const auto& b = shadows[link.column];
        if (!a || !b) continue;
        for (const bool row : {false, true}) {
            const Corner corner{row, row != link.is_positive};
            if (!Ellipsoid::admits(*a, corner.row ? 1 : 0, *b, corner.column ? 1 : 0, gap)) {
                narrowing_->rule_out(position, corner);
            }
        }
    }
}

std::vector<Point> CellSolver::survivors() {
    Budget uncounted(0);  // each has been paid for once
    std::vector<Point> wanted;
    for (const Point& point : survivors_) {
        if (is_wanted(point, uncounted)) wanted.push_back(point);
    }
    return wanted;
}

}  // namespace poset
