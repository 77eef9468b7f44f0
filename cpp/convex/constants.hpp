// The tuning constants of convexification, ellipsoids and enumeration. They decide how much is
// removed and how soon, never whether it is valid. Work is in Budget's units. rules/constants.hpp
// says how much of it a component gets.
#pragma once

#include <cstddef>

namespace poset {

// The test for convexity. Least squares with m equations in n unknowns has a spectrum of skewness
// sqrt(n / m), and fields whose squares sum to 1 + m / n times those of the couplings. For a random
// QUBO these are 0 and 1. The estimate of the skewness errs by about sqrt(10 / sampled entries).
constexpr double kLeastSkewness = 0.35;
constexpr double kLeastFieldRatio = 2;
constexpr std::size_t kSampledEntries = 2000;

// At its worst a softened square costs this many times the whole objective.
constexpr double kSteepestSquare = 0x1p16;

// The barrier parameter is the gap over this many times the number of logarithms. A cold start
// begins some times higher, where Newton's method takes long steps.
constexpr double kBarrierReduction = 2.5;
constexpr double kColdBarrierFactor = 8;
constexpr double kNewtonTolerance = 0.03;  // of the gap, for the Newton decrement
constexpr int kMostColdNewtonSteps = 40;
constexpr int kMostWarmNewtonSteps = 6;
constexpr double kHessianRegularisation = 0x1p-36;
// The backtracking line search. A long step lowers the barrier parameter, a short one raises it.
constexpr double kFractionToBoundary = 0.7;
constexpr double kArmijoShare = 0.3;
constexpr int kMostBacktracks = 8;
constexpr double kLongNewtonStep = 0.5;
constexpr double kShortNewtonStep = 0.2;

// The search for an incumbent: roundings of each ellipsoid, and guesses at a lower cutoff.
constexpr int kRoundingsPerEllipsoid = 4;
constexpr int kMostCutoffGuesses = 8;
constexpr double kGapShrinkPerGuess = 8;

// A box is convexified again once it has lost this share of its bits, or a better incumbent has
// cut its gap to this share.
constexpr double kWorthwhileLoss = 0.15;
constexpr double kWorthwhileGap = 0.8;
// An attempt to enumerate a box may cost a few times what its ellipsoid did.
constexpr double kFactorisationsPerEnumeration = 150;
constexpr double kMostWorkPerEnumeration = 5e7;
constexpr std::size_t kMostSurvivors = 256;

// The work of elementary steps. A factorisation counts for a call, n^2 entries and n^3 products.
constexpr double kWorkPerLapackCall = 300;
constexpr double kWorkPerLapackEntry = 2;
constexpr double kWorkPerLapackProduct = 0.01;
constexpr double kFactorisationsPerInversion = 2.5;
constexpr double kWorkPerProduct = 0.3;
constexpr double kWorkPerMatrixEntry = 2;
constexpr double kWorkPerVerifiedEntry = 3;
constexpr double kWorkPerNewtonEntry = 1.5;
constexpr double kWorkPerNewtonAxis = 60;
constexpr double kWorkPerDecoderStep = 12;
constexpr double kWorkPerEvaluatedTerm = 4;

}  // namespace poset
