#include "encode/default_strength.hpp"

#include <cmath>
#include <utility>
#include <vector>

#include "encode/constants.hpp"
#include "encode/penalties.hpp"
#include "encode/proven_strengths.hpp"
#include "heuristics/annealing.hpp"
#include "mip/feasibility.hpp"

namespace poset {
namespace {

bool is_proven_enough(const RowModel& model) {
    const std::vector<bool> holds = prove_by_locks(model);
    for (std::size_t k = 0; k < holds.size(); ++k) {
        if (model.rows()[k].is_hard && !holds[k]) return false;
    }
    return true;
}

// The anneals start from all zeros, all ones, and the linear biases' own choice: a penalty that is
// too weak often fails only once a whole group of variables has moved.
State least_state(const Problem& problem, Budget& budget, Execution& execution) {
    State greedy;
    for (const double bias : problem.objective().linear) greedy.push_back(bias < 0 ? 1 : 0);
    State least;
    double least_energy = Magnitudes::kInfinity;
    for (const State& start : {State(greedy.size(), 0), State(greedy.size(), 1), greedy}) {
        Budget share(budget.left() / 3);
        State state =
            anneal(problem, start, {kSweepsPerCheck, 0, Aim::kLeastEnergy}, share, execution);
        problem.model().fill_slack(state.data());
        const double energy = problem.model().energy(state).value();
        if (energy >= least_energy) continue;
        least_energy = energy;
        least = std::move(state);
    }
    return least;
}

}  // namespace

double factor_to_beat(const RowModel& model, const State& infeasible, const State& feasible) {
    const double lead = difference(model.energy(feasible), model.energy(infeasible));
    double paid = 0;
    for (const Row& row : model.rows()) {
        if (!row.is_hard || row.is_met(infeasible)) continue;
        const double residual = row.penalty.residual(infeasible).value();
        paid +=
            row.penalty.strength * (residual * residual - (row.kind == Kind::kConflict ? 1 : 0));
    }
    // A fractional equality that is missed by next to nothing would ask for any strength at all.
    if (!(lead > 2 * model.noise() && lead < kMostRaise * paid)) return 1;
    return std::ldexp(2.0, std::ilogb(kRaiseMargin * (1 + lead / paid)));
}

RowModel steepen_hard_rows(const RowModel& model, double factor, Execution& execution) {
    std::vector<double> strengths;
    for (const Row& row : model.rows())
        strengths.push_back(row.penalty.strength * (row.is_hard ? factor : 1));
    return reprice(model, strengths, std::vector<double>(strengths.size()), execution);
}

void raise_default_strength(RowModel& model, double& factor, SolverChoice solvers,
                            Execution& execution) {
    solvers.simplex = nullptr;  // loading an outside solver would take longer than all of this
    for (int raise = 0; raise < kMostRaises; ++raise) {
        if (!has_moderate_biases(model, execution) || is_proven_enough(model)) return;
        const Problem problem(model, execution, Problem::Slack::kAllIdleBits);
        Budget budget(kLeastCheckWork + kCheckWorkPerTerm * problem.num_terms());
        const State least = least_state(problem, budget, execution);
        if (model.is_feasible(least)) return;
        const FeasibleRival rival = find_feasible_rival(model, least, solvers, budget, execution);
        const double step = rival.state ? factor_to_beat(model, least, *rival.state) : 1;
        if (step == 1) return;
        model = steepen_hard_rows(model, step, execution);
        factor *= step;
    }
}

}  // namespace poset
