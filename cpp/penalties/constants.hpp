// Chooses the squares' constants, so that the linear biases that they leave are small.
//
// The couplings say nothing of a constant, and where squares overlap the linear biases allow many.
// Of those, only the least in norm lets all equalities hold at once. That is one guess. The other
// starts from conflicts, and makes equalities of the largest.
#pragma once

#include <vector>

#include "penalties/residue.hpp"

namespace poset {

// The squares must have been taken out of the residue. Those with a slack bit keep their constant.
void fit_constants(Residue& residue, std::vector<Square>& squares, Execution& execution);

// Whether the square is, but for an offset, a sum of conflicts or an implication.
bool is_conflict(const Square& square);

}  // namespace poset
