// The bound, which is part of "fix" and needs "constraints".
//
// Condition: let L(x) = base + g . x lie under the energy, and let some state have energy U.
// A variable with |g[i]| > U - min L takes the value at which L is least, in every optimum.
//
// Proof: at the other value the energy is at least min L + |g[i]| > U. For L, use that
// strength * r^2 >= mu r - mu^2 / (4 strength) for any multiplier mu, that a positive coupling
// is at least 0, and that a negative one is at least a[i,j] (x_i + x_j) / 2.
//
// Each connected part of the model has a bound of its own. Any multipliers and any state are
// sound; good ones decide more.
#pragma once

#include <vector>

#include "bounds/multipliers.hpp"
#include "penalties/constrained.hpp"
#include "support/execution.hpp"

namespace poset {

// Each variable's value in every optimum, or kFree.
std::vector<Value> decide_by_bound(const ConstrainedModel& model, const MultiplierSolver& solver,
                                   Execution& execution);

}  // namespace poset
