#include "mip/root_fixing.hpp"

#include <algorithm>

#include "mip/constants.hpp"
#include "mip/lp_search.hpp"
#include "model/components.hpp"
#include "search/search_state.hpp"

namespace poset {
namespace {

void fix_component(const Component& component, const Problem& problem, const SolverChoice& solvers,
                   Domain& values, Execution& execution) {
    SearchState search(problem, {}, {}, 0);
    const Domain everywhere(problem.num_variables(), kFree);
    LpSearch lp(search, solvers, execution);
    Budget for_root(kRootWorkPerTerm * problem.num_terms() + kLeastRootWork);
    lp.solve_root(for_root);
    // The better the incumbent, the more its gap to the bound fixes.
    Budget for_descent(kRootWorkPerTerm * problem.num_terms());
    lp.round_root(for_descent);
    // Not sooner: under a weak penalty this state can close the search before any is feasible.
    search.offer(State(everywhere.size()));
    search.prefer_feasible();
    const double cutoff =
        (ExactSum(search.incumbent().energy) += 2 * problem.model().noise()).above();
    lp.root().fix_by_reduced_costs(everywhere, cutoff, [&](Decision fixed) {
        values[component.variables[fixed.variable]] = fixed.value ? 1 : 0;
    });
}

}  // namespace

Domain fix_at_root(const RowModel& model, SolverChoice solvers, Execution& execution) {
    Domain values(model.num_variables(), kFree);
    if (!has_moderate_biases(model, execution)) return values;
    solvers.simplex = nullptr;  // loading an outside solver would take longer than all of this
    const Decomposition parts(model, values, {}, nullptr, execution);
    for (std::size_t position = 0; position < parts.components().size(); ++position) {
        execution.checkpoint(position);
        const Component& component = parts.components()[position];
        if (!component.rows.empty())
            fix_component(component, parts.cut(position, Problem::Slack::kAllIdleBits).problem,
                          solvers, values, execution);
    }
    return values;
}

}  // namespace poset
