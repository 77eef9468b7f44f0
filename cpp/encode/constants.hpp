// The work limits and constants of the encoder. None has a bearing on what is proven. Work
// is in Budget's units.
#pragma once

#include <cstddef>

namespace poset {

// Proven strengths.
constexpr int kMostCaps = 16;  // on the multipliers, each higher than the last
// Breaking a row costs at least this share of a typical bias more than the optimum.
constexpr double kBreachMargin = 0.125;
// A typical flip must cost this share of what it does in the steepest row. Annealing finds few
// feasible states below a half, and no better ones above 1.
constexpr double kShareOfBarrier = 0.75;
constexpr int kBitsInAStrength = 4;  // few, so that exact models stay exact

// The check of a default strength.
constexpr int kMostRaises = 12;
constexpr double kMostRaise = 0x1p20;  // in one step
constexpr int kSweepsPerCheck = 30;
constexpr double kCheckWorkPerTerm = 2e3;
constexpr double kLeastCheckWork = 1e7;
constexpr double kRaiseMargin = 1.5;  // over the strength at which the two states would tie

}  // namespace poset
