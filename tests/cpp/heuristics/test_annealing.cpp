#include <doctest/doctest.h>

#include "helpers.hpp"
#include "heuristics/annealing.hpp"

namespace poset {
namespace {

TEST_CASE("local search ends where no flip gains") {
    Random random(28);
    for (int trial = 0; trial < 30; ++trial) {
        const Terms terms = random_terms(random, 20, 0.4);
        const Problem problem(without_rows(terms.view(), 0, unlimited()), unlimited(),
                              Problem::Slack::kAllIdleBits);
        Budget budget(1e9);
        const State found = descend(problem, State(20), budget, unlimited());
        for (Index item = 0; item < 20; ++item) {
            State next = found;
            next[item] ^= 1;
            REQUIRE(energy_of(terms, next) >= energy_of(terms, found));
        }
    }
}

TEST_CASE("annealing mostly finds the optimum of a small model with rows") {
    Random random(29);
    int num_optimal = 0;
    for (int trial = 0; trial < 40; ++trial) {
        const Problem problem(random_row_model(random, 6, 2), unlimited(),
                              Problem::Slack::kAllIdleBits);
        Budget budget(1e9);
        State found = anneal(problem, State(problem.num_variables()), {100, 0, Aim::kLeastEnergy},
                             budget, unlimited());
        problem.model().fill_slack(found.data());
        num_optimal += problem.model().energy(found).value() == minimum(problem.model()) ? 1 : 0;
    }
    CHECK(num_optimal >= 35);
}

}  // namespace
}  // namespace poset
