#include "bounds/probing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bounds/annealing.hpp"
#include "bounds/prober.hpp"

namespace poset {
namespace {

constexpr int kFirstPatience = 20;  // while each try costs one node
constexpr int kPatience = 3;
constexpr double kMostNodes = 1e12;
constexpr std::size_t kFewestItemsToRecut = 40;
constexpr double kMostMeanReaches = 4;

// How much of the way from the sum of the negative biases to the cutoff the relaxation has gone.
double tightness(const Prober& prober, const Narrowing& narrowing) {
    const Terms& objective = narrowing.problem().model().objective();
    double trivial = 0;
    for (const auto* biases : {&objective.linear, &objective.biases}) {
        for (const double bias : *biases) trivial += std::min(bias, 0.0);
    }
    return (prober.root().least - trivial) / (narrowing.cutoff() - trivial);
}

// Forcing an item that is in no square cannot lift the bound by more than its reach. Where most are
// such, a few hubs or squares do not make up for that.
bool is_out_of_reach(const Problem& problem, double gap) {
    const std::vector<Index>& items = problem.items();
    const auto is_in_square = [&](Index item) {
        return !problem.model().memberships(item).empty();
    };
    const auto count = static_cast<double>(items.size());
    if (2 * static_cast<double>(std::count_if(items.begin(), items.end(), is_in_square)) > count) {
        return false;
    }
    return gap > kMostMeanReaches * 2 * problem.objective_size() / count ||
           (problem.squares().empty() && gap > 2 * problem.reach());
}

// Until something is decided, the search goes on only as far as its bounds give hope.
double share_worth_spending(const Prober& prober, const Narrowing& narrowing) {
    const double lift = prober.best_lift();
    if (lift > 0.3) return 1;
    return tightness(prober, narrowing) > 0.75 ? 0.6 : lift > 0.1 ? 0.3 : 0.05;
}

// Takes turns at lowering the cutoff and at ruling values out, with more work each time. Returns
// true if so much is decided that the part is better cut out afresh.
bool alternate(Prober& prober, const Narrowing& narrowing, double first_slice, double whole,
               Budget& budget) {
    const std::size_t num_items = narrowing.problem().items().size();
    const auto has_shrunk = [&] {
        return num_items >= kFewestItemsToRecut && 3 * prober.num_free_items() < 2 * num_items;
    };
    const double at_first = budget.left();
    double nodes = 1;
    for (int turn = 0; !budget.is_spent() && !narrowing.is_closed(); ++turn) {
        const double slice = first_slice * std::pow(1.5, turn);
        const double cutoff = narrowing.cutoff();
        Budget for_improving(budget, slice);
        prober.improve(for_improving);
        prober.solve_root(budget);
        if (has_shrunk()) return true;

        // While the cutoff still falls, proofs will be cheaper later.
        Budget for_probing(budget, narrowing.cutoff() < cutoff ? slice / 4 : slice);
        const double for_one_tree = for_probing.left() / 4;
        while (!for_probing.is_spent() && !narrowing.is_closed() && nodes < kMostNodes) {
            prober.probe_items(nodes, nodes == 1 ? kFirstPatience : kPatience, for_probing);
            if (has_shrunk()) return true;
            nodes *= 3;
        }
        const bool has_nothing_to_try = nodes >= kMostNodes;
        nodes = has_nothing_to_try ? 1 : std::max(nodes / 9, 1.0);
        Budget for_exploring(budget, for_one_tree);
        prober.explore(kMostNodes, for_exploring);
        if (has_nothing_to_try) break;
        if (prober.num_free_items() == num_items &&
            at_first - budget.left() > share_worth_spending(prober, narrowing) * whole) {
            break;
        }
    }
    return false;
}

// Forces each variable in turn, slack bits too, for the corners that its bound rules out.
void probe_corners(Narrowing& narrowing, const SolverChoice& solvers, Budget& budget,
                   Execution& execution) {
    Relaxation relaxation(narrowing.problem(), true, solvers, execution);
    const LinearBound root = relaxation.solve(narrowing.domain(), narrowing.cutoff(), budget);
    narrowing.apply(root);
    narrowing.apply_to_links(root);
    for (Index variable = 0; variable < narrowing.problem().num_variables(); ++variable) {
        for (const bool value : {false, true}) {
            if (budget.is_spent() || narrowing.is_closed()) return;
            if (narrowing.domain()[variable] != kFree) continue;
            execution.checkpoint();
            Domain domain = narrowing.domain();
            domain[variable] = value ? 1 : 0;
            narrowing.apply_given({variable, value},
                                  relaxation.solve(domain, narrowing.cutoff(), budget));
            budget.spend(3 * static_cast<double>(narrowing.links_of(variable).size()));
        }
    }
}

// The same problem on feasible states, and so steep elsewhere that none of those is better.
Problem steepened(const Problem& problem, Execution& execution) {
    const ConstrainedModel& model = problem.model();
    double stake = problem.objective_size();
    for (const SquareForm& square : problem.squares()) {
        stake += square.strength * (square.is_hard ? 1 : square.size * square.size);
    }
    std::vector<Constraint> constraints = model.constraints();
    for (std::size_t k = 0; k < constraints.size(); ++k) {
        const SquareForm& square = problem.squares()[k];
        if (!square.is_hard) continue;
        const double step = square.step > 0 ? square.step : 0x1p-20 * square.size;
        constraints[k].strength = std::max(square.strength, 4 * stake / (step * step));
    }
    std::vector<std::uint8_t> frozen(model.frozen().begin(), model.frozen().end());
    return {{model.objective(), std::move(constraints), std::move(frozen), 0, execution},
            execution};
}

}  // namespace

double seek_feasible_state(Narrowing& narrowing, const SolverChoice& solvers, Budget& budget,
                           Execution& execution) {
    const Problem steep = steepened(narrowing.problem(), execution);
    Narrowing feasible(steep, {}, {}, 0);
    feasible.offer(narrowing.incumbent().state);
    Prober prober(feasible, solvers, execution);
    prober.solve_root(budget);
    prober.round_root(budget);
    double nodes = 2 * static_cast<double>(steep.items().size()) + 100;
    do {
        const double before = budget.left();
        Budget for_exploring(budget, before / 3);
        prober.explore(nodes, for_exploring);
        Budget for_improving(budget, before - budget.left());
        prober.improve(for_improving);
        nodes *= 4;
    } while (budget.left() > 100 * steep.num_terms() && !feasible.is_closed() &&
             !feasible.incumbent().is_feasible && nodes < kMostNodes);
    narrowing.offer(feasible.incumbent().state);
    // Only on integer squares does a feasible state pay no penalty at all.
    const auto& squares = steep.squares();
    const bool is_exact = std::all_of(squares.begin(), squares.end(), [](const SquareForm& square) {
        return !square.is_hard || square.step > 0;
    });
    const double lower = is_exact ? feasible.lower() : -Magnitudes::kInfinity;
    narrowing.bound_feasible_states(lower);
    return lower;
}

void narrow_by_probing(Narrowing& narrowing, const SolverChoice& solvers, double usual_work,
                       Budget& budget, Execution& execution) {
    const Problem& problem = narrowing.problem();
    const double whole = budget.left();
    Budget for_annealing(budget, whole / 50);
    anneal(narrowing, narrowing.incumbent().state, 20, 0, for_annealing, execution);
    narrowing.prefer_feasible();

    Prober prober(narrowing, solvers, execution);
    Budget for_root(budget, whole / 2);
    prober.solve_root(for_root);
    prober.round_root(budget);
    const auto is_untouched = [&] {
        return !narrowing.is_closed() && prober.num_free_items() == problem.items().size();
    };
    if (is_untouched() && is_out_of_reach(problem, narrowing.cutoff() - prober.root().least))
        return;

    Budget for_diving(budget, whole / (problem.model().objective().biases.empty() ? 5 : 30));
    prober.explore(100 + static_cast<double>(prober.num_free_items()), for_diving);
    if (!narrowing.incumbent().is_feasible || !narrowing.least().is_feasible) {
        Budget for_feasibility(budget, whole / 4);
        seek_feasible_state(narrowing, solvers, for_feasibility, execution);
    }
    if (narrowing.prefer_feasible()) prober.start_again(budget);

    Budget for_turns(budget, budget.left() - whole / 10);
    if (alternate(prober, narrowing, usual_work / 50, whole, for_turns) || narrowing.is_closed())
        return;
    narrowing.apply_to_links(prober.root());
    if (is_untouched() && !(prober.best_lift() > 0.2)) return;
    Budget for_corners(budget, whole / 10);
    probe_corners(narrowing, solvers, for_corners, execution);
}

}  // namespace poset
