// The reductions of "merge". Each finds equivalences between spins that some optimum obeys, and has
// its proof in its file.
//
// Merging leaves exactly the states that obey the equivalence, at the energies they had. So the
// minimum stays, and every state restores to one of the same energy.
#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "graph/kernel.hpp"
#include "graph/partition.hpp"
#include "support/budget.hpp"

namespace poset {

// These find one equivalence, which must be applied before they are asked again.

std::optional<Equivalence> find_heavy_edge(const SpinGraph& graph, Index vertex);

// Compares the weighted neighbourhoods of two vertices.
class SimilarityTest {
  public:
    SimilarityTest(SpinGraph& graph, Execution& execution)
        : graph_(&graph), execution_(&execution), places_(graph.num_vertices()) {}

    std::optional<Equivalence> find_adjacent(Index vertex, Budget& budget);
    std::optional<Equivalence> find_non_adjacent(Index vertex, Budget& budget);

  private:
    void index_neighbors(Index vertex);
    const Arc* arc_to(Index other) const;
    void list_shared_neighbors(Index other, Budget& budget);
    std::optional<Equivalence> test(Index other, FixedPoint coupling, Budget& budget);
    void list_candidates(Budget& budget);
    std::uint64_t hash_arcs(Budget& budget) const;

    SpinGraph* graph_;
    Execution* execution_;
    Index vertex_ = 0;
    std::vector<Index> places_;  // among the arcs of `vertex_`; stale for other vertices
    std::vector<Loads> alike_;
    std::vector<Loads> unlike_;
    std::vector<Index> candidates_;
    std::unordered_map<std::uint64_t, Index> vertices_by_hash_;
};

// These find equivalences that one optimum obeys all together.

std::vector<Equivalence> break_flip_symmetry(Kernel& kernel, Budget& budget, Execution& execution);
std::vector<Equivalence> find_heavy_cuts(Kernel& kernel, Budget& budget, Execution& execution);

}  // namespace poset
