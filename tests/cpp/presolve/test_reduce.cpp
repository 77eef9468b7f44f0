#include <doctest/doctest.h>

#include "presolve/write.hpp"
#include "reductions.hpp"

namespace poset {
namespace {

// Values of 4, 5 and 7 at weights of 3, 4 and 6. The last two just fit.
Input knapsack(double strength = 100) {
    return cqm_input(qubo({-4, -5, -7}), {constraint({3, 4, 6}, 0, 10, strength)});
}

State items(const Domain& values) { return {values.begin(), values.begin() + 3}; }

TEST_CASE("with no rule, a BQM stands as it is") {
    const Terms terms = qubo({-3, -5}, {{1, 0, 6}});
    const Presolved model = reduce(bqm_input(terms), job_for({}));
    CHECK_FALSE(model.terms);
    CHECK(model.values == Domain{kFree, kFree});
}

TEST_CASE("a knapsack is solved, with equal bounds and a feasible optimum") {
    const Presolved model = reduce(knapsack(), job_for({"fix", "probe"}));
    CHECK(model.is_solved());
    CHECK(items(model.values) == State{0, 1, 1});
    CHECK((*model.lower_bound() == -12 && *model.upper_bound() == -12));
    CHECK(model.report.penalties.optimum_is_feasible == true);
}

TEST_CASE("too weak a penalty is reported, unless it is a default that may be raised") {
    Job job = job_for({"fix", "probe"});
    const Presolved weak = reduce(knapsack(0.125), job);
    CHECK(items(*weak.incumbent.state()) == State{1, 1, 1});
    CHECK(weak.is_misled());
    CHECK(weak.report.penalties.optimum_is_feasible == false);

    job.may_raise_strength = true;
    const Presolved raised = reduce(knapsack(0.125), job);
    CHECK(items(raised.values) == State{0, 1, 1});
    CHECK(raised.report.raise > 1);
}

TEST_CASE("the best of the caller's states is the incumbent") {
    const Terms terms = qubo({-3, -5}, {{1, 0, 6}});
    Job job = job_for({});
    job.starts = {1, 1, 0, 1, 1, 0};
    CHECK(*reduce(bqm_input(terms), job).incumbent.state() == State{0, 1});
}

TEST_CASE("a proposal competes with the incumbent, and a final one decides nothing") {
    const Input input = cqm_input(qubo({-3, -5, -4}), {constraint({1, 1, 1}, 1, 1)});
    Job job = job_for({});
    job.settings.is_exact = false;
    job.settings.effort = 0;
    job.starts = {0, 0, 1};
    ProposedState proposed;
    job.propose = [&](const Presolved&) { return proposed; };
    const auto finish = [&] {
        return finish_for_decomposition(reduce(input, job), job, unlimited());
    };

    proposed.state = {1, 0, 0};
    CHECK(*finish().incumbent.state() == State{0, 0, 1});
    proposed.state = {0, 1, 0};
    CHECK(*finish().incumbent.state() == State{0, 1, 0});
    CHECK(finish().needs_sampler());

    proposed.final_energy = -5;
    const Presolved model = finish();
    CHECK_FALSE(model.is_exact);
    CHECK(model.values == Domain(3, kReplaced));
    CHECK(model.terms->offset == -5);
    CHECK_FALSE(model.lower_bound());
}

TEST_CASE("a very wide row is not squared for a caller that needs no terms") {
    const std::vector<double> ones(4000, 1);
    Job job = job_for({"fix"});
    job.needs_terms = false;
    const Presolved model = reduce(cqm_input(qubo(ones), {constraint(ones, 7, 7)}), job);
    CHECK(model.report.stop == Stop::kTooWide);
    CHECK_FALSE(model.view());
}

TEST_CASE("one presolved model can be written with and without its decided variables") {
    const Terms terms = qubo({9, -1, -1}, {{1, 0, 1}, {2, 1, 2}});
    Job job = job_for({"fix"});
    const Presolved model = reduce(bqm_input(terms), job);
    REQUIRE(model.values == Domain{0, kFree, kFree});
    CHECK(write(model, job).terms->linear[0] > 0);
    job.drop_fixed = true;
    CHECK(write(model, job).terms->linear == std::vector<double>{-1, -1});
}

}  // namespace
}  // namespace poset
