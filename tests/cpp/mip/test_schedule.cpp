#include <doctest/doctest.h>

#include "helpers.hpp"
#include "mip/schedule.hpp"

namespace poset {
namespace {

TEST_CASE("probing keeps an optimum at any budget") {
    Random random(31);
    int num_closed = 0;
    for (int trial = 0; trial < 100; ++trial) {
        const Problem problem(random_row_model(random, 6, 2), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const RowModel& model = problem.model();
        SearchState search(problem, {}, {}, 0);
        search.offer(State(model.num_variables()));
        const double work = std::pow(10, 3 + trial % 5);
        Budget budget(work);
        narrow_with_lp(search, {nullptr, 1000, 1000}, work, budget, unlimited());
        const Domain decisions = search.decisions();
        const double least = minimum(model);
        const std::vector<State> states = all_states(model.num_variables());
        REQUIRE(search.lower() <= least);
        REQUIRE(std::any_of(states.begin(), states.end(), [&](const State& state) {
            return is_within(state, decisions) && model.energy(state).value() == least;
        }));
        num_closed += search.is_closed() ? 1 : 0;
    }
    CHECK(num_closed > 30);
}

}  // namespace
}  // namespace poset
