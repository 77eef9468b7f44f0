// A model as a search reads it: with each variable's couplings at hand, and its slack set aside.
#pragma once

#include <vector>

#include "model/row_model.hpp"

namespace poset {

class Problem {
  public:
    enum class Slack : std::uint8_t {
        kAllIdleBits,  // since a search need not try the values of one
        kAsItIs,
    };

    Problem(RowModel model, Execution& execution, Slack slack);

    const RowModel& model() const { return model_; }
    Index num_variables() const { return model_.num_variables(); }
    const Terms& objective() const { return model_.objective(); }
    const std::vector<Row>& rows() const { return model_.rows(); }

    // The variables that are not slack.
    const std::vector<Index>& items() const { return items_; }
    bool is_slack(Index variable) const { return model_.is_slack(variable); }

    // The positions of the integer rows whose weights are not all of one size.
    const std::vector<std::size_t>& knapsack_rows() const { return knapsack_rows_; }

    // A variable's couplings in the objective.
    Span<Weight> couplings(Index variable) const {
        return {couplings_.data() + starts_[variable], starts_[variable + 1] - starts_[variable]};
    }

    // The sum of the magnitudes of the objective's biases, and its largest share at one variable.
    double objective_size() const { return objective_size_; }
    double reach() const { return reach_; }
    // The variables, weights and couplings: what one pass over the problem has to read.
    double num_terms() const { return num_terms_; }

  private:
    RowModel model_;
    std::vector<Index> items_;
    std::vector<std::size_t> knapsack_rows_;
    std::vector<std::size_t> starts_;
    std::vector<Weight> couplings_;
    double objective_size_ = 0;
    double reach_ = 0;
    double num_terms_ = 0;
};

}  // namespace poset
