// The rule "constraints": the order of the objective, where no constraint minds the exchange.
//
// Condition: the flip passes the exchange test (exchange.hpp) on the objective alone, raises no
// w . x that can exceed its upper limit, and lowers none that can undercut its lower limit.
//
// Proof: with its slack chosen best, a penalty is strength * distance(w . x, [low, high])^2, which
// such a flip cannot raise, whatever the strength; nor can it break a hard constraint. The flip
// lowers, in this order of priority, sum_i h[i] x_i, the one-sided w . x in their safe direction,
// and sum_i e_i x_i for e_1 > e_2 > ... > 0. The optimum least in that order allows no such flip.
#pragma once

#include <optional>
#include <vector>

#include "model/model.hpp"
#include "model/sweep.hpp"
#include "pairs/exchange.hpp"
#include "penalties/constrained.hpp"
#include "rules/rule.hpp"

namespace poset {

class ConstraintRule {
  public:
    ConstraintRule(const ConstrainedModel& model, Execution& execution);
    ConstraintRule(const ConstraintRule&) = delete;
    ConstraintRule& operator=(const ConstraintRule&) = delete;

    // The corner that can be ruled out: one of equal values if `mirrored`, else of unequal ones.
    std::optional<Corner> operator()(Index row, Index column, bool mirrored) const;

    // The same, for a coupling of the penalised model that touches a constraint.
    std::optional<Corner> for_coupling(Index row, Index column, double bias, bool negative) const;

    // For `whole`, the model that was split. Negative couplings are taken only if `negative`.
    Findings<Exclusion> propose(const Model& whole, bool negative, Execution& execution) const;

  private:
    // How many constraints could come to harm if a variable went from 0 to 1, or from 1 to 0.
    struct Objections {
        Index to_raising = 0;
        Index to_lowering = 0;

        // `change` is what raising the variable adds to w . x.
        void count(const Constraint& limits, double change, Index times) {
            if (change == 0) return;
            (change > 0 ? to_raising : to_lowering) += limits.can_exceed ? times : 0;
            (change > 0 ? to_lowering : to_raising) += limits.can_undercut ? times : 0;
        }
    };

    const ConstrainedModel* model_;
    Model objective_;
    ExchangeTest exchange_;
    std::vector<Objections> objections_;
};

std::unique_ptr<Rule> make_constraints_rule(Stage& stage);

}  // namespace poset
