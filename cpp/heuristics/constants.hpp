// The work limits and constants of the heuristics. Work is in Budget's units.
#pragma once

#include <cstddef>

namespace poset {

// Annealing for an incumbent. The schedule is geometric, from half the median uphill move down by
// this factor.
constexpr double kCoolingFactor = 25;
// A move that costs this many temperatures is rejected without drawing a random number.
constexpr double kMostTemperaturesUphill = 16;
// Breaking a hard row costs this share of the most that one item can change the objective.
constexpr double kFixedCharge = 0.25;
// Swaps are drawn at random, so it takes several idle sweeps to show a local minimum.
constexpr int kIdleSweepsWithSwaps = 4;
constexpr int kMostDescentSweeps = 50;
constexpr int kMostPartnerDraws = 16;
constexpr std::size_t kHubRatio = 64;  // a hub is in so many times as many rows as its partner
constexpr double kWorkPerMove = 30;
constexpr double kWorkPerWeight = 5;
constexpr double kWorkPerCoupling = 1;
constexpr double kWorkPerPartnerDraw = 4;

// The core search, and its k-d tree.
constexpr std::size_t kLargestCore = 256;  // of the items that it may flip
constexpr std::size_t kMostCoreRows = 32;
constexpr std::size_t kMostOtherCoreRows = 4;   // of unit weights, which nearly every set breaks
constexpr std::size_t kMostCoreSets = 1 << 18;  // of each half, which bounds the memory
constexpr double kShareForStoredSets = 0.15;    // sorting them into the tree costs twice as much
constexpr double kWorkPerCoreSet = 60;
constexpr double kWorkPerCoreEffect = 10;  // for each row
constexpr std::size_t kPointsPerLeaf = 8;
constexpr double kWorkPerSplitPoint = 15;
constexpr double kWorkPerCell = 12;
constexpr double kWorkPerCoordinate = 1.2;

// Repair. A broken row counts as missed by this many of its typical weights more than it is, so
// that closing a small gap is worth a move.
constexpr double kBreachSurcharge = 0.5;
// Step k looks at so many flips for each item, divided by k. A nearly feasible state thus gets the
// best move there is, and a random one still takes near-linear time.
constexpr std::size_t kCandidatesPerItem = 8;
constexpr std::size_t kFewestCandidates = 32;
constexpr std::size_t kMostFollowUps = 48;  // the second flips that are tried for one swap
constexpr std::size_t kTriesPerSwap = 3;    // what that counts as, in flips
constexpr int kStallsBeforeKick = 12;
constexpr double kWorkPerRepairEntry = 3;
// The weights that the repair of one state may read. Small integer programs can be hard, so they
// get a fixed amount besides, which for tiny ones falls with the square of their terms.
constexpr double kRepairWorkPerTerm = 200;
constexpr double kFixedRepairWork = 1e6;
constexpr double kRepairWorkPerSquaredTerm = 4;

}  // namespace poset
