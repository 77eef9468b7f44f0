// "probe" and "convex", each alone on a model that it is for.
#include <doctest/doctest.h>

#include "convex/plain_lapack.hpp"
#include "rules/outcome.hpp"

namespace poset {
namespace {

TEST_CASE("probe: the cheapest cover of a triangle is found, though its relaxation is all halves") {
    const Input cover = cqm_input(
        qubo({4, 5, 6}),
        {constraint({1, 1, 0}, 1, 2), constraint({0, 1, 1}, 1, 2), constraint({1, 0, 1}, 1, 2)});
    const Presolved model = reduce(cover, job_for({"probe"}));
    CHECK(first_values(model, 3) == State{1, 1, 0});
    CHECK(model.lower_bound() == 4 + 5);
}

TEST_CASE("probe: a one-hot row is read from a BQM's couplings") {
    // 20 (x + y + z - 1)^2 over costs of 5, 2 and 7.
    const Terms choice = qubo({5 - 20, 2 - 20, 7 - 20}, {{1, 0, 40}, {2, 0, 40}, {2, 1, 40}});
    const Presolved model = reduce(bqm_input(choice), job_for({"probe"}));
    CHECK(model.values == Domain{0, 1, 0});
    CHECK(model.report.penalties.counts[static_cast<std::size_t>(Kind::kEquality)] == 1);
}

TEST_CASE("convex: least squares is solved") {
    // (3 x + y - z - 2)^2 + (x - 2 y + 2 z - 3)^2 + (y + z - 1)^2, less its constant of 14.
    const Terms squares = qubo({-8, 12, -4}, {{1, 0, 2}, {2, 0, -2}, {2, 1, -8}});
    Job job = job_for({"convex"});
    job.settings.solvers.lapack = [] { return Lapack(plain_cholesky, plain_inverse); };
    const Presolved model = reduce(bqm_input(squares), job);
    CHECK(model.values == Domain{1, 0, 1});
    CHECK(model.upper_bound() == -14);
}

}  // namespace
}  // namespace poset
