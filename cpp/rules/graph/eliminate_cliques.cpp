// Eliminating a clique that can always balance its neighbours (Ferizovic et al.).
//
// Let every member of C be joined to each other member and to each vertex of N, and to nothing
// else, by a weight of -w < 0, after any change of signs. With c and n for the sums of the spins in
// C and N, the energy of those edges is
//
//     w (c^2 - |C|) / 2 + w c n  =  w ((c + n)^2 - |C| - |N|) / 2  -  w (the sum of s s' in N).
//
// If |N| <= |C| + 1, let the members in turn oppose the sum so far. Its size falls by one with
// each until it is 0 or 1, and stays so. It ends at the least that parity allows, whatever n is.
// What is left is a constant and a weight of +w on each pair in N, which are no more pairs than
// C had edges to N.

#include <algorithm>

#include "graph/constants.hpp"
#include "rules/graph/eliminate.hpp"

namespace poset {
namespace {

// Whether the far end of an edge has the vertex's own row, with the signs that make a clique.
bool is_member(SpinGraph& graph, Index vertex, const Arc& edge, Budget& budget) {
    if (edge.to == graph.ground() || graph.degree(edge.to) != graph.degree(vertex)) return false;
    const Span<Arc> row = graph.row(edge.to);
    return std::all_of(row.begin(), row.end(), [&](const Arc& arc) {
        budget.spend(kWorkPerLookup);
        return arc.to == vertex ||
               graph.weight(vertex, arc.to) == arc.weight.negated_if(edge.weight.is_positive());
    });
}

}  // namespace

void try_unit_clique(Kernel& kernel, Index vertex, Budget& budget) {
    SpinGraph& graph = kernel.graph();
    const Span<Arc> row = graph.row(vertex);
    if (row.empty() || vertex == graph.ground()) return;
    const FixedPoint unit = row[0].weight.magnitude();
    budget.spend(kWorkPerFollowedArc * static_cast<double>(row.size()));
    const auto is_unit = [&](const Arc& arc) { return arc.weight.magnitude() == unit; };
    if (!std::all_of(row.begin(), row.end(), is_unit)) return;

    // The literals that count as +1: first those of N, and in the end those of C after them.
    std::vector<Index> literals;
    std::vector<Index> members{literal_of(vertex, true)};
    for (const Arc& arc : row) {
        (is_member(graph, vertex, arc, budget) ? members : literals)
            .push_back(literal_of(arc.to, arc.weight.is_negative()));
        if (2 * literals.size() > row.size() + 2) return;
    }
    const std::size_t outside = literals.size();
    literals.insert(literals.end(), members.begin(), members.end());

    for (std::size_t pair = 0; pair < literals.size() / 2; ++pair) graph.add_constant(-unit);
    std::vector<Index> against;
    for (std::size_t place = literals.size(); place-- > outside;) {
        against.clear();
        for (std::size_t k = 0; k < place; ++k)
            against.push_back(literals[k] ^ literals[place] % 2);
        kernel.replace_by_majority(literals[place] / 2, against);
    }
    for (std::size_t first = 0; first < outside; ++first) {
        for (std::size_t second = 0; second < first; ++second) {
            graph.add(literals[first] / 2, literals[second] / 2,
                      unit.negated_if(literals[first] % 2 != literals[second] % 2));
        }
    }
}

}  // namespace poset
