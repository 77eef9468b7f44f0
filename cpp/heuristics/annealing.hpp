// Simulated annealing on the objective's own scale, with the rows as rows.
//
// Slack bits are always at their best, and its moves keep the rows (moves.hpp), so that steep
// penalties do not freeze it as they freeze a sampler. The slack bits of the states that go in and
// come out mean nothing.
#pragma once

#include <cstdint>

#include "model/problem.hpp"
#include "support/budget.hpp"

namespace poset {

enum class Aim : std::uint8_t {
    kFeasible,  // a hard row costs a surcharge to break, however weak its own penalty is
    kLeastEnergy,
};

struct Anneal {
    int sweeps = 0;  // each tries a move from each item
    std::uint64_t seed = 0;
    Aim aim = Aim::kFeasible;
};

// The best state of one run from hot to cold.
State anneal(const Problem& problem, const State& start, Anneal run, Budget& budget,
             Execution& execution);

// Local search with the same moves. It only goes downhill, and so stays near a good start.
State descend(const Problem& problem, const State& start, Budget& budget, Execution& execution);

}  // namespace poset
