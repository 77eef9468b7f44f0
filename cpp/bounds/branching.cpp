#include "bounds/branching.hpp"

#include <algorithm>
#include <cmath>

namespace poset {
namespace {

// Enumeration closes most cells once their gap is down to this share of the root's.
constexpr double kGapAtClosing = 0.7;
// A forecast is rough, so it may exceed the budget by this factor.
constexpr double kBenefitOfDoubt = 4;
constexpr std::size_t kFewestCellsForForecast = 7;
// Over all open cells. Each takes 40 bytes.
constexpr std::size_t kMostRanges = 1 << 21;

void widen(Range& range, Range other) {
    range = {std::min(range.low, other.low), std::max(range.high, other.high)};
}

}  // namespace

void Branching::run(Cell root, double trial_work, Budget& budget) {
    root_ = root;
    add(std::move(root), 0);
    try {
        search(trial_work, budget);
    } catch (const OutOfTime&) {
        conclude();
        throw;
    }
    if (std::optional<Cell> hull = conclude()) solver_->rule_out_corners(*hull, budget);
}

void Branching::add(Cell cell, int depth) {
    const std::pair key(cell.least, num_added_++);
    open_.emplace(key, Branch{std::move(cell), depth});
}

void Branching::search(double trial_work, Budget& budget) {
    const double work = budget.left();
    do {
        // The cell stays among the open ones until its halves are, since time may run out.
        const auto first = open_.begin();
        Branch& branch = first->second;
        const CellStatus status = solver_->solve(branch.cell, budget);
        if (num_solved_++ == 0) root_ = branch.cell;
        if (status == CellStatus::kClosed) {
            closed_share_ += std::ldexp(1, -branch.depth);
        } else if (status == CellStatus::kFailed || !split(branch)) {
            return;
        }
        open_.erase(first);
        const double done = work - budget.left();
        if (!open_.empty() && done > trial_work && !is_promising(done, budget.left())) return;
    } while (!open_.empty() && !budget.is_spent() && open_.size() * root_.box.size() < kMostRanges);
}

// Splits where even the cheaper half rises most. Returns false if only slacks are left to split.
bool Branching::split(const Branch& branch) {
    const Cell& cell = branch.cell;
    Index best = -1;
    double best_rise = 0;
    double last_below = 0;
    for (Index k = 0; k < static_cast<Index>(cell.box.size()); ++k) {
        const Range range = cell.box[k];
        if (range.width() == 0 || quadratic_->coordinates()[k].is_slack) continue;
        const double centre =
            cell.centre[k] > range.low ? std::min(cell.centre[k], range.high) : range.low;
        const double below = std::min(std::floor(centre), range.high - 1);
        const double distance = std::min(centre - below, below + 1 - centre);
        const double rise = distance * distance / cell.variances[k];
        if (best >= 0 && !(rise > best_rise)) continue;
        best = k;
        best_rise = rise;
        last_below = below;
    }
    if (best < 0) return false;
    const Range whole = cell.box[best];
    for (const Range range : {Range{whole.low, last_below}, Range{last_below + 1, whole.high}}) {
        Cell half = cell;
        half.restrict(best, range);
        add(std::move(half), branch.depth + 1);
    }
    return true;
}

// The least bound of the open cells rises by about as much each time that their number doubles.
bool Branching::is_promising(double work_done, double work_left) const {
    const double reach = kBenefitOfDoubt * (work_done + work_left) / work_done;
    if (num_solved_ < kFewestCellsForForecast || closed_share_ * reach >= 1) return true;
    const double cutoff = narrowing_->cutoff();
    const double gap = (cutoff - open_.begin()->first.first) / (cutoff - root_.least);
    const double fall_per_doubling = (1 - gap) / std::log2(static_cast<double>(num_solved_));
    return gap - fall_per_doubling * std::log2(reach) <= kGapAtClosing;
}

// Returns a cell around all wanted states, unless there are none.
std::optional<Cell> Branching::conclude() {
    const std::vector<Coordinate>& coordinates = quadratic_->coordinates();
    const double cutoff = narrowing_->cutoff();
    Box box(coordinates.size(), {Magnitudes::kInfinity, -Magnitudes::kInfinity});
    double least = std::min(cutoff, narrowing_->least().energy.below());
    for (const auto& [key, branch] : open_) {
        if (branch.cell.least > cutoff) continue;
        least = std::min(least, branch.cell.least);
        for (std::size_t k = 0; k < box.size(); ++k) widen(box[k], branch.cell.box[k]);
    }
    for (const Point& point : solver_->survivors()) {
        for (std::size_t k = 0; k < box.size(); ++k) {
            widen(box[k],
                  coordinates[k].is_slack ? coordinates[k].range : Range{point[k], point[k]});
        }
    }
    if (box[0].width() < 0) {
        narrowing_->close();
        return std::nullopt;
    }

    narrowing_->apply({least, std::vector<double>(narrowing_->problem().num_variables())});
    Cell hull = root_;
    for (std::size_t k = 0; k < box.size(); ++k) {
        hull.restrict(static_cast<Index>(k), box[k]);
        for (const auto [bit, value] : coordinates[k].decisions(box[k])) {
            narrowing_->rule_out({bit, !value});
        }
    }
    return hull;
}

}  // namespace poset
