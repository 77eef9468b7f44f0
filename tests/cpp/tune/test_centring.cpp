#include <doctest/doctest.h>

#include "helpers.hpp"
#include "tune/centring.hpp"

namespace poset {
namespace {

TEST_CASE("centring shrinks the couplings, and changes no feasible energy") {
    Random random(53);
    for (int trial = 0; trial < 20; ++trial) {
        Terms terms = random_terms(random, 10, 1);
        for (double& bias : terms.biases) bias += 20;
        std::vector<GivenRow> given(2);
        for (Index item = 0; item < 10; ++item) given[item / 5].limits.weights.push_back({item, 1});
        for (GivenRow& row : given) row.limits.low = row.limits.high = draw(random, 1, 3);
        const Problem problem(encode_given(terms, given, unlimited()), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const std::vector<TunedRow> rows = tunable_rows(problem.model(), unlimited());
        const Terms centred = centre_objective(problem, rows, unlimited()).value_or(terms);
        REQUIRE(measure(centred.biases, unlimited()).total <
                measure(terms.biases, unlimited()).total / 2);
        for (const State& state : all_states(10)) {
            if (problem.model().is_feasible(state))
                REQUIRE(energy_of(centred, state) == energy_of(terms, state));
        }
    }
}

}  // namespace
}  // namespace poset
