#include <doctest/doctest.h>

#include "helpers.hpp"
#include "heuristics/moves.hpp"

namespace poset {
namespace {

// Item `size * i + j` puts i in place j.
Problem permutations(Random& random, Index size) {
    std::vector<GivenRow> rows(2 * size, {{{}, 1, 1}});
    for (Index item = 0; item < size * size; ++item) {
        rows[item / size].limits.weights.push_back({item, 1});
        rows[size + item % size].limits.weights.push_back({item, 1});
    }
    return {encode_given(random_terms(random, size * size, 0.2), rows, unlimited()), unlimited(),
            Problem::Slack::kAsItIs};
}

TEST_CASE("a chain in a permutation exchanges two places, or three") {
    Random random(1);
    const Index size = 9;
    const Problem problem = permutations(random, size);
    Walk walk(problem);
    for (Index place = 0; place < size; ++place) walk.flip(size * place + place);
    MoveFinder finder(problem, {1, 4}, 0);
    for (const Index item : problem.items()) {
        const Span<Link> chain = finder.chain_from(walk, item);
        REQUIRE((chain.size() == 4 || (chain.size() == 6 && walk.state()[item] == 1)));
        REQUIRE(std::abs(chain[chain.size() - 1].change.violation) < kNegligibleViolation);
        make_move(walk, chain, chain.size());
        REQUIRE(problem.model().is_feasible(walk.state()));
    }
}

TEST_CASE("a chain leaves a barred item alone") {
    Random random(2);
    const Problem problem(
        encode_given(random_terms(random, 3, 1), {{{{{0, 1}, {1, 1}, {2, 1}}, 1, 1}}}, unlimited()),
        unlimited(), Problem::Slack::kAsItIs);
    Walk walk(problem);
    walk.flip(0);
    MoveFinder finder(problem, {8, 4}, 0);
    finder.set_barred(1, true);
    CHECK(finder.chain_from(walk, 0)[1].item == 2);
    finder.set_barred(0, true);
    CHECK(finder.chain_from(walk, 2).size() == 1);
}

TEST_CASE("every beginning of a chain has its true change, with hard and soft rows") {
    Random random(3);
    for (int trial = 0; trial < 100; ++trial) {
        const RowModel model = random_row_model(random, 8, 3);
        std::vector<Row> rows = model.rows();
        rows[0].is_hard = trial % 3 == 0;
        rows[0].is_hinge = trial % 3 == 1;
        const Problem problem({model.objective(), rows, 0, unlimited()}, unlimited(),
                              Problem::Slack::kAsItIs);
        Walk walk(problem);
        MoveFinder finder(problem, {2, 4}, trial);
        for (const Index item : problem.items()) {
            const Standing before = walk.standing();
            for (const Link& link : finder.chain_from(walk, item)) {
                walk.flip(link.item);
                const Standing after = walk.standing();
                REQUIRE(after.energy - before.energy == link.change.cost + link.change.penalty);
                REQUIRE(after.violation - before.violation ==
                        doctest::Approx(link.change.violation));
            }
        }
    }
}

}  // namespace
}  // namespace poset
