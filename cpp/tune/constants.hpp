// The work limits and constants of the tuner. None has a bearing on what is proven. Work is in
// Budget's units.
#pragma once

#include <cstddef>

namespace poset {

// Tuned penalties: the rounds, and the longer anneals that decide between the best of them.
constexpr int kTuningRounds = 44;
// The path ends early once this many rounds with some feasible reads have brought no gain.
constexpr int kIdleRounds = 12;
constexpr int kRoundSweeps = 50;
constexpr int kRoundBatches = 4;
constexpr double kRoundRepairEffort = 0.05;
constexpr std::size_t kFinalists = 4;
constexpr std::size_t kFinalistGap = 3;  // in rounds
constexpr int kFinalSweeps = 200;
constexpr int kFinalBatches = 8;
constexpr double kFinalRepairEffort = 0.2;
constexpr double kMostTermsForAllBatches = 2e4;
constexpr double kMostTermsForHalfTheBatches = 2e5;  // a larger model gets a quarter
constexpr int kScoutingSweeps = 10;  // of a first anneal, which only finds the model's scale
// Annealers end their default schedules at about this share of the smallest bias between spins.
constexpr double kLastTemperatureInBiases = 0.4;
constexpr double kLeastTuningEffort = 0.25;
constexpr double kMostTuningEffort = 32;

// The contest with the exact model.
constexpr double kMostTrialCouplingsPerTerm = 8;
constexpr double kClearGainInSpreads = 0.25;

// The first prices and strengths.
constexpr double kFirstPriceWorkPerTerm = 500;
constexpr double kLeastFirstPriceWork = 5e6;
constexpr double kDualCap = 16;           // in largest costs for a typical weight
constexpr double kNegligibleDual = 1e-6;  // likewise
// At first, a miss by a typical weight costs this share of a typical reduced cost.
constexpr double kFirstStrength = 0.03;
constexpr double kDegenerateReducedCost = 0.02;  // in typical costs

// The feedback on a row.
constexpr double kPriceGain = 0.6;           // the share of the method of multipliers' full step
constexpr double kLongestResidual = 8;       // in typical weights
constexpr double kStrengthGrowth = 1.3;      // in a round
constexpr double kShareForFullGrowth = 0.5;  // of the reads that break the row
// A hard range's price can keep it met, so its square starts lower and grows more slowly.
constexpr double kWideShareOfFirstStrength = 0.3;
constexpr double kWideShareOfGrowth = 0.5;
constexpr double kIdleDecay = 0.6;  // of the strength of a range with no price
// The feedback on all rows, by the share of the reads that break any.
constexpr double kShareBrokenForGrowth = 0.85;
constexpr double kCommonGrowth = 1.13;
constexpr double kShareBrokenForDecay = 0.3;
constexpr double kStrengthDecay = 0.95;
constexpr double kDecayIfNoneBreaks = 0.8;
// The margin inside a range rises from 0, to a little over what makes half of the reads feasible.
constexpr double kRoundsToFullMargin = 32;
constexpr double kExtraMargin = 0.3;            // in standard deviations
constexpr double kLeastSoftShareBroken = 0.02;  // that a soft row aims at, however dear it is
constexpr int kBitsInATunedPenalty = 5;

// The score of a round. Losses are in spreads of the reads' energies.
constexpr double kShareOfBestReads = 0.18;
constexpr double kLossPerUnmended = 3;
constexpr double kLossPerBroken = 3;
constexpr double kLossPerDoubledStrength = 0.25;
constexpr double kGentlestShare = 1.0 / 16;  // of a first strength: any less counts as this
constexpr double kTolerableShareBroken = 0.4;
constexpr double kLeastScale = 1e-9;  // of the energy, so that feasibility breaks ties

// Centring.
// A block is dense if its variable is coupled to this share of the equality's items.
constexpr double kDenseBlock = 0.5;
constexpr int kCentringPasses = 3;
constexpr double kMostCentringReadsPerTerm = 16;
constexpr int kBitsInACentredBias = 3;

// Replica annealing. A schedule spans the costs of the flips out of the last reads: it starts where
// a dear flip is still made now and then, and ends where a cheap one no longer is.
constexpr double kHotQuantile = 0.7;
constexpr double kHotCostInTemperatures = 8;
constexpr double kColdQuantile = 0.05;
constexpr double kColdCostInTemperatures = 15;
constexpr double kWidestFreezingRange = 1e4;  // else a rounding residue would set the cold end
constexpr int kQuenchingSweeps = 2;
constexpr std::size_t kEntriesPerTry = 5;  // a try takes as long as reading so many weights

}  // namespace poset
