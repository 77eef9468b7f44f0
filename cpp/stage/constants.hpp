// When the searching rules run, and run again. None of these has a bearing on what is valid.
#pragma once

#include <cstddef>

#include "support/types.hpp"

namespace poset {

// Under this many variables they run only at an effort above 1: they would take most of the time.
constexpr Index kFewestForSearch = 32;
// A larger model is looked through for rows only if a sample of it shows some.
constexpr Edge kMostCouplingsReadUnscreened = 2000;

// A component is searched again once it has shrunk to this share, with what is left of its budget
// but at least with this share of a new one.
constexpr double kShrinkage = 0.9;
constexpr double kLeastShareOfBudget = 0.1;
// A search starts from the caller's state and from the last few that rules have met.
constexpr std::size_t kRecentStates = 4;

// The work for proofs about rows. Beyond the most, it grows only as one relaxation's does.
constexpr double kProofWorkPerVariable = 3e5;
constexpr double kMostProofWork = 6e8;
constexpr double kProofWorkPerTerm = 1e4;
constexpr double kLeastProofEffort = 0.25;

// A rule that only needs a good state anneals so many times, each twice as long as the last.
constexpr int kIncumbentRuns = 4;
constexpr int kFirstIncumbentSweeps = 50;

}  // namespace poset
