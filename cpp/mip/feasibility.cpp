#include "mip/feasibility.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mip/constants.hpp"
#include "mip/lp_search.hpp"

namespace poset {
namespace {

struct SteepProblem {
    Problem problem;
    ExactSum surcharge;  // the most that a feasible state pays beyond its true energy
};

SteepProblem steepen(const Problem& problem, Execution& execution) {
    double stake = problem.objective_size();
    for (const Row& row : problem.rows())
        stake += row.penalty.strength * (row.is_hard ? 1 : row.size * row.size);
    std::vector<Row> rows = problem.rows();
    ExactSum surcharge;
    for (Row& row : rows) {
        if (!row.is_hard) continue;
        const double step = row.step > 0 ? row.step : kFinestStep * row.size;
        const double steep = std::max(row.penalty.strength, 4 * stake / (step * step));
        const double met = row.step > 0 ? std::floor(row.tolerance()) : 2 * row.tolerance();
        surcharge.add_product(steep, met, met);
        surcharge.add_product(-std::exchange(row.penalty.strength, steep), met,
                              row.step > 0 ? met : 0);
    }
    return {{{problem.objective(), std::move(rows), 0, execution},
             execution,
             Problem::Slack::kAllIdleBits},
            surcharge};
}

}  // namespace

double seek_feasible_state(SearchState& search, const SolverChoice& solvers, double rival,
                           Budget& budget, Execution& execution) {
    const SteepProblem steep = steepen(search.problem(), execution);
    SearchState feasible(steep.problem, {}, {}, 0);
    const auto lower = [&] {
        if (!std::isfinite(feasible.lower())) return -Magnitudes::kInfinity;
        ExactSum bound(feasible.lower());
        bound.add_scaled(steep.surcharge, -1);
        return bound.below();
    };
    const auto is_done = [&] {
        const KnownState& best = feasible.incumbent();
        if (!std::isfinite(rival)) return best.is_feasible;
        return lower() > rival ||
               (best.is_feasible && best.energy.value() - steep.surcharge.value() <= rival);
    };
    feasible.offer(search.incumbent().state);
    LpSearch lp(feasible, solvers, execution);
    lp.solve_root(budget);
    lp.round_root(budget);
    double nodes = 2 * static_cast<double>(steep.problem.items().size()) + kNodesBeyondDive;
    while (!(std::isfinite(rival) && is_done() && feasible.incumbent().is_feasible)) {
        const double before = budget.left();
        Budget for_exploring(budget, before / 3);
        lp.explore(nodes, for_exploring);
        Budget for_improving(budget, before - budget.left());
        lp.improve(for_improving);
        nodes *= 4;
        if (is_done() || feasible.is_closed() || nodes >= kMostNodes ||
            budget.left() <= kLeastWorkPerTerm * steep.problem.num_terms())
            break;
    }
    search.offer(feasible.incumbent().state);
    search.bound_feasible_states(lower());
    return lower();
}

FeasibleRival find_feasible_rival(const RowModel& model, const State& infeasible,
                                  const SolverChoice& solvers, Budget& budget,
                                  Execution& execution) {
    const Decomposition parts(model, Domain(infeasible.size(), kFree), {}, nullptr, execution);
    const auto is_broken = [&](const Row& row) { return row.is_hard && !row.is_met(infeasible); };
    FeasibleRival rival{infeasible};
    for (std::size_t position = 0; position < parts.components().size(); ++position) {
        execution.checkpoint();
        const Component& component = parts.components()[position];
        if (std::none_of(component.rows.begin(), component.rows.end(),
                         [&](Index row) { return is_broken(model.rows()[row]); }))
            continue;
        const Subproblem part = parts.cut(position, Problem::Slack::kAllIdleBits);
        SearchState search(part.problem, {}, {}, 0);
        search.offer(component.gather(infeasible));
        if (!search.best_feasible()) {
            const double energy = (ExactSum(search.least().energy) += 2 * model.noise()).above();
            rival.is_beaten |=
                seek_feasible_state(search, solvers, energy, budget, execution) > energy;
        }
        if (search.best_feasible()) component.scatter(search.best_feasible()->state, *rival.state);
    }
    // A row without variables is in no component.
    for (const Row& row : model.rows())
        rival.is_beaten |= row.penalty.weights.empty() && is_broken(row);
    if (!model.is_feasible(*rival.state)) rival.state.reset();
    return rival;
}

}  // namespace poset
