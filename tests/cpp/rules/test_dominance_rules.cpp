// "order", "signed", "fix" and "constraints", each alone on a model that it is for.
#include <doctest/doctest.h>

#include "rules/outcome.hpp"

namespace poset {
namespace {

TEST_CASE("order: of two rivals, the worse is chosen only beside the better") {
    const Terms rivals = qubo({-3, -5}, {{1, 0, 6}});
    const Presolved model = reduce(bqm_input(rivals), job_for({"order"}));
    CHECK(model.terms.value().linear == std::vector<double>{-3 + 6, -5});
    CHECK(num_couplings(model) == 0);
    REQUIRE(model.relations.size() == 1);
    CHECK(model.relations[0].premise == literal_of(0, true));
    CHECK(model.relations[0].conclusion == literal_of(1, true));
}

TEST_CASE("signed: a negative coupling goes, which order must leave") {
    const Terms partners = qubo({3, 4}, {{1, 0, -9}});
    CHECK(num_couplings(reduce(bqm_input(partners), job_for({"order"}))) == 1);
    const Presolved model = reduce(bqm_input(partners), job_for({"signed"}));
    CHECK(num_couplings(model) == 0);
    CHECK(keeps_optimum(model, partners));
}

TEST_CASE("fix: one decided end of a path decides the rest") {
    const Terms path = qubo({-3, -1, -1, -1}, {{1, 0, 2}, {2, 1, 2}, {3, 2, 2}});
    const Presolved model = reduce(bqm_input(path), job_for({"fix"}));
    CHECK(model.values == Domain{1, 0, kFree, kFree});
    CHECK(keeps_optimum(model, path));
}

TEST_CASE("constraints: a lighter item of more value dominates, and a heavier one does not") {
    const auto relations = [](double first_weight) {
        const Input knapsack = cqm_input(qubo({-7, -5}), {constraint({first_weight, 4}, 0, 5)});
        return reduce(knapsack, job_for({"constraints"})).relations;
    };
    REQUIRE(relations(3).size() == 1);
    CHECK(relations(3)[0].premise == literal_of(1, true));
    CHECK(relations(3)[0].conclusion == literal_of(0, true));
    CHECK(relations(5).empty());
}

}  // namespace
}  // namespace poset
