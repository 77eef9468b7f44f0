// Where the tuning of penalties starts: at the duals of a linear relaxation.
//
// A quadratic objective is replaced by its gradient at a good state. The reduced costs are what is
// left for the squares to hold, so their size sets the first strengths.
#pragma once

#include <vector>

#include "lp/relaxation.hpp"
#include "tune/tuned_row.hpp"

namespace poset {

// `objective` agrees with the problem's on feasible states.
void set_first_prices(std::vector<TunedRow>& rows, const Problem& problem, const Terms& objective,
                      SolverChoice solvers, Execution& execution);

}  // namespace poset
