// The rule "fix".
//
// Condition: x_i = 0 if a[i] plus its negative couplings is >= 0, and otherwise x_i = 1 if a[i]
// plus its positive couplings is <= 0. That is, the opposite value's floor (model.hpp) is >= 0.
//
// Proof: moving x_i to that value never raises the energy, so some optimum has it. Variables are
// proposed one at a time, each on the model that the last one left, so ties cannot conflict.
#pragma once

#include <cstddef>
#include <optional>

#include "model/model.hpp"
#include "support/execution.hpp"

namespace poset {

struct Decision {
    Index variable;
    bool value;
};

class FixRule {
  public:
    explicit FixRule(const Model& model) : model_(&model) {}

    bool has_work() const {
        return next_variable_ < model_->num_variables() || log_position_ < model_->log().size();
    }

    // The next variable that can be fixed. Apply it before asking for another.
    std::optional<Decision> propose(Execution& execution);

  private:
    std::optional<Decision> examine(Index variable) const;

    const Model* model_;
    Index next_variable_ = 0;
    std::size_t log_position_ = 0;
};

}  // namespace poset
