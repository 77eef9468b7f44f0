#include <doctest/doctest.h>

#include "detect/detectors.hpp"
#include "detect/planted.hpp"

namespace poset {
namespace {

TEST_CASE("the linear biases tell a conflict from each cardinality") {
    const std::vector<Weight> members = weights_from(0, {1, 1, 1, 1, 1, 1});
    for (const double constant : {-0.5, -1.0, -4.0}) {
        Planted planted = with_costs(6);
        planted.add_square(members, constant, 100);
        Remainder rest = planted.remainder();
        rest.take({members, 100});
        fit_constants(rest);
        CHECK(rest.squares()[0].constant == constant);
    }
}

}  // namespace
}  // namespace poset
