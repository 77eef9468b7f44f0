// The limits of a whole call. Work is in Budget's units, at an effort of 1.
#pragma once

#include <cstddef>

namespace poset {

// The rounding in multiplying given penalties out, as shares of a typical bias of the objective.
// Beyond the first the rules on rows go first, and beyond the second no other runs.
constexpr double kHarmlessRounding = 0x1p-24;
constexpr double kTolerableRounding = 0x1p-6;

// To tell whether a feasible state ties with an infeasible optimum.
constexpr double kVerdictWork = 1e8;
constexpr double kVerdictWorkPerTerm = 300;
constexpr double kLeastVerdictEffort = 0.1;
constexpr int kVerdictSweeps = 100;  // for a state to show, where no rule has searched

// How often a reduction starts again because it has proven a default strength too weak.
constexpr int kMostRestarts = 3;

// With `exact=False`.
constexpr double kRulesShareOfTime = 0.5;  // of `max_seconds`; tuning may have the rest

// For a decomposition, penalties are multiplied out only if that gives at most this many couplings
// more than the objective has.
constexpr std::size_t kMostAddedCouplings = 5'000'000;
// And the tuner's reads compete for its start only up to this size. Slack bits do not count, since
// tuning drops them.
constexpr int kMostItemsForTunedStart = 20'000;
constexpr std::size_t kMostPairsForTunedStart = 1'000'000;

}  // namespace poset
