// Narrows a part down with its linear relaxation: at the root, with one variable forced, and with
// ever larger trees under a forced variable.
#pragma once

#include "bounds/narrowing.hpp"
#include "bounds/relaxation.hpp"

namespace poset {

// It begins as it would with `usual_work`, so that a larger budget does not slow an easy part down.
void narrow_by_probing(Narrowing& narrowing, const SolverChoice& solvers, double usual_work,
                       Budget& budget, Execution& execution);

// Looks for a feasible state where the best ones are not, by making the hard squares steep.
// Returns a bound on the energy of every feasible state.
double seek_feasible_state(Narrowing& narrowing, const SolverChoice& solvers, Budget& budget,
                           Execution& execution);

}  // namespace poset
