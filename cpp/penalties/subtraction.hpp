// Moves squares from a model's objective to its constraints, and accounts for all rounding.
#pragma once

#include "penalties/constrained.hpp"
#include "penalties/residue.hpp"

namespace poset {

// What is left of a bias within the residue's slop is dropped, and counted as noise, unless that
// would drown the objective.
ConstrainedModel subtract_squares(const ConstrainedModel& model, Span<Square> squares,
                                  const Residue& residue, Execution& execution);

}  // namespace poset
