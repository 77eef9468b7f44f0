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

TEST_CASE("neighbourhoods lead from the worst choice to the best, in place and as sub-MIPs") {
    for (const Index num_items : {20, 2000}) {
        const Problem problem = choice(num_items, 3);
        SearchState search(problem, {}, {}, 0);
        State worst(num_items);
        std::fill_n(worst.begin(), 3, 1);
        search.offer(worst);
        const SolverChoice solvers{nullptr, 1000, 1000};
        Relaxation relaxation(problem, solvers, unlimited());
        Budget budget(1e9);
        const LinearBound root = relaxation.solve(search.domain(), search.cutoff(), budget);
        const std::vector<double> primal = relaxation.primal();
        Tree tree(search, relaxation, unlimited());
        Neighbourhoods neighbourhoods(search, tree, solvers, unlimited());
        for (int turn = 0; turn < 20; ++turn) neighbourhoods.search(root, primal, budget);
        CHECK(search.incumbent().is_feasible);
        CHECK(search.incumbent().energy.value() == 1 + 2 + 3);
    }
}

}  // namespace
}  // namespace poset
