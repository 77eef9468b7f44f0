#include <doctest/doctest.h>

#include "helpers.hpp"
#include "lp/relaxation.hpp"
#include "search/search_state.hpp"

namespace poset {
namespace {

TEST_CASE("reduced-cost fixing keeps an optimum, whatever the incumbent") {
    Random random(25);
    std::ptrdiff_t num_decided = 0;
    for (int trial = 0; trial < 150; ++trial) {
        const Problem problem(random_row_model(random, 5, 2), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const RowModel& model = problem.model();
        const std::vector<State> states = all_states(model.num_variables());
        SearchState search(problem, {}, {}, 0);
        for (int offer = 0; offer <= trial % 20; ++offer)
            search.offer(states[random.below(states.size())]);
        Budget budget(1e8);
        Relaxation relaxation(problem, {nullptr, 1000, 1000}, unlimited());
        search.apply(relaxation.solve(search.domain(), search.cutoff(), budget));

        const Domain decisions = search.decisions();
        const double least = minimum(model);
        REQUIRE(search.lower() <= least);
        REQUIRE(std::any_of(states.begin(), states.end(), [&](const State& state) {
            return is_within(state, decisions) && model.energy(state).value() == least;
        }));
        num_decided +=
            model.num_variables() - std::count(decisions.begin(), decisions.end(), kFree);
    }
    CHECK(num_decided > 150);
}

TEST_CASE("a feasible incumbent is kept beside a better infeasible state") {
    Terms terms;
    terms.linear = {-5, -4};
    const Problem problem(encode_given(terms, {{{{{0, 1}, {1, 1}}, 1, 1, 1}}}, unlimited()),
                          unlimited(), Problem::Slack::kAllIdleBits);
    SearchState search(problem, {}, {}, 0);
    search.offer({1, 0});
    CHECK(search.offer({1, 1}));
    CHECK(search.incumbent().state == State{1, 0});
    CHECK(search.least().state == State{1, 1});
}

}  // namespace
}  // namespace poset
