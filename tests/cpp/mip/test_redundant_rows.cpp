#include <doctest/doctest.h>

#include "helpers.hpp"
#include "mip/redundant_rows.hpp"

namespace poset {
namespace {

TEST_CASE("without its redundant rows, a model has the same optima") {
    Random random(33);
    std::ptrdiff_t num_redundant = 0;
    for (int trial = 0; trial < 200; ++trial) {
        const Problem problem(random_row_model(random, 5, 2), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const RowModel& model = problem.model();
        const double least = minimum(model);
        Budget budget(1e8);
        const std::vector<bool> is_redundant =
            find_redundant_rows(problem, least, {nullptr, 1000, 1000}, budget, unlimited());
        num_redundant += std::count(is_redundant.begin(), is_redundant.end(), true);
        for (State state : all_states(model.num_variables())) {
            model.fill_slack(state.data());
            double dropped = 0;
            for (std::size_t k = 0; k < is_redundant.size(); ++k) {
                const Square& square = model.rows()[k].penalty;
                if (is_redundant[k])
                    dropped += square.strength * std::pow(square.residual(state).value(), 2);
            }
            if (dropped > 0) REQUIRE(model.energy(state).value() - dropped > least);
        }
    }
    CHECK(num_redundant > 10);
}

}  // namespace
}  // namespace poset
