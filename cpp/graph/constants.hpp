// The work limits and constants of "merge" and "eliminate". They decide how much is removed
// and how soon, never whether it is valid. Work is in Budget's units, at an effort of 1. What each
// reduction may spend stands beside it in rules/graph/reductions.cpp.
#pragma once

#include "support/types.hpp"

namespace poset {

// Each step of the rule converts the whole model. Once that has cost `kConversionWork` in all, the
// next waits until the model has shrunk to a share of its size.
constexpr double kConversionWork = 5e8;
constexpr double kWorkPerConvertedTerm = 300;
constexpr double kShrinkageForConversion = 0.9;
// When time runs out, writing out a kernel with more terms would overrun the limit noticeably.
constexpr std::size_t kMostTermsAfterDeadline = 300'000;

// A vertex is requeued once one in this many of its arcs has changed, so that a hub does not cost
// its degree for each change. Smaller changes are caught up with in a few final sweeps.
constexpr Index kArcsPerChange = 32;
constexpr std::size_t kMostRequeueSweeps = 8;
constexpr Index kHubDegree = 1024;  // no search starts from a hub, or looks through its neighbours
constexpr Index kMostScannedArcs = 24;  // a vertex with more gets a hash table of its neighbours

// How often the deadline and Ctrl-C are checked, where steps differ widely in size.
constexpr Index kArcsPerCheckpoint = 256;
constexpr double kWorkPerCheckpoint = 1e5;

// Candidates for non-adjacent twins. Among the neighbours of a vertex of more than `kLowDegree`,
// only those of nearly the same degree are compared.
constexpr Index kLowDegree = 32;
constexpr Index kMostDegreeGap = 2;
constexpr std::size_t kLargestParetoFront = 64;

// Bucket elimination. A table has 2^(the size of its bag) entries.
constexpr Index kWidestBag = 21;
constexpr std::size_t kMostOrderedDegree = 256;  // a vertex with more neighbours is not ordered
constexpr double kMostTableBytes = 0x1p28;

// The work of elementary steps.
constexpr double kWorkPerVisit = 20;
constexpr double kWorkPerSweptVertex = 5;
constexpr double kWorkPerMerge = 500;
constexpr double kWorkPerScannedArc = 3;
constexpr double kWorkPerMarkedArc = 5;
constexpr double kWorkPerFollowedArc = 10;
constexpr double kWorkPerLookup = 25;
constexpr double kWorkPerHash = 150;
constexpr double kWorkPerSortedItem = 100;
constexpr double kWorkPerVertexPair = 30;
constexpr double kWorkPerSharedNeighbor = 8;
constexpr double kWorkPerParetoPoint = 40;
constexpr double kWorkPerFlowEdge = 30;
constexpr double kWorkPerFlowNode = 15;
constexpr double kWorkPerFillIn = 60;
constexpr double kWorkPerFillInEntry = 4;
constexpr double kWorkPerBucket = 800;
constexpr double kWorkPerTableEntry = 4;
constexpr double kWorkPerTableRead = 2;

}  // namespace poset
