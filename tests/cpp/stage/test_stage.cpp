#include <doctest/doctest.h>

#include "reductions.hpp"
#include "stage/stage.hpp"

namespace poset {
namespace {

// Its only optimum is (0, 1, 0).
const Terms kThreeRivals = qubo({-3, -5, -1}, {{1, 0, 6}, {2, 1, 4}});

TEST_CASE("a decision is tallied once, and reaches the presolved model") {
    const Settings settings;
    Stage stage(settings, unlimited(), unlimited());
    stage.begin(kThreeRivals.view(), {});
    CHECK(stage.fix({1, true}, stage.tally("fix")));
    CHECK(stage.changes() > 0);

    const Presolved model = stage.finish(bqm_input(kThreeRivals));
    CHECK(model.values == Domain{kFree, 1, kFree});
    CHECK(model.report.tallies.at("fix").variables == 1);
    CHECK(model.report.tallies.at("fix").couplings == 2);
    CHECK(model.terms->linear == std::vector<double>{3, 0, 3});
    CHECK(model.terms->offset == -5);
}

TEST_CASE("a protected value cannot be ruled out") {
    const Settings settings;
    Stage stage(settings, unlimited(), unlimited());
    stage.begin(kThreeRivals.view(), {});
    stage.protect(0, 1);
    CHECK_FALSE(stage.fix({0, false}, stage.tally("fix")));
    stage.protect(0, kFree);
    CHECK(stage.fix({0, false}, stage.tally("fix")));
}

TEST_CASE("a decision against the known optimum is caught") {
    Settings settings;
    settings.known_optimum = {0, 1, 0};
    Stage stage(settings, unlimited(), unlimited());
    stage.begin(kThreeRivals.view(), {});
    CHECK(stage.fix({2, false}, stage.tally("fix")));
    CHECK_THROWS_AS(stage.fix({1, false}, stage.tally("fix")), std::logic_error);
}

TEST_CASE("the best state that was met becomes the incumbent") {
    const Settings settings;
    Stage stage(settings, unlimited(), unlimited());
    stage.begin(kThreeRivals.view(), {});
    stage.meet({1, 0, 1});
    stage.meet({1, 0, 0});
    const Presolved model = stage.finish(bqm_input(kThreeRivals));
    CHECK(*model.incumbent.state() == State{1, 0, 1});
    CHECK(*model.upper_bound() == -4);
}

}  // namespace
}  // namespace poset
