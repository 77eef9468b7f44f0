// The work limits and constants of the rules. They decide how much is removed and how soon,
// never whether it is valid. Work is in Budget's units, at an effort of 1.
#pragma once

#include "model/terms.hpp"

namespace poset {

// "fix" looks at the clock before it decides a variable with more couplings than this.
constexpr Index kLongRow = 256;

// "probe": about half of what a hundred reads of an annealer take.
constexpr double kProbeWorkPerVariable = 6e5;
constexpr double kProbeWorkPerLiveCoupling = 2.5e4;
// A coupling of the objective costs the relaxation a row, and an annealer no more.
constexpr double kProbeWorkPerCoupling = 2.5e4;
// A tree grows faster than its model, so work in proportion starves the small integer programs that
// a few thousand nodes would solve.
constexpr double kLeastLinearProbeWork = 3e8;
// Beyond this the work grows only as fast as it takes to solve one relaxation.
constexpr double kMostProbeWork = 1.2e9;
constexpr double kProbeWorkPerTerm = 2e4;
// Without rows its bound is roof duality's, which adds to the other rules on small models only.
constexpr double kMostProbedVariablesWithoutRows = 1000;
constexpr double kMostProbedCouplingsWithoutRows = 2e4;

// "convex": any component may be tried for about as long as twenty reads of an annealer take.
constexpr double kTrialWorkPerVariable = 1.5e5;
constexpr double kTrialWorkPerCoupling = 1.5e3;
// A dense one that looks convex may have this much more, while it gets somewhere.
constexpr double kMostConvexWork = 1.1e9;
constexpr double kVariablesForMostConvexWork = 64;
// What it takes to get a first ellipsoid, and to make some use of it.
constexpr double kFactorisationsToStart = 130;
// One that does not look convex is tried only if its trial pays for several starts.
constexpr double kStartsIfNotConvex = 4;
// Larger models are not even cut into components.
constexpr double kMostConvexVariables = 1e5;
constexpr double kMostConvexCouplings = 1e6;
constexpr double kMostCoupledConvexVariables = 1200;
constexpr double kMostConvexCouplingsWithoutRows = 2.5e5;
// The matrices are dense. So at any effort, a larger component may have only this many entries in a
// matrix for each of its couplings, which keeps memory in proportion to the model.
constexpr double kMostEntriesPerCoupling = 8;
// Bits that are only nearly in proportion may cost this share of a typical bias.
constexpr double kMostAmbiguity = kHarmlessNoise;
constexpr int kConvexAnnealingRuns = 2;
constexpr int kConvexAnnealingSweeps = 50;

// "rows" runs again once the undecided variables are down to this share.
constexpr double kShrinkageForRows = 0.9;
// Where it could hinder "merge", it must remove this share of the couplings.
constexpr double kLeastGainOverMerging = 0.1;

// "rescale" leaves a component as it is unless some strength would change by this factor.
constexpr double kLeastRescaling = 1.25;

}  // namespace poset
