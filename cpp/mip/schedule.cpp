#include "mip/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "heuristics/annealing.hpp"
#include "mip/constants.hpp"
#include "mip/feasibility.hpp"
#include "mip/lp_search.hpp"

namespace poset {
namespace {

// How much of the way from the sum of the negative biases to the cutoff the relaxation has gone.
double tightness(const LpSearch& lp, const SearchState& search) {
    const Terms& objective = search.problem().objective();
    double trivial = 0;
    for (const auto* biases : {&objective.linear, &objective.biases}) {
        for (const double bias : *biases) trivial += std::min(bias, 0.0);
    }
    return (lp.root().least - trivial) / (search.cutoff() - trivial);
}

// Whether probing is hopeless. Forcing an item that is in no row lifts the bound by no more than
// the sum of its biases, so where most items are such, a gap of many times that cannot be closed.
bool is_out_of_reach(const Problem& problem, double gap) {
    const std::vector<Index>& items = problem.items();
    const auto is_in_row = [&](Index item) { return !problem.model().memberships(item).empty(); };
    const auto count = static_cast<double>(items.size());
    if (2 * static_cast<double>(std::count_if(items.begin(), items.end(), is_in_row)) > count) {
        return false;
    }
    return gap > kMostGapInMeanReaches * 2 * problem.objective_size() / count ||
           (problem.rows().empty() && gap > 2 * problem.reach());
}

// Until something is decided, the search goes on only as far as its bounds give hope.
double share_worth_spending(const LpSearch& lp, const SearchState& search) {
    const double lift = lp.best_lift();
    if (lift > kPromisingLift) return 1;
    if (tightness(lp, search) > kPromisingTightness) return kShareIfTight;
    return lift > kFairLift ? kShareIfFair : kShareIfHopeless;
}

// Takes turns at lowering the cutoff and at ruling values out, with more work each time. Returns
// whether so much is decided that starting again, on what is left, will be faster.
bool alternate(LpSearch& lp, const SearchState& search, double usual_work, double whole,
               Budget& budget) {
    const std::size_t num_items = search.problem().items().size();
    const auto has_shrunk = [&] {
        return num_items >= kFewestItemsForRestart &&
               static_cast<double>(lp.num_free_items()) <
                   kShareLeftForRestart * static_cast<double>(num_items);
    };
    const double at_first = budget.left();
    double nodes = 1;
    for (int turn = 0; !budget.is_spent() && !search.is_closed(); ++turn) {
        const double slice = kShareForFirstTurn * usual_work * std::pow(kTurnGrowth, turn);
        const double cutoff = search.cutoff();
        Budget for_improving(budget, slice);
        lp.improve(for_improving);
        lp.solve_root(budget);
        if (has_shrunk()) return true;

        // While the cutoff still falls, proofs will be cheaper later.
        Budget for_probing(budget, search.cutoff() < cutoff ? slice / 4 : slice);
        const double for_one_tree = for_probing.left() / 4;
        while (!for_probing.is_spent() && !search.is_closed() && nodes < kMostNodes) {
            lp.probe_items(nodes, nodes == 1 ? kFirstPatience : kPatience, for_probing);
            if (has_shrunk()) return true;
            nodes *= kTreeGrowth;
        }
        const bool has_nothing_to_try = nodes >= kMostNodes;
        nodes = has_nothing_to_try ? 1 : std::max(nodes / (kTreeGrowth * kTreeGrowth), 1.0);
        Budget for_exploring(budget, for_one_tree);
        lp.explore(kMostNodes, for_exploring);
        if (has_nothing_to_try) break;
        if (lp.num_free_items() == num_items &&
            at_first - budget.left() > share_worth_spending(lp, search) * whole) {
            break;
        }
    }
    return false;
}

}  // namespace

void narrow_with_lp(SearchState& search, const SolverChoice& solvers, double usual_work,
                    Budget& budget, Execution& execution) {
    const Problem& problem = search.problem();
    const double whole = budget.left();
    Budget for_annealing(budget, whole * kShareForFirstAnnealing);
    search.offer(anneal(problem, search.incumbent().state, {kFirstAnnealingSweeps}, for_annealing,
                        execution));
    search.prefer_feasible();

    LpSearch lp(search, solvers, execution);
    Budget for_root(budget, whole * kShareForRoot);
    lp.solve_root(for_root);
    lp.round_root(budget);
    const bool is_untouched = !search.is_closed() && lp.num_free_items() == problem.items().size();
    if (is_untouched && is_out_of_reach(problem, search.cutoff() - lp.root().least)) return;

    Budget for_diving(budget,
                      whole * (problem.objective().biases.empty() ? kShareForLinearDive
                                                                  : kShareForQuadraticDive));
    lp.explore(kNodesBeyondDive + static_cast<double>(lp.num_free_items()), for_diving);
    if (!search.incumbent().is_feasible || !search.least().is_feasible) {
        Budget for_feasibility(budget, whole * kShareForFeasibility);
        seek_feasible_state(search, solvers, -Magnitudes::kInfinity, for_feasibility, execution);
    }
    if (search.prefer_feasible()) lp.start_again(budget);

    const bool should_restart = alternate(lp, search, usual_work, whole, budget);
    if (!should_restart && !search.is_closed()) search.apply_to_couplings(lp.root());
}

}  // namespace poset
