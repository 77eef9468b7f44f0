// Multipliers that make the lower half of the bound (rules/bound.hpp) high.
#pragma once

#include <functional>
#include <vector>

#include "penalties/constrained.hpp"
#include "support/execution.hpp"

namespace poset {

// The multipliers of: minimise costs . x over 0 <= x <= 1, with u . x + c = 0 for each constraint.
using MultiplierSolver = std::function<std::vector<double>(const std::vector<double>& costs,
                                                           const std::vector<Constraint>&)>;

// Each multiplier is made the best given the others, which is all it takes if no constraints
// overlap. If some do, the search on all but tiny models starts from the linear program's answer.
std::vector<double> choose_multipliers(const ConstrainedModel& model, std::vector<double> costs,
                                       const MultiplierSolver& solver, Execution& execution);

}  // namespace poset
