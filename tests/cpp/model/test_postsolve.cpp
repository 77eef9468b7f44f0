#include <doctest/doctest.h>

#include <stdexcept>

#include "helpers.hpp"
#include "model/postsolve.hpp"

namespace poset {
namespace {

TEST_CASE("records are undone last first") {
    Postsolve steps;
    steps.push(TableRecord(3, std::vector<Index>{0, 2}, 0b0110));
    steps.push(TableRecord(2, std::vector<Index>{0, 1}, 0b0010));
    for (State state : all_states(4)) {
        steps.undo(state, unlimited());
        REQUIRE((state[2] == 1) == (state[0] == 1 && state[1] == 0));
        REQUIRE(state[3] == (state[0] ^ state[2]));
    }
}

TEST_CASE("a slack record gives the slack its best value") {
    Random random(9);
    for (int trial = 0; trial < 30; ++trial) {
        const RowModel model = random_row_model(random, 4, 1);
        Postsolve steps;
        steps.push(SlackRecord(model.rows()[0]));
        for (State state : all_states(model.num_variables())) {
            State expected = state;
            model.fill_slack(expected.data());
            steps.undo(state, unlimited());
            REQUIRE(model.energy(state).value() == model.energy(expected).value());
        }
    }
}

TEST_CASE("no record reaches outside a state") {
    Postsolve steps;
    steps.push(TableRecord(2, std::vector<Index>{0, 1}, 0b1000));
    State state(2);
    CHECK_THROWS_AS(steps.undo(state, unlimited()), std::invalid_argument);
    CHECK_THROWS_AS(steps.push(TableRecord(0, std::vector<Index>{-1}, 0b10)),
                    std::invalid_argument);
    CHECK_THROWS_AS(TableRecord(0, std::vector<Index>{1, 2, 3, 4}, 0), std::invalid_argument);
}

}  // namespace
}  // namespace poset
