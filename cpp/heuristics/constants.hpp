// The work limits and constants of the heuristics. Work is in Budget's units.
#pragma once

#include <cstddef>

namespace poset {

// Moves. A broken row counts as missed by this many of its typical weights more than it is, so that
// closing a small gap is worth a move.
constexpr double kBreachSurcharge = 0.5;
constexpr double kNegligibleViolation = 1e-9;
constexpr std::size_t kLongestChain = 64;
// The weights that are read in search of a flip that closes a chain. That is enough for a
// permutation of half as many places.
constexpr std::size_t kMostWeightsToClose = 512;
constexpr double kWorkPerLoneFlip = 20;
constexpr double kWorkPerLink = 20;
constexpr double kWorkPerLinkedWeight = 10;
constexpr double kWorkPerWeight = 3;
constexpr double kWorkPerLookUp = 15;
constexpr double kWorkPerFlippedWeight = 8;
constexpr double kWorkPerCoupling = 1;

// Annealing for an incumbent. The schedule is geometric, from half the median uphill move down by
// this factor.
constexpr double kCoolingFactor = 25;
// A move that costs this many temperatures is rejected without drawing a random number.
constexpr double kMostTemperaturesUphill = 16;
// Chains are drawn at random, so it takes several idle sweeps to show a local minimum.
constexpr int kIdleSweepsWithRows = 2;
constexpr int kMostDescentSweeps = 50;
constexpr std::size_t kStirredItems = 4096;
constexpr std::size_t kAnnealingBreadth = 1;
constexpr std::size_t kAnnealingChainLength = 4;

// Repair. Step k looks at so many flips for each item, divided by k. A nearly feasible state thus
// gets the best move there is, and a random one still takes near-linear time.
constexpr std::size_t kCandidatesPerItem = 8;
constexpr std::size_t kMostCandidates = 100'000;
constexpr std::size_t kFewestCandidates = 32;
constexpr std::size_t kRepairBreadth = 48;
constexpr std::size_t kRepairChainLength = 2;
constexpr std::size_t kTriesPerLink = 3;  // what each further flip of a chain counts as
constexpr int kStallsBeforeKick = 12;
// The work that the repair of one state may take. Small integer programs can be hard, so they get a
// fixed amount besides, which for tiny ones falls with the square of their terms.
constexpr double kRepairWorkPerTerm = 600;
constexpr double kFixedRepairWork = 3e6;
constexpr double kRepairWorkPerSquaredTerm = 12;

}  // namespace poset
