// The detectors, one to a file. Each takes the squares that it finds out of the remainder.
// squares.cpp lists them in the order in which they run.
#pragma once

#include "detect/remainder.hpp"

namespace poset {

void take_slack_bit_squares(Remainder& rest);  // slack_bits.cpp
void take_rank_one_squares(Remainder& rest);   // rank_one.cpp
void take_level_cliques(Remainder& rest);      // level_cliques.cpp
void take_implications(Remainder& rest);       // implications.cpp
void take_conflicts(Remainder& rest);          // conflicts.cpp

// Steps that revise the squares taken so far.
void fit_constants(Remainder& rest);            // square_constants.cpp
void drop_outweighed_squares(Remainder& rest);  // significance.cpp
void drop_chance_squares(Remainder& rest);      // significance.cpp
void widen_conflicts(Remainder& rest);          // conflicts.cpp

}  // namespace poset
