// The rule "constraints": the order of the objective, where no constraint minds the exchange.
//
// Condition: the flip passes the exchange test (exchange.hpp) on the objective alone, raises no
// w . x that can exceed its upper limit, and lowers none that can undercut its lower limit.
//
// Proof: with its slack chosen best, a penalty is strength * distance(w . x, [low, high])^2, which
// such a flip cannot raise, whatever the strength; nor can it break a hard constraint. The flip
// lowers, in this order of priority, sum_i h[i] x_i, the one-sided w . x in their safe direction,
// and sum_i e_i x_i for e_1 > e_2 > ... > 0. The optimum least in that order allows no such flip.
//
// With "fix" on, reduced-cost fixing (mip/root_fixing.hpp) goes first. It keeps every optimum.
#pragma once

#include <optional>
#include <vector>

#include "dominance/exchange.hpp"
#include "model/locks.hpp"
#include "model/model.hpp"
#include "model/sweep.hpp"
#include "stage/rule.hpp"

namespace poset {

class ConstraintRule {
  public:
    // No exchange moves a variable that is `frozen`. In a model with penalties those are the slack.
    ConstraintRule(const RowModel& model, Span<std::uint8_t> frozen, Execution& execution);
    ConstraintRule(const ConstraintRule&) = delete;
    ConstraintRule& operator=(const ConstraintRule&) = delete;

    // The corner that can be ruled out: one of equal values if `mirrored`, else of unequal ones.
    std::optional<Corner> operator()(Index i, Index j, bool mirrored) const;

    // The same, for a coupling of the penalised model that touches a constraint.
    std::optional<Corner> for_coupling(Index i, Index j, double bias, bool negative) const;

    // For `whole`, the model that was split. Negative couplings are taken only if `negative`.
    Findings<Exclusion> propose(const Model& whole, bool negative, Execution& execution) const;

  private:
    const RowModel* model_;
    Span<std::uint8_t> frozen_;
    Model objective_;
    ExchangeTest exchange_;
    std::vector<Locks> locks_;
};

std::unique_ptr<Rule> make_constraints_rule(Stage& stage);

}  // namespace poset
