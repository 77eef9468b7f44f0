// Squares that a slack bit gives away: its row is the square's weights, and its linear bias the
// constant. One bit is enough, and a register need not be complete.
#pragma once

#include <vector>

#include "penalties/residue.hpp"

namespace poset {

// Takes them out of the residue and appends them.
void take_slack_squares(Residue& residue, std::vector<Square>& squares, Execution& execution);

}  // namespace poset
