#include <doctest/doctest.h>

#include "helpers.hpp"
#include "search/grid.hpp"

namespace poset {
namespace {

TEST_CASE("all differences of energies are multiples of the unit") {
    Random random(24);
    for (int trial = 0; trial < 60; ++trial) {
        const Problem problem(random_row_model(random, 5, 2), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const Grid grid = find_grid(problem);
        REQUIRE(grid.unit >= 0.5);
        REQUIRE(grid.deviation == 0);
        const double least = minimum(problem.model());
        for (const State& state : all_states(problem.num_variables()))
            REQUIRE(std::fmod(problem.model().energy(state).value() - least, grid.unit) == 0);
    }
}

TEST_CASE("tenths lie nearly on a grid, and square roots on none") {
    const auto grid_of = [](std::vector<double> linear) {
        Terms terms;
        terms.linear = std::move(linear);
        return find_grid(Problem(without_rows(terms.view(), 0, unlimited()), unlimited(),
                                 Problem::Slack::kAllIdleBits));
    };
    const Grid tenths = grid_of({0.3, -0.7, 1.2});
    CHECK(tenths.unit == doctest::Approx(0.1));
    CHECK(tenths.deviation < 1e-14);
    CHECK(grid_of({1, std::sqrt(2), std::sqrt(3), std::sqrt(5)}).unit == 0);
}

}  // namespace
}  // namespace poset
