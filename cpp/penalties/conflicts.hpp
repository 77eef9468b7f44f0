// Penalties that were written pair by pair: M x y for a conflict, M x (1 - y) for an implication.
//
// M (the sum of x_i x_j over a clique) = M/2 ((sum x - 1/2)^2 - 1/4), so both are squares whose
// constant is half an integer.
#pragma once

#include <vector>

#include "penalties/residue.hpp"

namespace poset {

// Each takes squares out of the residue and appends them, if the heaviest couplings of its sign
// are nearly all of that kind.
void take_conflicts(Residue& residue, std::vector<Square>& squares, Execution& execution);
void take_implications(Residue& residue, std::vector<Square>& squares, Execution& execution);

// A pair that has two reasons to conflict is often written once, and the first clique to take its
// coupling then breaks the other into pieces. A bound needs both whole. So where a few cliques
// that overlap hold all the conflicts, each gets a share of the couplings, and pieces get the rest.
void widen_conflicts(Residue& residue, std::vector<Square>& squares, Execution& execution);

}  // namespace poset
