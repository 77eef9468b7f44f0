// The work limits and constants of detection. They decide which squares are found, never
// whether a model keeps its energies: what is found is subtracted exactly.
#pragma once

#include <cstddef>

namespace poset {

// Work for a detector, as a constant plus so much for each entry of the coupling matrix. Where
// only failed attempts are counted, a success is paid for by the couplings that it explains.
struct WorkLimit {
    double least;
    double per_entry;

    double of(std::size_t entries) const {
        return least + per_entry * static_cast<double>(entries);
    }
};
constexpr WorkLimit kSlackBitWork{1e5, 8};
constexpr WorkLimit kRankOneFailures{3e5, 2};
constexpr WorkLimit kLevelFailures{2e5, 8};
constexpr WorkLimit kCliqueCoverWork{1e6, 200};

// When two numbers count as the same.
constexpr double kAgreement = 0x1p-36;      // relative, if worked out from a few rounded biases
constexpr double kNearShare = 0.2;          // relative, if an objective may lie over them
constexpr double kUlpsInAnInequality = 64;  // the rounding allowed in a bias, in its last place
constexpr double kUlpsInASquare = 128;
constexpr double kSpareBits = 0x1p40;  // biases under this many units of their grid are unrounded

// Subtraction. The rounding that it drops must be harmless (kHarmlessNoise), and also:
constexpr double kNoisePerStrength = 0x1p-3;       // small beside an inequality's strength
constexpr double kFinestUnitMeant = 0x1p-10;       // biases on a coarser grid hold no rounding
constexpr double kDenseToleranceShare = 1.0 / 64;  // a dense objective has tiny couplings too

// The prescreen: the size of its sample, and the share of it that must show each sign.
constexpr std::size_t kPrescreenSamples = 96;
constexpr std::size_t kLongestScan = 4096;     // of one variable's couplings
constexpr std::size_t kSampledTriangles = 24;  // on one coupling, here and in rank_one.cpp
constexpr int kHubDegreeRatio = 4;             // an item's degree over its slack bit's, at least
constexpr double kShareInLargeSquares = 1.0 / 16;
constexpr double kShareInSmallSquares = 1.0 / 6;
constexpr double kShareOfSlackBits = 1.0 / 16;
constexpr double kShareInConflicts = 0.5;

// Evidence: what is too large to be chance.
constexpr std::size_t kLeastSureSquare = 6;      // members, if their couplings have rank one
constexpr std::size_t kLeastSureClique = 8;      // members, if they only have a level in common
constexpr std::size_t kLeastSureConflicts = 16;  // couplings
// Squares without evidence stay only if the biases that are left on their members come to at most
// this share of their own couplings: on average, and for each square.
constexpr double kUsualObjectiveShare = 0.6;
constexpr double kMostObjectiveShare = 1.001;
constexpr double kGapBetweenTiers = 3;    // a factor between strengths that are averaged apart
constexpr double kSymmetricShare = 0.75;  // of the variables have no field in a symmetric model

// Slack bits.
constexpr std::size_t kSampledPairs = 15;  // of a bit's neighbours
constexpr std::size_t kMostTwinsTried = 4;
constexpr double kLeastShareOfCoupling = 0.7;  // an objective may lower a square's coupling to this
// Short rows whose couplings are hidden are taken if enough others of their strength were read.
constexpr std::size_t kLongestShortRow = 8;  // items; the prescreen looks for such rows too
constexpr std::size_t kLeastPrecedents = 8;
constexpr std::size_t kMostRowsPerPrecedent = 2;
constexpr std::size_t kRowsPerCancelledPair = 16;  // at least

// Rank one, and the fit of its weights.
constexpr double kWorkPerSeed = 200;
constexpr std::size_t kMostAnchors = 31;
constexpr int kMedianRounds = 3;
constexpr int kLeastSquaresRounds = 4;
constexpr std::size_t kFittedMembers = 48;      // sampled to measure a fit
constexpr std::size_t kLeastInexactSquare = 8;  // members, unless most couplings fit exactly
constexpr double kMostFractionalMisfit = 0.02;  // of a typical coupling, for weights not whole
constexpr double kMostLossByRounding = 8;       // the factor by which whole weights may fit worse
constexpr double kShareAtTheMode = 0.125;  // of the estimates, for their mode to be the strength

// Integer weights.
constexpr double kLargestWeight = 0x1p26;
constexpr double kMostErrorForFractions = 0x1p-28;  // above it, each scale is tried in turn
constexpr double kLargestScaleTried = 4096;
constexpr double kMostScaledError = 0.3;  // beyond this, anything is near an integer

// Level cliques.
constexpr int kMostLevelRounds = 3;
constexpr double kLeastShareOfLevel = 0.75;  // an objective may lower a coupling to this
constexpr double kShareAtLevel = 0.5;        // of a clique's couplings must be exactly at the level
constexpr double kShareAtLevelIfLarge = 0.2;

// Conflicts and implications.
constexpr double kConflictGap = 8;     // couplings this many times the others need no other sign
constexpr double kUniformShare = 0.6;  // of the heavy couplings are equal if one author wrote them
constexpr double kShareOfOneKind = 0.9;  // of them must pass for the kind that is tried
constexpr int kSharesOfAConflict = 4;    // among which overlapping cliques divide a coupling

// The squares' constants. A choice may leave this many times the linear biases that its rival does.
constexpr double kShareForEquality = 0.5;  // against a conflict, which differs by linear terms only
constexpr double kShareForHalves = 1.0 / 16;  // against a whole constant, which is the usual kind
constexpr double kShareForLeastNorm = 1.25;   // against other equalities, which may clash
constexpr int kMostDescentSweeps = 4;
constexpr int kMostGradientSteps = 200;

}  // namespace poset
