#include <doctest/doctest.h>

#include "helpers.hpp"
#include "tune/replica_annealing.hpp"

namespace poset {
namespace {

TEST_CASE("replicas find the minimum of an objective with a priced row") {
    Random random(51);
    for (int trial = 0; trial < 20; ++trial) {
        const Terms terms = random_terms(random, 10, 0.4);
        const std::vector<Weight> weights = random_limits(random, 10).weights;
        const std::vector<PricedPenalty> penalties{{2.5, draw(random, -2, 2), 0.5}};
        const auto energy = [&](const State& state) {
            double residual = -penalties[0].target;
            for (const auto [item, weight] : weights) residual += weight * state[item];
            return energy_of(terms, state) +
                   residual * (penalties[0].price + penalties[0].strength * residual);
        };
        const auto least = [&](const std::vector<State>& states) {
            double best = Magnitudes::kInfinity;
            for (const State& state : states) best = std::min(best, energy(state));
            return best;
        };
        const std::vector<Span<Weight>> rows{weights};
        const ReplicaAnnealer annealer(terms.view(), Domain(10, kFree), rows, unlimited());
        const Reads reads = annealer.run(penalties, {{1, 0.02}, 100, 2}, unlimited());
        REQUIRE(reads.states.size() == 2 * kReplicasPerBatch);
        REQUIRE(least(reads.states) == least(all_states(10)));
    }
}

}  // namespace
}  // namespace poset
