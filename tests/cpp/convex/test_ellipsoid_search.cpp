#include <doctest/doctest.h>

#include "convex/ellipsoid_search.hpp"
#include "convex/plain_lapack.hpp"
#include "helpers.hpp"

namespace poset {
namespace {

TEST_CASE("the search closes on an optimum") {
    Random random(27);
    const Lapack lapack(plain_cholesky, plain_inverse);
    for (int trial = 0; trial < 20; ++trial) {
        const Terms terms = random_terms(random, 10, 0.9);
        const Problem problem(without_rows(terms.view(), 0, unlimited()), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const Quadratic quadratic(problem, find_coordinates(problem, true, unlimited()),
                                  unlimited());
        SearchState search(problem, {}, {}, 0);
        search.offer(State(10));
        Budget budget(1e9);
        EllipsoidSearch(search, quadratic, lapack, unlimited()).narrow(budget);
        REQUIRE(search.is_closed());
        REQUIRE(energy_of(terms, search.decisions()) == minimum(terms));
    }
}

}  // namespace
}  // namespace poset
