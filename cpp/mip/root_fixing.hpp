// Reduced-cost fixing at the root, which needs no couplings and so can precede their being written.
//
// Only values that cost strictly more than a known state are ruled out. So every optimum survives,
// and with a weak penalty the best feasible state too, and any dominance rule may follow.
#pragma once

#include "lp/relaxation.hpp"

namespace poset {

// Each variable's value in every optimum, or kFree. Its work is linear in the model's terms.
Domain fix_at_root(const RowModel& model, SolverChoice solvers, Execution& execution);

}  // namespace poset
