// The work limits and constants of decomposition. Work is in Budget's units.
#pragma once

#include <cstddef>

namespace poset {

// The start is annealed in runs of so many sweeps, at an effort of 1. Without rows its work
// follows the items, within these limits. It is never less than a multiple of the terms.
constexpr double kStartSweeps = 10'000;
constexpr int kMostStartRuns = 4;
constexpr double kStartWorkPerItem = 2e5;
constexpr double kLeastStartWork = 1e9;
constexpr double kMostStartWork = 3e9;
constexpr double kStartWorkPerTerm = 500;
constexpr double kStartWorkPerSecond = 1e8;  // under a time limit; a slow machine manages this

// The pool has moves from a window of at least so many items, so that a call's work does not grow
// with the model.
constexpr std::size_t kFewestWindowItems = 20000;
constexpr std::size_t kWindowItemsPerBit = 4;
constexpr std::size_t kPoolBreadth = 8;
constexpr std::size_t kPoolChainLength = 4;

// Choosing moves. Scores are in standard deviations of the moves' prices.
constexpr double kShareUncapped = 0.9;  // of the prices, in finding that deviation
constexpr double kNegligibleVariance = 1e-12;
constexpr double kScoreNoise = 0.3;
// A move that is taken lowers the scores of its partners, each by at most the first of these and
// all together by at most the second.
constexpr double kMostPull = 4;
constexpr double kTotalPull = 16;
// If it has so many, or the pool is small, also by a multiple of what the two would gain together.
constexpr std::size_t kFewestForSynergy = 32;
constexpr double kSynergy = 2;
constexpr double kConflictMargin = 1;  // by which a conflict outweighs the likely gain
constexpr double kReusePenalty = 1;    // for each earlier block that has the move
constexpr std::size_t kMostUses = 2;   // of a move in different blocks, on average
constexpr int kMostMovesPerItem = 2;   // in one block
// A sub-model's couplings are limited, or a large one could square a wide row after all.
constexpr std::size_t kMostRowCouplings = 2'000'000;
constexpr std::size_t kCouplingsPerObjectiveCoupling = 4;
// A block ends after so many moves in a row have found no room.
constexpr double kPatience = 8;
constexpr double kPatiencePerBit = 0.25;
// No further block begins after so many *scraps*, which are small beside the largest block, or
// after this work. It takes about as long as programming a QPU, and less costs dense models
// quality.
constexpr int kMostScraps = 3;
constexpr double kShareOfScrap = 0.25;
constexpr double kMostChoosingWork = 2e7;
constexpr double kWorkPerRankedMove = 5;
constexpr double kWorkPerTracedCoupling = 5;
constexpr double kWorkPerInteraction = 10;
constexpr double kWorkPerCoupler = 2;

// Chains. Short ones lose little to a chip's noise.
constexpr std::size_t kLongestQubitChain = 6;
constexpr std::size_t kLongestHop = 4;  // from a chain to the next neighbour's
constexpr int kSeedDraws = 16;          // for a chain that has no neighbour yet
constexpr double kChainStrength = 0.8;  // times the root of the sum of its squared couplings

// A stalled walk gets rebates of this share of a typical move uphill. They shrink with each call,
// and the walk is cold again once they are down to the last share.
constexpr double kHeat = 0.3;
constexpr double kCooling = 0.7;
constexpr double kColdShare = 0.1;

}  // namespace poset
