#include <doctest/doctest.h>

#include "helpers.hpp"
#include "tune/tuned_row.hpp"

namespace poset {
namespace {

const std::vector<Weight> kFourOnes{{0, 1}, {1, 1}, {2, 1}, {3, 1}};

PricedPenalty after_rounds(TunedRow row, const State& read, int rounds) {
    row.start(0, 1);
    for (int round = 0; round < rounds; ++round) row.update(std::vector<State>{read}, {});
    return row.penalty();
}

TEST_CASE("a range has no penalty until it is broken, and then a price of that side") {
    const TunedRow row(kFourOnes, 1, 3, 0);
    CHECK(after_rounds(row, {1, 1, 0, 0}, 5).strength == 0);
    const PricedPenalty above = after_rounds(row, {1, 1, 1, 1}, 5);
    CHECK((above.target == 2.5 && above.price > 0 && above.strength > 0));
    const PricedPenalty below = after_rounds(row, {0, 0, 0, 0}, 5);
    CHECK((below.target == 1.5 && below.price < 0 && below.strength > 0));
}

TEST_CASE("a row of two values has no price") {
    const PricedPenalty penalty = after_rounds({kFourOnes, 0, 1, 0}, {1, 1, 1, 0}, 5);
    CHECK((penalty.target == 0.5 && penalty.price == 0 && penalty.strength > 0));
}

TEST_CASE("a square that stays broken ends as its author wrote it") {
    const PricedPenalty penalty = after_rounds({kFourOnes, 1, 1, 0, {2}}, {1, 1, 1, 0}, 40);
    CHECK((penalty.target == 1 && penalty.price == 0 && penalty.strength == 2));
}

}  // namespace
}  // namespace poset
