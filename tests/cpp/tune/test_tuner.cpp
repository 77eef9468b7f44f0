#include <doctest/doctest.h>

#include "reductions.hpp"
#include "tune/tuner.hpp"

namespace poset {
namespace {

constexpr Index kItems = 8;

// Any three of eight items may be chosen, and the later ones are worth more.
RowModel best_three(bool is_soft, double strength) {
    const GivenRow row = constraint(std::vector<double>(kItems, 1), 0, 3, strength);
    const RowModel model =
        encode_given(qubo({-10, -20, -30, -40, -50, -60, -70, -80}), {row}, unlimited());
    std::vector<Row> rows = model.rows();
    rows[0].is_hard = !is_soft;
    rows[0].is_hinge = is_soft;
    return {model.objective(), std::move(rows), 0, unlimited()};
}

RowModel tune(RowModel model) {
    const Problem problem(std::move(model), unlimited(), Problem::Slack::kAllIdleBits);
    Domain domain(problem.num_variables(), 0);
    std::fill_n(domain.begin(), kItems, kFree);
    Judge judge(problem, domain);
    return tune_penalties(judge, {}, 1, unlimited())->model;
}

State ground_state(const RowModel& model) {
    std::vector<State> states = all_states(kItems);
    for (State& state : states) state.resize(model.num_variables());
    State least = *std::min_element(states.begin(), states.end(), [&](auto& a, auto& b) {
        return model.energy(a).value() < model.energy(b).value();
    });
    least.resize(kItems);
    return least;
}

TEST_CASE("a capacity becomes a gentle penalty without slack that keeps the optimum") {
    const RowModel tuned = tune(best_three(false, 800));
    for (const Row& row : tuned.rows()) CHECK((row.slack.empty() && row.penalty.strength < 80));
    CHECK(ground_state(tuned) == State{0, 0, 0, 0, 0, 1, 1, 1});
}

TEST_CASE("a soft row that is worth breaking becomes its price alone") {
    const RowModel tuned = tune(best_three(true, 24));
    CHECK(tuned.rows().empty());
    CHECK(ground_state(tuned) == State{0, 0, 1, 1, 1, 1, 1, 1});
}

}  // namespace
}  // namespace poset
