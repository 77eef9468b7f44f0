// What the rules have done and proven, over all stages.
#pragma once

#include <vector>

#include "model/postsolve.hpp"
#include "model/report.hpp"

namespace poset {

struct Account {
    Report report;
    std::vector<Relation> relations;
    Postsolve postsolve;

    // The caller's best state and those that rules met, as states of the first model.
    std::vector<State> states;
    // A bound on the minimum, give or take `error`.
    double lower = -Magnitudes::kInfinity;
    // Bounds how far rounding has moved the energy of any state.
    double error = 0;
};

}  // namespace poset
