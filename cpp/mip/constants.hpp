// The work limits and constants of branch and bound, probing and reduced-cost fixing. They
// decide how much is removed and how soon, never whether it is valid. Work is in Budget's units.
#pragma once

#include <cstddef>

namespace poset {

// The tree.
constexpr double kIntegralityTolerance = 1e-6;
constexpr double kLeastPseudocostStep = 0.01;  // a shorter move of a variable teaches nothing
constexpr double kMostNodes = 1e12;            // stands for no limit
constexpr double kNodesBeyondDive = 100;       // a first tree gets these beside one for each item
constexpr double kWorkPerNode = 200;
constexpr double kWorkPerNodeAndItem = 5;
constexpr double kWorkPerPropagatedWeight = 1.5;
constexpr double kWorkPerExactTerm = 4;  // to work out the energy of a state

// Large neighbourhood search.
constexpr double kNodesPerNeighbourhood = 500;
constexpr double kFirstNeighbourhoodShare = 0.3;  // of the items, which are left free
constexpr double kNeighbourhoodGrowth = 1.12;     // after a tree finishes; its inverse otherwise
constexpr double kLargestFirstNeighbourhood = 100;
constexpr double kWorkPerRankedItem = 60;
constexpr double kLargestSubMipShare = 0.15;  // of the items
constexpr double kWorkPerSubstitutedTerm = 30;
constexpr double kWorkPerSubMip = 3000;
constexpr double kWorkPerSubMipTerm = 100;
// The items with the least (base + reduced cost / its mean) * uniform^noise are freed.
struct NeighbourhoodFocus {
    double base;
    double noise;
};
constexpr NeighbourhoodFocus kNarrowFocus{0.1, 0.5};  // the core; only beside knapsack rows
constexpr NeighbourhoodFocus kWideFocus{0.5, 1};      // for packing and covering rows

// Annealing beside the trees. Its runs cycle through some lengths, as no one length suits all.
constexpr int kFirstAnnealingSweeps = 20;
constexpr int kLeastAnnealingSweeps = 30;
constexpr int kAnnealingSweepsStep = 10;
constexpr int kAnnealingLengths = 8;
constexpr double kLinearAnnealingShare = 0.1;  // of the neighbourhoods' work, without couplings
constexpr double kLeastImprovingWork = 1e6;

// Probing: the shares of its budget that each step may take.
constexpr double kShareForFirstAnnealing = 1.0 / 50;
constexpr double kShareForRoot = 1.0 / 2;
constexpr double kShareForLinearDive = 1.0 / 5;
constexpr double kShareForQuadraticDive = 1.0 / 30;
constexpr double kShareForFeasibility = 1.0 / 4;
constexpr double kShareForFirstTurn = 1.0 / 50;
constexpr double kRootRepairEffort = 0.02;  // for the rounded relaxation
constexpr double kTurnGrowth = 1.5;         // of the work, from one turn to the next
constexpr double kTreeGrowth = 3;  // of the nodes under a probed variable, from pass to pass
constexpr double kWorkPerProbedItem = 30;
// A pass ends once its failures outnumber its successes by this many.
constexpr int kFirstPatience = 20;  // while each try costs one node
constexpr int kPatience = 3;
// A restart pays once this share of so many items is left.
constexpr double kShareLeftForRestart = 2.0 / 3;
constexpr std::size_t kFewestItemsForRestart = 40;

// Giving up while nothing is decided. The *lift* is the largest share of the root's gap that
// probing one item has closed, and the *tightness* that of the trivial bound's gap which the root
// closes.
constexpr double kPromisingLift = 0.3;  // may spend the whole budget
constexpr double kPromisingTightness = 0.75;
constexpr double kShareIfTight = 0.6;
constexpr double kFairLift = 0.1;
constexpr double kShareIfFair = 0.3;
constexpr double kShareIfHopeless = 0.05;
constexpr double kMostGapInMeanReaches = 4;  // without rows, no probing closes a wider gap

// The search for feasible states.
constexpr double kFinestStep = 0x1p-20;  // of a fractional row's size: the least violation assumed
constexpr double kLeastWorkPerTerm = 100;  // with less left, no further round begins

// Redundant rows: a multiplier that moves the bound by less than this share of the objective is 0.
constexpr double kNegligibleMultiplier = 1e-9;

// Reduced-cost fixing at the root.
constexpr double kRootWorkPerTerm = 1000;
constexpr double kLeastRootWork = 1e5;

}  // namespace poset
