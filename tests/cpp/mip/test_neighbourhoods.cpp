#include <doctest/doctest.h>

#include "helpers.hpp"
#include "mip/neighbourhoods.hpp"

namespace poset {
namespace {

// Choose `count` items, of which the later ones are the cheaper.
Problem choice(Index num_items, double count) {
    Terms costs;
    GivenRow row{{{}, count, count, 4.0 * num_items}};
    for (Index item = 0; item < num_items; ++item) {
        costs.linear.push_back(num_items - item);
        row.limits.weights.push_back({item, 1});
    }
    return {encode_given(std::move(costs), std::vector{row}, unlimited()), unlimited(),
            Problem::Slack::kAllIdleBits};
}

// The energy that so many searches reach from a state.
double improve(const Problem& problem, State start, int searches) {
    SearchState search(problem, {}, {}, 0);
    search.offer(std::move(start));
    const SolverChoice solvers{nullptr, 1000, 1000};
    Relaxation relaxation(problem, solvers, unlimited());
    Budget budget(1e9);
    const LinearBound root = relaxation.solve(search.domain(), search.cutoff(), budget);
    const std::vector<double> primal = relaxation.primal();
    Tree tree(search, relaxation, unlimited());
    Neighbourhoods neighbourhoods(search, tree, solvers, unlimited());
    for (int turn = 0; turn < searches; ++turn) neighbourhoods.search(root, primal, budget);
    REQUIRE(search.incumbent().is_feasible);
    return search.incumbent().energy.value();
}

TEST_CASE("neighbourhoods lead from the worst choice to the best, in place and as sub-MIPs") {
    for (const Index num_items : {20, 2000}) {
        State worst(num_items);
        std::fill_n(worst.begin(), 3, 1);
        CHECK(improve(choice(num_items, 3), worst, 20) == 1 + 2 + 3);
    }
}

TEST_CASE("beside a knapsack row, one search of the core exchanges the items at the margin") {
    // Values fall with the position. The weights are 2, but for one of 3, so the first 100 fit.
    constexpr Index kItems = 200;
    Terms values;
    GivenRow capacity{{{}, 0, 200, 1000}};
    for (Index item = 0; item < kItems; ++item) {
        values.linear.push_back(item - kItems);
        capacity.limits.weights.push_back({item, item + 1 < kItems ? 2.0 : 3.0});
    }
    const Problem problem(encode_given(values, std::vector{capacity}, unlimited()), unlimited(),
                          Problem::Slack::kAllIdleBits);
    REQUIRE(problem.knapsack_rows().size() == 1);
    State start(problem.num_variables());
    std::fill_n(start.begin(), 95, 1);
    std::fill_n(start.begin() + 100, 5, 1);
    CHECK(improve(problem, start, 1) == -100 * (200 + 101) / 2);
}

}  // namespace
}  // namespace poset
