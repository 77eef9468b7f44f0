// The tolerances and tuning constants of the LP solvers. They decide how tight a bound is and how
// soon, never whether it holds: relaxation.hpp works each one out again. Work is in Budget's units.
#pragma once

#include <cstddef>

namespace poset {

// The piecewise-linear curve of a penalty. Its knots lie at geometrically growing distances from
// the row's limits, the first where the penalty is a share of the most that one item can gain.
constexpr double kKnotGrowth = 1.4;
constexpr double kFirstKnotHeight = 0x1p-16;
constexpr std::size_t kMostKnotsASide = 40;

// The dual simplex method, on rows whose largest entry is 1.
constexpr double kPrimalTolerance = 1e-8;
constexpr double kPivotTolerance = 1e-7;
constexpr double kDropTolerance = 1e-12;
constexpr double kLeastEdgeWeight = 1e-4;   // of dual steepest edge, whose updates can cancel
constexpr double kCostPerturbation = 1e-8;  // of the typical cost, against degeneracy
constexpr int kPivotsPerInversion = 500;
constexpr int kBaseIterations = 200;
constexpr int kIterationsPerRow = 20;
constexpr int kScansBeforeHeap = 6;  // in the ratio test
constexpr double kWorkPerSimplexStep = 1.3;
constexpr double kWorkPerHeapStep = 50;

// Coordinate ascent. The proximal step is how far x moves when its reduced cost changes by the sum
// of its couplings.
constexpr double kProximalStep = 8;
constexpr int kSweepsPerProximalRound = 2;  // with one, it circles the optimum
constexpr int kMostProximalRounds = 200;
// It stops if, at the pace of the last `window` rounds, reaching the cutoff would take more than
// `windows` times as many. The first solve may take longer, since it warm-starts all the others.
struct StallTest {
    int window;
    double windows;
};
constexpr StallTest kColdStallTest{12, 300};
constexpr StallTest kWarmStallTest{3, 4};

// An external solver. Costs are clipped, in units of the typical one, or they would swamp its
// tolerances. Its calls are kept short, since Ctrl-C is noticed only between them.
constexpr double kLargestExternalCost = 0x1p24;
constexpr double kLeastWorkPerExternalCall = 1e5;
constexpr double kMostWorkPerExternalCall = 2e8;

}  // namespace poset
