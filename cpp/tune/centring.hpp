// Centres a quadratic objective on the null space of the equalities.
//
// For a variable x and an equality's residual r, adding any multiple of x r changes no feasible
// energy. Least squares chooses the multiples that leave the smallest couplings. A flip then no
// longer feels the large common part of its couplings, and a far weaker penalty holds the row.
// That would fill a sparse objective in, so x is paired only with equalities to most of whose
// items it is coupled already. Two items that no feasible state sets together lose their coupling.
#pragma once

#include <optional>

#include "model/problem.hpp"
#include "tune/tuned_row.hpp"

namespace poset {

// The centred objective, or none if no block is dense.
std::optional<Terms> centre_objective(const Problem& problem, Span<TunedRow> rows,
                                      Execution& execution);

}  // namespace poset
