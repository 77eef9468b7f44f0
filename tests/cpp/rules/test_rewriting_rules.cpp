// "rows", "rescale", "merge" and "eliminate", each alone on a model that it is for.
#include <doctest/doctest.h>

#include "rules/outcome.hpp"

namespace poset {
namespace {

TEST_CASE("rows: at most one of three needs no slack bit") {
    const Input choice = cqm_input(qubo({-3, -4, -5}), {constraint({1, 1, 1}, 0, 1)});
    const Presolved model = reduce(choice, job_for({"rows"}));
    CHECK(model.values == Domain{kFree, kFree, kFree, kReplaced});
    CHECK(keeps_optimum(model, *choice.rows));
}

TEST_CASE("rows: a capacity that no good state reaches is dropped") {
    const Input ample = cqm_input(qubo({-3, 4, 5, 6}), {constraint({2, 3, 4, 5}, 0, 10)});
    const Presolved model = reduce(ample, job_for({"rows"}));
    CHECK(num_free(model) == 4);
    CHECK(num_couplings(model) == 0);
    CHECK(keeps_optimum(model, *ample.rows));
}

TEST_CASE("rescale: a needlessly steep penalty is lowered") {
    const Input choice = cqm_input(qubo({5, 2, 7}), {constraint({1, 1, 1}, 1, 1, 10'000)});
    const Presolved model = reduce(choice, job_for({"rescale"}));
    CHECK(model.report.penalties.rescaled == 1);
    CHECK(model.report.penalties.strengths_after.largest < 100);
    CHECK(keeps_optimum(model, *choice.rows));
}

// Spins on a complete graph.
Terms dense_cut(Index count) {
    Terms cut;
    cut.spin = true;
    cut.linear.resize(count);
    for (Index u = 0; u < count; ++u) {
        for (Index v = 0; v < u; ++v) cut.add_coupling(u, v, (u + v) % 2 == 0 ? 5 : -6);
    }
    return cut;
}

TEST_CASE("merge: an edge that outweighs the rest of its end is contracted") {
    Terms cut = qubo({0, 0, 0}, {{1, 0, 9}, {2, 0, 1}, {2, 1, 2}});
    cut.spin = true;
    const Presolved model = reduce(bqm_input(cut), job_for({"merge"}));
    CHECK(num_free(model) == 0);
    CHECK(keeps_optimum(model, cut));
}

TEST_CASE("eliminate: a star on three neighbours becomes a triangle, and one on four stays") {
    for (const Index neighbors : {3, 4}) {
        Terms cut = dense_cut(6);
        cut.linear.push_back(0);
        for (Index v = 0; v < neighbors; ++v) cut.add_coupling(6, v, 1 + v);
        Job job = job_for({"eliminate"});
        job.settings.effort = 0;  // or bucket elimination would solve it all
        const Presolved model = reduce(bqm_input(cut), job);
        CHECK(num_free(model) == (neighbors == 3 ? 6 : 7));
        if (neighbors == 3) CHECK(keeps_optimum(model, cut));
    }
}

}  // namespace
}  // namespace poset
