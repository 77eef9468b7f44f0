#include "rules/graph/reductions.hpp"

#include <optional>
#include <vector>

#include "graph/constants.hpp"

namespace poset {
namespace {

void merge(GraphWorkspace& work, std::optional<Equivalence> pair) {
    if (pair) work.kernel.merge(*pair);
}

template <Index kDegree>
void low_degree(GraphWorkspace& work, Index vertex, Budget& /*budget*/) {
    work.sets.try_vertex(vertex, kDegree);
}

void heavy_edge(GraphWorkspace& work, Index vertex, Budget& /*budget*/) {
    merge(work, find_heavy_edge(work.kernel.graph(), vertex));
}

void adjacent_twins(GraphWorkspace& work, Index vertex, Budget& budget) {
    merge(work, work.similarity.find_adjacent(vertex, budget));
}

void apart_twins(GraphWorkspace& work, Index vertex, Budget& budget) {
    merge(work, work.similarity.find_non_adjacent(vertex, budget));
}

void narrow_sets(GraphWorkspace& work, Budget& budget) { work.sets.try_narrow_sets(budget); }

template <std::vector<Equivalence> (*kFind)(Kernel&, Budget&, Execution&)>
void merge_all(GraphWorkspace& work, Budget& budget) {
    for (const Equivalence pair : kFind(work.kernel, budget, work.execution)) {
        work.execution.checkpoint(work.kernel.num_removed());
        budget.spend(kWorkPerMerge);
        work.kernel.merge(pair);
    }
}

}  // namespace

Span<GraphReduction> all_graph_reductions() {
    constexpr WorkAllowance kUnlimited{Magnitudes::kInfinity, 0, 0, false};
    // The order is their priority. The star-triangle transform raises its neighbours' degrees, so
    // it follows what does not. Breaking the symmetry comes late, since it gives the ground edges
    // and the ground cannot be eliminated.
    static const std::vector<GraphReduction> reductions{
        {"eliminate", "chain", kUnlimited, low_degree<2>, nullptr},
        {"merge", "heavy_edge", kUnlimited, heavy_edge, nullptr},
        {"eliminate", "star", kUnlimited, low_degree<3>, nullptr},
        {"merge", "adjacent_twins", {1e8, 100, 5e4, true}, adjacent_twins, nullptr},
        {"merge", "apart_twins", {5e7, 30, 5e4, true}, apart_twins, nullptr},
        {"merge", "symmetry", {5e7, 50, 1e3, false}, nullptr, merge_all<break_flip_symmetry>},
        {"eliminate", "narrow_set", {2e8, 500, 2e3, true}, nullptr, narrow_sets},
        {"merge", "heavy_cut", {1e8, 0, 5e4, true}, nullptr, merge_all<find_heavy_cuts>},
    };
    return reductions;
}

}  // namespace poset
