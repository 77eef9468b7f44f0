// Whole reductions of models that are written out by hand.
#pragma once

#include <initializer_list>
#include <string>
#include <tuple>

#include "helpers.hpp"
#include "presolve/reduce.hpp"

namespace poset {

// A binary model. Each coupling is a later variable, an earlier one and a bias, in ascending order.
inline Terms qubo(std::vector<double> linear,
                  std::initializer_list<std::tuple<Index, Index, double>> couplings = {}) {
    Terms terms;
    terms.linear = std::move(linear);
    for (const auto& [row, column, bias] : couplings) terms.add_coupling(row, column, bias);
    return terms;
}

// low <= weights . x <= high, with a weight for each of the first variables.
inline GivenRow constraint(const std::vector<double>& weights, double low, double high,
                           double strength = 100) {
    GivenRow row{{{}, low, high, strength}};
    for (Index item = 0; item < static_cast<Index>(weights.size()); ++item) {
        if (weights[item] != 0) row.limits.weights.push_back({item, weights[item]});
    }
    return row;
}

// `terms` must outlive what comes of this.
inline Input bqm_input(const Terms& terms) {
    Input input;
    input.terms = terms.view();
    return input;
}

inline Input cqm_input(Terms objective, const std::vector<GivenRow>& rows) {
    Input input;
    input.rows = std::make_shared<RowModel>(encode_given(std::move(objective), rows, unlimited()));
    return input;
}

// With an effort at which tiny models are searched too.
inline Job job_for(std::vector<std::string> rules) {
    Job job;
    job.settings.rules = std::move(rules);
    job.settings.effort = 2;
    return job;
}

}  // namespace poset
