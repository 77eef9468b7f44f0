// Rounds of rules, until none of them has anything left to look at. rules/list.hpp has the turns.
#pragma once

#include "stage/stage.hpp"

namespace poset {

// Counts the rounds begun in `rounds`. However it stops, the stage's model is valid.
Stop run_cascade(Stage& stage, std::size_t max_rounds, std::size_t& rounds);

// For a stage whose given penalties lost much to `rounding` when they were multiplied out, which is
// not yet in its account. The rules that can do without the product go first, and the others follow
// only if the rounding that is then left is `tolerable`.
Stop run_cascade_from_rows(Stage& stage, double rounding, double tolerable, std::size_t max_rounds,
                           std::size_t& rounds);

}  // namespace poset
