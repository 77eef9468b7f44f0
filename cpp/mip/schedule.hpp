// The order of the steps of an LpSearch, and the work that each gets. They narrow a component down
// with its linear relaxation: at the root, with one variable forced, and with ever larger trees
// under a forced variable.
#pragma once

#include "lp/relaxation.hpp"
#include "search/search_state.hpp"

namespace poset {

// It begins as it would with `usual_work`, so that a larger budget does not slow an easy part down.
void narrow_with_lp(SearchState& search, const SolverChoice& solvers, double usual_work,
                    Budget& budget, Execution& execution);

}  // namespace poset
