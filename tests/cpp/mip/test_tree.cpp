#include <doctest/doctest.h>

#include "helpers.hpp"
#include "mip/tree.hpp"

namespace poset {
namespace {

TEST_CASE("branch and bound finds the best feasible state, or a better one") {
    Random random(30);
    for (int trial = 0; trial < 100; ++trial) {
        const Problem problem(random_row_model(random, 6, 2), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const RowModel& model = problem.model();
        SearchState search(problem, {}, {}, 0);
        search.offer(State(model.num_variables()));
        Relaxation relaxation(problem, {nullptr, trial % 2 * 1000, 1000}, unlimited());
        Budget budget(1e9);
        const TreeResult result =
            Tree(search, relaxation, unlimited()).explore(search.domain(), 1e9, budget);
        REQUIRE(result != TreeResult::kUnknown);
        if (result == TreeResult::kEmpty)
            REQUIRE(search.incumbent().energy.value() == minimum(model));
        for (const State& state : all_states(model.num_variables())) {
            if (model.is_feasible(state))
                REQUIRE(search.least().energy.value() <= model.energy(state).value());
        }
    }
}

}  // namespace
}  // namespace poset
