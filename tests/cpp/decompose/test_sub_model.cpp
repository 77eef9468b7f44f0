#include <doctest/doctest.h>

#include <set>

#include "decompose/embed.hpp"
#include "decompose/reads.hpp"
#include "decompose/tournament.hpp"
#include "helpers.hpp"

namespace poset {
namespace {

// Three one-hot groups of three items, and a soft equality over one item of each.
Problem labelling(Random& random) {
    std::vector<GivenRow> rows(3, {{{}, 1, 1}});
    for (Index item = 0; item < 9; ++item) rows[item / 3].limits.weights.push_back({item, 1});
    rows.push_back({{{{1, 1}, {4, 2}, {8, -1}}, 1, 1}});
    const RowModel model = encode_given(random_terms(random, 9, 0.6), rows, unlimited());
    std::vector<Row> own = model.rows();
    own.back().is_hard = false;
    return {{model.objective(), own, 0, unlimited()}, unlimited(), Problem::Slack::kAsItIs};
}

WorkingGraph random_graph(Random& random, Index num_qubits, std::size_t num_couplers) {
    std::vector<Pair> couplers(num_couplers);
    for (Pair& own : couplers)
        own = {static_cast<Index>(random.below(num_qubits)),
               static_cast<Index>(random.below(num_qubits))};
    return {num_qubits, couplers};
}

TEST_CASE("a sub-model's energy is the model's change, for any moves that do not conflict") {
    Random random(1);
    for (int trial = 0; trial < 30; ++trial) {
        const Problem problem = labelling(random);
        Walk start(problem);
        for (const Index item : {0, 4, 6}) start.flip(item);
        MovePool pool(problem, Domain(9, kFree), trial);
        pool.refill(start, 9);
        const SubModel sub = choose_sub_model(start, pool, {9}, 0, random, unlimited());
        REQUIRE(sub.num_bits() >= 4);
        for (const State& read : all_states(sub.num_bits())) {
            const auto clashes = [&](const SubModel::Coupling& own) {
                return own.is_conflict && read[own.first] == 1 && read[own.second] == 1;
            };
            if (std::any_of(sub.couplings.begin(), sub.couplings.end(), clashes)) continue;
            Walk walk = start;
            for (Index bit = 0; bit < sub.num_bits(); ++bit) {
                if (read[bit] == 0) continue;
                for (const Index item : pool.items(sub.moves[bit])) walk.flip(item);
            }
            REQUIRE(walk.broken_rows().empty());
            REQUIRE(walk.standing().energy - start.standing().energy ==
                    energy_of(logical_terms(sub), read));
        }
    }
}

TEST_CASE("no read breaks a constraint or raises the energy") {
    Random random(2);
    int num_gains = 0;
    for (int trial = 0; trial < 200; ++trial) {
        const Problem problem(random_row_model(random, 10, 2), unlimited(),
                              Problem::Slack::kAsItIs);
        Walk walk(problem);
        for (int draw = 0; draw < 50 && !walk.broken_rows().empty(); ++draw)
            walk.flip(static_cast<Index>(random.below(10)));
        MovePool pool(problem, Domain(problem.num_variables(), kFree), trial);
        pool.refill(walk, 10);
        if (!walk.broken_rows().empty() || pool.size() == 0) continue;
        const WorkingGraph graph = random_graph(random, 30, 60);
        const SubModel sub = choose_sub_model(walk, pool, {30, &graph}, 0, random, unlimited());
        State reads(2 * sub.moves.size());
        for (Value& value : reads) value = static_cast<Value>(random.below(2));
        const double before = walk.standing().energy;
        apply_reads(walk, pool, sub, reads, unlimited());
        REQUIRE(walk.broken_rows().empty());
        REQUIRE(walk.standing().energy <= before);
        num_gains += walk.standing().energy < before ? 1 : 0;
    }
    CHECK(num_gains > 30);
}

TEST_CASE(
    "the embedded model is on the graph, and has the sub-model's energies if no chain breaks") {
    Random random(3);
    std::size_t longest = 0;
    for (int trial = 0; trial < 30; ++trial) {
        const Problem problem(without_rows(random_terms(random, 8, 0.7).view(), 0, unlimited()),
                              unlimited(), Problem::Slack::kAsItIs);
        const Walk walk(problem);
        MovePool pool(problem, Domain(8, kFree), trial);
        pool.refill(walk, 8);
        const WorkingGraph graph = random_graph(random, 40, 100);
        SubModel sub = choose_sub_model(walk, pool, {8, &graph}, 0, random, unlimited());
        std::fill(sub.linear.begin(), sub.linear.end(), 0);  // so that no field is clipped
        const Layout& layout = sub.layout.value();
        const std::vector<Index>& qubits = layout.qubits();
        REQUIRE(std::set<Index>(qubits.begin(), qubits.end()).size() == qubits.size());
        const Terms terms = embed(sub, {}, 5);
        for (std::size_t edge = 0; edge < terms.biases.size(); ++edge) {
            const Span<Index> others = graph.neighbours(qubits[terms.rows[edge]]);
            REQUIRE(std::count(others.begin(), others.end(), qubits[terms.columns[edge]]) == 1);
        }
        const double at_zero = energy_of(terms, State(qubits.size()));
        for (const State& read : all_states(sub.num_bits())) {
            State spins;
            for (const Index qubit : qubits) spins.push_back(read[layout.owner(qubit)]);
            REQUIRE(energy_of(terms, spins) - at_zero ==
                    doctest::Approx(energy_of(logical_terms(sub), read)));
            REQUIRE(unembed(layout, spins).reads == read);
        }
        for (Index bit = 0; bit < sub.num_bits(); ++bit)
            longest = std::max(longest, layout.chain(bit).size());
    }
    CHECK(longest > 2);
}

TEST_CASE("a triangle needs a chain on a ring, and finds no room on a path") {
    std::vector<Pair> couplers{{0, 1}, {1, 2}, {2, 3}, {3, 4}};
    for (const bool is_ring : {false, true}) {
        if (is_ring) couplers.push_back({4, 0});
        const WorkingGraph graph(5, couplers);
        Layout layout(graph);
        Random random(4);
        REQUIRE(layout.place({}, random));
        REQUIRE(layout.place(std::vector<Index>{0}, random));
        CHECK(layout.place(std::vector<Index>{0, 1}, random) == is_ring);
        CHECK(layout.qubits().size() == (is_ring ? 5 : 2));
    }
}

TEST_CASE("windows take turns until every item has had one") {
    Random random(5);
    const Problem problem(without_rows(random_terms(random, 50, 0.05).view(), 0, unlimited()),
                          unlimited(), Problem::Slack::kAsItIs);
    const Walk walk(problem);
    MovePool pool(problem, Domain(50, kFree), 0);
    std::set<Index> seen;
    for (int turn = 0; turn < 5; ++turn) {
        pool.refill(walk, 10);
        REQUIRE(pool.size() < 20);
        for (Index move = 0; move < pool.size(); ++move) seen.insert(pool.items(move)[0]);
    }
    CHECK(seen.size() == 50);
}

TEST_CASE("a tournament's winner has the least score") {
    Random random(6);
    std::vector<double> scores(77);
    Tournament tournament(scores);
    for (int step = 0; step < 300; ++step) {
        const auto player = static_cast<Index>(random.below(scores.size()));
        const double amount = draw(random, -3, 3);
        scores[player] += amount;
        tournament.add(player, amount);
        REQUIRE(scores[tournament.winner()] == *std::min_element(scores.begin(), scores.end()));
    }
}

}  // namespace
}  // namespace poset
