// One connected part of a model, with what a search needs to know about its squares.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/adjacency.hpp"
#include "penalties/constrained.hpp"
#include "support/execution.hpp"

namespace poset {

// A square's residual r = u . x + c, seen as a level that the items set plus a slack that is free.
struct SquareForm {
    double strength = 0;
    double constant = 0;
    std::vector<Weight> items;

    // Bits that occur nowhere else and reach each multiple of `step` in their range. Largest first.
    std::vector<Weight> slack;
    double slack_low = 0;
    double slack_high = 0;

    // Every r is `nearest` plus a multiple of `step`. Both are 0 if nothing of the kind is known.
    double step = 0;
    double nearest = 0;

    double size = 0;  // at least |r| in every state
    bool is_hard = false;

    // With the slack at its best.
    double residual(double level) const {
        return level + std::clamp(nearest - level, slack_low, slack_high);
    }
};

class Problem {
  public:
    Problem(ConstrainedModel model, Execution& execution);

    const ConstrainedModel& model() const { return model_; }
    Index num_variables() const { return model_.num_variables(); }
    const std::vector<SquareForm>& squares() const { return squares_; }

    // The variables that are not slack.
    const std::vector<Index>& items() const { return items_; }
    bool is_slack(Index variable) const { return is_slack_[variable] != 0; }

    // A variable's couplings in the objective.
    Span<Weight> couplings(Index variable) const {
        return {couplings_.data() + starts_[variable], starts_[variable + 1] - starts_[variable]};
    }

    // The sum of the magnitudes of the objective's biases, and its largest share at one variable.
    double objective_size() const { return objective_size_; }
    double reach() const { return reach_; }

    // The variables, weights and couplings: what one pass over the part has to read.
    double num_terms() const { return num_terms_; }

    // Gives the slack bits their best values.
    void fill_slack(State& state) const;

  private:
    SquareForm describe(const Constraint& constraint);

    ConstrainedModel model_;
    std::vector<SquareForm> squares_;
    std::vector<Index> items_;
    std::vector<std::uint8_t> is_slack_;
    std::vector<std::size_t> starts_;
    std::vector<Weight> couplings_;
    double objective_size_ = 0;
    double reach_ = 0;
    double num_terms_ = 0;
};

}  // namespace poset
