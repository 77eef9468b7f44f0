#include <doctest/doctest.h>

#include "encode/proven_strengths.hpp"
#include "helpers.hpp"

namespace poset {
namespace {

TEST_CASE("a row that is proven to hold is met in every ground state") {
    Random random(36);
    int num_by_bound = 0;
    int num_by_locks = 0;
    for (int trial = 0; trial < 150; ++trial) {
        const Problem problem(random_row_model(random, 5, 2), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const RowModel& model = problem.model();
        const double least = minimum(model);
        Budget budget(1e8);
        const std::vector<ProvenPenalty> proven =
            prove_strengths(problem, least, {nullptr, 1000, 1000}, budget, unlimited());
        const std::vector<bool> by_locks = prove_by_locks(model);
        for (std::size_t k = 0; k < proven.size(); ++k) {
            if (proven[k].strength == 0 && !by_locks[k]) continue;
            num_by_bound += proven[k].strength > 0 ? 1 : 0;
            num_by_locks += by_locks[k] ? 1 : 0;
            for (const State& state : all_states(model.num_variables())) {
                if (model.energy(state).value() == least) REQUIRE(model.rows()[k].is_met(state));
            }
        }
    }
    CHECK(num_by_bound > 30);
    CHECK(num_by_locks > 0);
}

}  // namespace
}  // namespace poset
