// The tuning constants of the exchange test and of "order" and "signed". They decide how soon a
// pair is found, never whether it passes.
#pragma once

#include "support/types.hpp"

namespace poset {

// The dense matrix is built once it has at most so many cells for each coupling, and is given up
// only at many more, so that a shrinking model does not switch back and forth.
constexpr std::size_t kCellsToStartDense = 24;
constexpr std::size_t kCellsToStopDense = 192;
constexpr std::size_t kFewestDenseVariables = 32;
// Couplings this many times the typical one are clipped, so that a few do not coarsen the rest.
constexpr double kOutlierFactor = 16;
constexpr std::size_t kMostTwinCandidates = 16;  // that one vector is compared with

// Cache blocking: the side of a tile of the matrix, and the vectors that stay while others pass by.
constexpr Index kDenseTile = 64;
constexpr std::size_t kRanksPerTask = 64;
// With fewer undecided pairs between two groups, comparing them one by one is quicker.
constexpr std::size_t kFewestOpenForGroups = 5;

// A variable's pairs are tested again once it has lost one in this many of its couplings, or when
// nothing else is due. A hub beside a long cascade is thus not scanned at every step.
constexpr std::int64_t kCouplingsPerChange = 64;
// While "fix" is deciding a dense model with many variables due, a round tests only one in so many.
constexpr std::size_t kVariablesPerTested = 6;
constexpr std::size_t kFewestToDefer = 256;

}  // namespace poset
