#include <doctest/doctest.h>

#include "convex/ellipsoid.hpp"
#include "convex/plain_lapack.hpp"
#include "convex/sphere_decoder.hpp"
#include "helpers.hpp"

namespace poset {
namespace {

TEST_CASE("an ellipsoid holds every state under the cutoff, even from a wrong factor") {
    Random random(26);
    const Lapack lapack(plain_cholesky, plain_inverse);
    int num_tightened = 0;
    for (int trial = 0; trial < 60; ++trial) {
        const Problem problem(random_row_model(random, 6, 1, 0.8), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const Quadratic quadratic(problem, find_coordinates(problem, true, unlimited()),
                                  unlimited());
        Budget budget(1e9);
        const Slice slice = quadratic.within(quadratic.whole_box(), budget);
        const double cutoff = minimum(problem.model()) + 1;
        std::vector<double> shifts = quadratic.safe_shifts();
        for (std::size_t k = 0; k < shifts.size(); ++k)
            shifts[k] *= std::pow(slice.axes[k].range.width() / 2, 2);
        const Convexification convex =
            convexify(slice, shifts, cutoff, false, lapack, budget, unlimited()).value();
        const Lapack prover(trial % 2 == 0 ? plain_cholesky : wrong_cholesky, plain_inverse);
        const Ellipsoid ellipsoid =
            Ellipsoid::prove(slice, convex.shifts,
                             order_for_enumeration(slice, convex.inverse, budget), prover, budget)
                .value();
        REQUIRE(ellipsoid.least() <= cutoff - 1);

        std::vector<Point> listed;
        const auto visit = [&](const Point& point) {
            listed.push_back(point);
            return cutoff;
        };
        REQUIRE(enumerate(ellipsoid, quadratic.whole_box(), cutoff, visit, budget, unlimited()));
        for (const State& state : all_states(problem.num_variables())) {
            if (problem.model().energy(state).value() > cutoff) continue;
            Point point(slice.size());
            for (std::size_t k = 0; k < slice.size(); ++k) {
                const Slice::Axis& axis = ellipsoid.axes()[k];
                double value = 0;
                for (const Weight& bit : quadratic.coordinates()[axis.coordinate].bits)
                    value += bit.value * state[bit.index];
                const Range range = ellipsoid.projection(k, ellipsoid.gap(cutoff), budget);
                REQUIRE(range.low <= value);
                REQUIRE(value <= range.high);
                num_tightened += range.width() < axis.range.width() ? 1 : 0;
                point[axis.coordinate] = axis.is_slack ? axis.range.low : value;
            }
            REQUIRE(std::count(listed.begin(), listed.end(), point) == 1);
        }
    }
    CHECK(num_tightened > 30);
}

}  // namespace
}  // namespace poset
