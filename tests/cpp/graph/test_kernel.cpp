#include <doctest/doctest.h>

#include "graph/kernel.hpp"
#include "helpers.hpp"

namespace poset {
namespace {

TEST_CASE("after any merges, each state restores to one of the same energy") {
    constexpr Index kCount = 7;
    Random random(20);
    for (int trial = 0; trial < 40; ++trial) {
        Terms terms = random_terms(random, kCount, 0.6);
        terms.spin = trial % 2 == 0;
        Kernel kernel(to_spin_form(terms.view(), Domain(kCount, kFree), unlimited()).value());
        std::vector<Equivalence> merged;
        for (int step = 0; step < 4; ++step) {
            const Equivalence pair{static_cast<Index>(random.below(kCount + 1)),
                                   static_cast<Index>(random.below(kCount)), random.below(2) == 0};
            const std::size_t removed = kernel.num_removed();
            kernel.merge(pair);
            if (kernel.num_removed() > removed) merged.push_back(pair);
        }
        const Terms reduced = to_terms(kernel.form()).terms;
        const Domain values = kernel.take_values();
        const Postsolve steps = kernel.take_steps();
        for (State state : all_states(kCount)) {
            const double energy = energy_of(reduced, state);
            for (Index k = 0; k < kCount; ++k) state[k] = values[k] >= 0 ? values[k] : state[k];
            steps.undo(state, unlimited());
            REQUIRE(energy_of(terms, state) == energy);
            state.push_back(1);  // the ground
            for (const Equivalence pair : merged)
                REQUIRE((state[pair.first] != state[pair.second]) == pair.opposite);
        }
    }
}

}  // namespace
}  // namespace poset
