// Rounds of rules, until none of them has anything left to look at. rules/list.hpp has the turns.
#pragma once

#include "presolve/job.hpp"
#include "rules/stage.hpp"

namespace poset {

// Counts the rounds begun in `rounds`. However it stops, the stage's model is valid.
Stop run_cascade(Stage& stage, std::size_t max_rounds, std::size_t& rounds);

}  // namespace poset
