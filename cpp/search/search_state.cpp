#include "search/search_state.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "support/assert.hpp"
#include "support/rounding.hpp"

namespace poset {
namespace {

// Enforcing one relation can break another, so it takes several passes.
constexpr int kMostRelationPasses = 16;

bool breaks(const State& state, Relation relation) {
    const auto holds = [&](Index literal) { return state[literal / 2] == literal % 2; };
    return holds(relation.premise) && !holds(relation.conclusion);
}

}  // namespace

SearchState::SearchState(const Problem& problem, Span<Relation> relations,
                         Span<LiveCoupling> live_couplings, double tolerance)
    : problem_(&problem),
      relations_(relations),
      live_couplings_(live_couplings),
      grid_(find_grid(problem)),
      tolerance_(tolerance),
      domain_(problem.num_variables(), kFree),
      corners_(live_couplings.size()) {}

bool SearchState::offer(State state) {
    POSET_ASSERT(state.size() == domain_.size());
    const double last_cutoff = cutoff_;
    const KnownState candidate = evaluate(std::move(state));
    if (!is_wanted(candidate.energy)) return false;
    if (!candidate.is_feasible && incumbent_.is_feasible) return true;
    take(candidate);
    POSET_ASSERT(cutoff_ <= last_cutoff);
    return is_wanted(candidate.energy);
}

bool SearchState::prefer_feasible() {
    if (incumbent_.is_feasible || !best_feasible_) return false;
    least_infeasible_ = -Magnitudes::kInfinity;
    incumbent_ = {};
    witness_.reset();
    std::fill(domain_.begin(), domain_.end(), kFree);
    std::fill(corners_.begin(), corners_.end(), 0);
    is_closed_ = false;
    take(KnownState(*best_feasible_));
    return true;
}

KnownState SearchState::evaluate(State state) {
    problem_->model().fill_slack(state.data());
    const RowModel& model = problem_->model();
    KnownState candidate{{}, model.energy(state), model.is_feasible(state)};
    candidate.state = std::move(state);
    if (least_.state.empty() || difference(candidate.energy, least_.energy) < 0) least_ = candidate;
    if (candidate.is_feasible &&
        (!best_feasible_ || difference(candidate.energy, best_feasible_->energy) < 0)) {
        best_feasible_ = candidate;
    }
    return candidate;
}

void SearchState::take(const KnownState& candidate) {
    const auto update_incumbent = [&](const KnownState& state) {
        if (incumbent_.state.empty() || difference(state.energy, incumbent_.energy) <= 0) {
            incumbent_ = state;
        }
    };
    const auto update_witness = [&](const KnownState& state) {
        if (!witness_ || difference(state.energy, witness_->energy) < 0) witness_ = state;
        update_incumbent(state);
    };
    update_incumbent(candidate);
    if (obeys_relations(candidate.state)) {
        update_witness(candidate);
    } else {
        // A slack value has several encodings, and `fill_slack` may choose one that breaks a
        // relation. So the relations are enforced again after it.
        State state = enforce_relations(evaluate(enforce_relations(candidate.state)).state);
        const RowModel& model = problem_->model();
        const bool is_feasible = model.is_feasible(state);
        if (obeys_relations(state) && (is_feasible || !incumbent_.is_feasible)) {
            update_witness({state, model.energy(state), is_feasible});
        }
    }
    cutoff_ = (ExactSum(incumbent_.energy) += 2 * tolerance_).above();
    if (!witness_) return;
    const double spacing = grid_.unit - 2 * grid_.deviation;
    cutoff_ = std::min(cutoff_, (ExactSum(witness_->energy) += -spacing).above());
}

bool SearchState::is_wanted(const ExactSum& energy) const {
    if (cutoff_ == Magnitudes::kInfinity) return true;
    return difference(energy, ExactSum(cutoff_)) <= 0 &&
           (!witness_ || difference(energy, witness_->energy) < 0);
}

bool SearchState::obeys_relations(const State& state) const {
    return std::none_of(relations_.begin(), relations_.end(),
                        [&](Relation relation) { return breaks(state, relation); });
}

// Most relations were proven by an exchange that raises no energy, so that exchange is tried.
State SearchState::enforce_relations(State state) const {
    for (int pass = 0; pass < kMostRelationPasses && !obeys_relations(state); ++pass) {
        for (const Relation relation : relations_) {
            if (!breaks(state, relation)) continue;
            state[relation.premise / 2] = static_cast<Value>(1 - relation.premise % 2);
            state[relation.conclusion / 2] = static_cast<Value>(relation.conclusion % 2);
        }
    }
    return state;
}

void SearchState::rule_out(Decision decision) {
    Value& value = domain_[decision.variable];
    if (value == (decision.value ? 1 : 0)) close();
    if (value == kFree) value = decision.value ? 0 : 1;
}

void SearchState::close() { is_closed_ = true; }

void SearchState::apply(const LinearBound& bound) {
    if (!std::isfinite(bound.least)) return;
    lower_ = std::max(lower_, std::min(bound.least, cutoff_));
    if (bound.least > cutoff_) return close();
    bound.fix_by_reduced_costs(domain_, cutoff_,
                               [&](Decision fixed) { rule_out({fixed.variable, !fixed.value}); });
}

void SearchState::apply_to_couplings(const LinearBound& bound) {
    const double gap = gap_between(bound.least, cutoff_);
    if (gap == Magnitudes::kInfinity) return;
    for (Index coupling = 0; coupling < static_cast<Index>(live_couplings_.size()); ++coupling) {
        const Index row = live_couplings_[coupling].row;
        const Index column = live_couplings_[coupling].column;
        if (domain_[row] == kFree && domain_[column] == kFree &&
            std::abs(bound.reduced_costs[row]) + std::abs(bound.reduced_costs[column]) > gap) {
            corners_[coupling] |= bit_of({!bound.cheap_value(row), !bound.cheap_value(column)});
        }
    }
}

Domain SearchState::decisions() const {
    if (is_closed_) return witness_ ? witness_->state : Domain(domain_.size(), kFree);
    Domain values = domain_;
    for (std::size_t variable = 0; witness_ && variable < values.size(); ++variable) {
        if (values[variable] != witness_->state[variable]) values[variable] = kFree;
    }
    return values;
}

std::optional<Corner> SearchState::excluded_corner(Index coupling) const {
    if (is_closed_) return std::nullopt;
    const LiveCoupling& ends = live_couplings_[coupling];
    for (const bool row : {false, true}) {
        const Corner corner{row, row != ends.is_positive};
        const bool is_unwanted = (corners_[coupling] & bit_of(corner)) != 0 ||
                                 domain_[ends.row] == (corner.row ? 0 : 1) ||
                                 domain_[ends.column] == (corner.column ? 0 : 1);
        const bool is_kept = witness_ && (witness_->state[ends.row] != 0) == corner.row &&
                             (witness_->state[ends.column] != 0) == corner.column;
        if (is_unwanted && !is_kept) return corner;
    }
    return std::nullopt;
}

std::optional<bool> SearchState::optimum_is_feasible() const {
    const double allowance = 2 * (tolerance_ + grid_.deviation);
    if (!least_.is_feasible && least_feasible_ - allowance > least_.energy.above()) return false;
    if (is_closed_) return incumbent_.is_feasible;
    if (incumbent_.is_feasible && least_infeasible_ > cutoff_) return true;
    return std::nullopt;
}

double SearchState::lower() const {
    const double least = least_.energy.below();
    if (is_closed_) return std::min(least, (ExactSum(least) += -2 * grid_.deviation).below());
    if (!(lower_ < least)) return least;
    if (grid_.unit == 0 || grid_.deviation > 0 || !std::isfinite(lower_)) return lower_;
    const double steps = std::floor((least - lower_) / grid_.unit + 0x1p-10);
    if (steps > 0x1p40) return lower_;
    ExactSum on_grid = least_.energy;
    on_grid.add_product(-steps, grid_.unit);
    return std::max(lower_, on_grid.below());
}

}  // namespace poset
