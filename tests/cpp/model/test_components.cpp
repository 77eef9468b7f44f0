#include <doctest/doctest.h>

#include "helpers.hpp"
#include "model/components.hpp"

namespace poset {
namespace {

TEST_CASE("the energies of the components add up to the model's") {
    Random random(8);
    std::size_t most_components = 0;
    for (int trial = 0; trial < 60; ++trial) {
        const RowModel model = random_row_model(random, 7, 1, 0.15);
        const Domain domain = random_domain(random, model);
        const Decomposition parts(model, domain, {}, nullptr, unlimited());
        most_components = std::max(most_components, parts.components().size());
        std::vector<Subproblem> cuts;
        for (std::size_t k = 0; k < parts.components().size(); ++k)
            cuts.push_back(parts.cut(k, Problem::Slack::kAllIdleBits));
        std::optional<double> constant;
        for (const State& state : all_states(model.num_variables())) {
            if (!is_within(state, domain)) continue;
            double rest = model.energy(state).value();
            for (std::size_t k = 0; k < cuts.size(); ++k)
                rest -= cuts[k].problem.model().energy(parts.components()[k].gather(state)).value();
            if (!constant) constant = rest;
            REQUIRE(rest == *constant);
        }
    }
    CHECK(most_components > 2);
}

}  // namespace
}  // namespace poset
