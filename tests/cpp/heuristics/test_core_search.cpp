#include <doctest/doctest.h>

#include "helpers.hpp"
#include "heuristics/core_search.hpp"
#include "lp/relaxation.hpp"

namespace poset {
namespace {

std::optional<State> search(const Problem& problem, const Domain& domain, double cutoff) {
    Budget budget(1e9);
    Relaxation relaxation(problem, false, {{}, 100, 100}, unlimited());
    const LinearBound& bound = relaxation.solve(domain, Magnitudes::kInfinity, budget);
    return search_core(problem, domain, bound, relaxation.multipliers(), cutoff, budget,
                       unlimited());
}

TEST_CASE("with work enough, the core search finds the best feasible state of the domain") {
    Random random(52);
    for (int trial = 0; trial < 60; ++trial) {
        const Problem problem(random_row_model(random, 10, 1 + trial % 2, 0), unlimited(),
                              Problem::Slack::kAsItIs);
        const RowModel& model = problem.model();
        const Domain domain = random_domain(random, model);
        double best = Magnitudes::kInfinity;
        for (const State& state : all_states(model.num_variables())) {
            if (is_within(state, domain) && model.is_feasible(state))
                best = std::min(best, model.energy(state).value());
        }
        CHECK(!search(problem, domain, best - 0.5));
        State found = search(problem, domain, Magnitudes::kInfinity).value_or(State());
        REQUIRE(found.empty() == (best == Magnitudes::kInfinity));
        if (found.empty()) continue;
        model.fill_slack(found.data());
        REQUIRE(is_within(found, domain));
        REQUIRE(model.is_feasible(found));
        REQUIRE(model.energy(found).value() == best);
    }
}

TEST_CASE("the core search declines couplings") {
    Random random(54);
    const Problem problem(random_row_model(random, 7, 1, 1), unlimited(),
                          Problem::Slack::kAllIdleBits);
    CHECK(!search(problem, Domain(problem.num_variables(), kFree), Magnitudes::kInfinity));
}

}  // namespace
}  // namespace poset
