// A binary model split into an objective and penalties: objective + sum strength * (u . x + c)^2.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/terms.hpp"
#include "support/exact_sum.hpp"

namespace poset {

struct Weight {
    Index index;  // of a variable in a constraint's list, of a constraint in a variable's
    double value;
};

// What a square was written for. It has no bearing on the energy.
enum class Kind : std::uint8_t { kInequality, kEquality, kConflict, kSoft };
constexpr std::size_t kNumKinds = 4;

struct Constraint {
    std::vector<Weight> weights;  // slack bits included, sorted by variable
    double constant = 0;
    double strength = 1;
    bool can_exceed = false;    // whether raising u . x can ever do harm
    bool can_undercut = false;  // whether lowering it can
    Kind kind = Kind::kInequality;
    bool is_hard = true;    // whether a state counts as feasible only if u . x + c = 0
    bool is_given = false;  // rather than taken out of biases, where it leaves their rounding

    // Whether u . x + c is an integer, and free of rounding, in every state.
    bool is_integer() const;
    ExactSum residual(Span<Value> state) const;

    // Fractional weights seldom add up to their limit exactly.
    bool is_met(double residual) const {
        return std::abs(residual) <= std::min(0.5, 1e-8 + 1e-9 * std::abs(constant));
    }
};

// A variable that shares an objective term or a constraint with another.
struct Partner {
    Index variable;
    double objective;  // their coupling in the objective
    double penalties;  // and in all the penalties, rounded
};

class ConstrainedModel {
  public:
    // `frozen` marks the variables that no exchange may move. In a model with penalties these
    // are the slack bits, each in one constraint and with no term in the objective.
    // `noise` bounds how far the energies of the model that this one stands for can differ.
    ConstrainedModel(Terms objective, std::vector<Constraint> constraints,
                     std::vector<std::uint8_t> frozen, double noise, Execution& execution);

    Span<std::uint8_t> frozen() const { return frozen_; }
    Index num_variables() const { return static_cast<Index>(frozen_.size()); }
    const Terms& objective() const { return objective_; }
    const std::vector<Constraint>& constraints() const { return constraints_; }
    bool is_frozen(Index variable) const { return frozen_[variable] != 0; }
    double noise() const { return noise_; }

    // The constraints that a variable is in, sorted.
    Span<Weight> memberships(Index variable) const {
        return {memberships_.data() + starts_[variable], starts_[variable + 1] - starts_[variable]};
    }

    // The partners that come before `variable`, sorted.
    std::vector<Partner> earlier_partners(Index variable) const;

    // An upper bound on the number of pairs of partners.
    std::size_t most_pairs() const;

    // Exact, or for a square with fractional weights good to far below a unit in the last place.
    ExactSum energy(Span<Value> state) const;
    bool is_feasible(Span<Value> state) const;

    double objective_coupling(Index row, Index column) const;

    // Adds `sign` times the penalties' linear bias on a variable.
    void add_penalty_linear(ExactSum& sum, Index variable, double sign) const;

    // Calls visit(constraint, weight of i, weight of j) for each constraint that holds both, at a
    // cost that follows the variable with fewer.
    template <class Visit>
    void for_each_shared(Index i, Index j, Visit visit) const {
        const bool is_swapped = memberships(i).size() > memberships(j).size();
        const Span<Weight> more = memberships(is_swapped ? i : j);
        const Weight* match = more.begin();
        for (const Weight& own : memberships(is_swapped ? j : i)) {
            match = gallop(match, more.end(), [&](const Weight& w) { return w.index < own.index; });
            if (match == more.end()) return;
            if (match->index != own.index) continue;
            visit(constraints_[own.index], is_swapped ? match->value : own.value,
                  is_swapped ? own.value : match->value);
            ++match;
        }
    }

  private:
    Terms objective_;
    std::vector<Edge> row_starts_;
    std::vector<Constraint> constraints_;
    std::vector<std::uint8_t> frozen_;
    double noise_;
    std::vector<std::size_t> starts_;
    std::vector<Weight> memberships_;
};

}  // namespace poset
