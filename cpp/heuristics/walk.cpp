#include "heuristics/walk.hpp"

#include <cmath>
#include <utility>

namespace poset {

bool must_be_feasible(const Problem& problem) {
    return std::any_of(problem.rows().begin(), problem.rows().end(),
                       [](const Row& row) { return row.is_hard && row.origin == Origin::kGiven; });
}

Walk::Walk(const Problem& problem)
    : problem_(&problem), state_(problem.num_variables()), fields_(problem.objective().linear) {
    Edge num_members = 0;
    std::size_t num_memberships = 0;
    for (const Row& row : problem.rows()) {
        RowState& own = rows_.emplace_back();
        // A conflict's limits hold its tolerance already.
        const double margin = row.kind == Kind::kConflict ? 0 : row.tolerance();
        own.low = row.low - margin;
        own.high = row.high + margin;
        if (row.is_hard &&
            (row.origin == Origin::kGiven || std::abs(row.nearest) <= row.tolerance()))
            own.per_unit = 1 / typical_weight(row.weights);
        own.begin = own.middle = num_members;
        own.end = num_members += static_cast<Edge>(row.weights.size());
        num_memberships += row.penalty.weights.size();
        file(static_cast<Index>(rows_.size() - 1));
    }
    members_.resize(num_members);
    places_.resize(num_memberships);
    std::vector<Edge> num_lowering(rows_.size());
    for (const Index item : problem.items()) {
        for (const Weight& membership : problem.model().memberships(item)) {
            RowState& own = rows_[membership.index];
            const Edge place =
                membership.value > 0 ? own.middle++ : own.end - ++num_lowering[membership.index];
            members_[place] = {item, position_of(membership)};
            places_[position_of(membership)] = place;
        }
    }
}

Standing Walk::standing() const {
    const Terms& objective = problem_->objective();
    Standing standing{objective.offset};
    for (const Index item : problem_->items())
        standing.energy += state_[item] * (objective.linear[item] + fields_[item]) / 2;
    for (std::size_t row = 0; row < rows_.size(); ++row)
        standing.energy += problem_->rows()[row].cost(rows_[row].activity);
    for (const Index row : broken_) standing.violation += plain_violation(row, activity(row));
    return standing;
}

void Walk::add_change(Change& change, Index row, double from, double to) const {
    const double before = violation(row, from);
    const double after = violation(row, to);
    if (is_constraint(row) && before == 0 && after == 0) return;
    const Row& own = problem_->rows()[row];
    (is_constraint(row) ? change.penalty : change.cost) += own.cost(to) - own.cost(from);
    change.violation += after - before;
}

Change Walk::change_of(Index item) const {
    Change change{slope(item)};
    for (const auto [row, weight] : problem_->model().memberships(item))
        add_change(change, row, activity(row), activity(row) + direction(item) * weight);
    return change;
}

void Walk::flip(Index item) {
    const double step = direction(item);
    state_[item] ^= 1;
    const Span<Weight> couplings = problem_->couplings(item);
    for (const auto [other, bias] : couplings) fields_[other] += step * bias;
    const Span<Weight> memberships = problem_->model().memberships(item);
    for (const Weight& membership : memberships) {
        RowState& own = rows_[membership.index];
        own.activity += step * membership.value;
        file(membership.index);
        // The item crosses the border between the row's two kinds of lever.
        const Edge border = step * membership.value > 0 ? --own.middle : own.middle++;
        const Edge place = places_[position_of(membership)];
        std::swap(members_[place], members_[border]);
        places_[members_[place].membership] = place;
        places_[members_[border].membership] = border;
    }
    work_ += kWorkPerCoupling * static_cast<double>(couplings.size()) +
             kWorkPerFlippedWeight * static_cast<double>(memberships.size());
}

void Walk::go_to(const Value* state) {
    for (const Index item : problem_->items()) {
        if ((state[item] != 0) != (state_[item] != 0)) flip(item);
    }
    work_ += static_cast<double>(state_.size() + rows_.size() + members_.size());
}

void Walk::urge_broken_rows() {
    for (const Index row : broken_) ++rows_[row].urgency;
    work_ += kWorkPerWeight * static_cast<double>(broken_.size());
}

Edge Walk::position_of(const Weight& membership) const {
    return static_cast<Edge>(&membership - problem_->model().memberships(0).begin());
}

// Keeps the list of broken rows true of this one.
void Walk::file(Index row) {
    Index& place = rows_[row].place;
    const bool is_broken = plain_violation(row, activity(row)) > 0;
    if (is_broken == (place != kUnbroken)) return;
    if (is_broken) {
        place = static_cast<Index>(broken_.size());
        broken_.push_back(row);
        return;
    }
    broken_[place] = broken_.back();
    rows_[broken_.back()].place = place;
    place = kUnbroken;
    broken_.pop_back();
}

}  // namespace poset
