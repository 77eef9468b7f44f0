// The paper's order on every pair of variables, coupled or not.
//
// With the variables ranked by field, neighbours in rank have much the same gap to any other
// variable. Their tests then end at much the same point, so they can be made in groups.
#pragma once

#include "exchange.hpp"
#include "sweep.hpp"

namespace poset {

// The swap of a trial's variables as a pair of the order, given the corner that it rules out.
inline Pair to_pair(const Trial& trial, Corner corner) {
    // Arithmetic, since a branch here could not be predicted.
    const Index first = trial.column + static_cast<Index>(corner.row) * (trial.row - trial.column);
    return {first, trial.row + trial.column - first};
}

Findings<Pair> order_all_pairs(const Model& model, const ExchangeTest& exchange,
                               Execution& execution);

}  // namespace poset
