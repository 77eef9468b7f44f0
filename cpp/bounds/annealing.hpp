// A search for good states, by annealing on the objective's own scale.
//
// Slack bits are always at their best, and a move flips one item or swaps two of one square, so
// that steep penalties do not freeze it as they freeze a sampler.
#pragma once

#include <cstdint>

#include "bounds/narrowing.hpp"
#include "support/budget.hpp"

namespace poset {

// Both start from a state, and offer what they find.

// Only goes downhill, so that a rounded relaxation keeps its character.
void descend(Narrowing& narrowing, const State& start, Budget& budget, Execution& execution);

// One run from hot to cold, of about `sweeps` moves for each item.
void anneal(Narrowing& narrowing, const State& start, int sweeps, std::uint64_t seed,
            Budget& budget, Execution& execution);

}  // namespace poset
