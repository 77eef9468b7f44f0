// The tests of "merge". Each finds ties that some optimum obeys, and has its proof in its file.
//
// Merging leaves exactly the states that obey the tie, at the energies they had. So the minimum
// stays, and every state restores to one of the same energy.
#pragma once

#include <cstdint>
#include <optional>
#include <unordered_map>
#include <vector>

#include "graph/kernel.hpp"
#include "graph/meter.hpp"
#include "graph/sharing.hpp"

namespace poset {

// These find one tie, which must be applied before they are asked again.

std::optional<Tie> find_heavy_edge(const SpinGraph& graph, Index vertex);
std::optional<Tie> find_triangle(SpinGraph& graph, Index vertex, Meter& meter);

class RowTest {
  public:
    explicit RowTest(SpinGraph& graph) : graph_(&graph) {}

    // With a neighbour, and with a vertex that is none.
    std::optional<Tie> find_adjacent(Index vertex, Meter& meter);
    std::optional<Tie> find_apart(Index vertex, Meter& meter);

  private:
    std::optional<Tie> test(Index u, Index v, Quanta coupling, Meter& meter);
    std::optional<Index> find_same_row(Index vertex, Meter& meter);

    SpinGraph* graph_;
    std::vector<Burden> alike_;
    std::vector<Burden> unlike_;
    std::vector<Index> candidates_;
    std::unordered_map<std::uint64_t, Index> rows_by_hash_;
};

// These find ties that one optimum obeys all together.

std::vector<Tie> find_symmetric_parts(Kernel& kernel, Meter& meter);
std::vector<Tie> find_heavy_cuts(Kernel& kernel, Meter& meter);
std::vector<Tie> find_by_probing(Kernel& kernel, Meter& meter);

}  // namespace poset
