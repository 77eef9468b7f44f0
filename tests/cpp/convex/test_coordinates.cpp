#include <doctest/doctest.h>

#include "convex/coordinates.hpp"
#include "helpers.hpp"

namespace poset {
namespace {

TEST_CASE("the bits of an integer become one coordinate") {
    // (z - 4 y)^2, with z = b0 + 2 b1 + 3 b2, and a linear bias that tells y from a bit of z.
    const std::vector<double> weights{1, 2, 3, -4};
    Terms terms;
    for (Index i = 0; i < 4; ++i) {
        terms.linear.push_back(weights[i] * weights[i] + (i == 3 ? 1 : 0));
        for (Index j = 0; j < i; ++j) terms.add_coupling(i, j, 2 * weights[i] * weights[j]);
    }
    const Problem problem(without_rows(terms.view(), 0, unlimited()), unlimited(),
                          Problem::Slack::kAllIdleBits);
    const std::vector<Coordinate> found = find_coordinates(problem, true, unlimited());
    REQUIRE(found.size() == 2);
    REQUIRE(found[0].range.width() == 6);
    for (double value = 0; value <= 6; ++value) {
        State state(4);
        found[0].encode(value, state);
        CHECK(state[0] + 2 * state[1] + 3 * state[2] == value);
    }
}

TEST_CASE("a range forces only bits that all its encodings share") {
    const Coordinate coordinate{{{2, -3}, {1, 2}, {0, 1}}, {-3, 3}};
    CHECK(coordinate.decisions({3, 3}).size() == 3);
    for (const State& state : all_states(3)) {
        const double value = state[0] + 2 * state[1] - 3 * state[2];
        for (double low = -3; low <= value; ++low) {
            for (double high = value; high <= 3; ++high) {
                for (const Decision forced : coordinate.decisions({low, high}))
                    REQUIRE((state[forced.variable] == 1) == forced.value);
            }
        }
    }
}

}  // namespace
}  // namespace poset
