// Merging across a light cut (Lange, Andres and Swoboda), and by symmetry.
//
// Let a cut between u and v weigh at most 2 |J[u,v]| in magnitudes, that edge included. In a state
// that leaves the edge unsatisfied, flip one side of the cut. The edge gains 2 |J[u,v]| and the
// others lose at most as much, so some optimum satisfies the edge.
//
// Such an edge is the heaviest of its cut, so a maximum spanning forest holds it, or an equal that
// makes up the whole cut with it. That leaves one flow for each vertex, as in a Gomory-Hu tree,
// but between neighbours, and each may stop once it passes twice the edge. An edge that was found
// becomes uncuttable, so that later flips keep it satisfied.
//
// A connected component without the ground is one side of an empty cut. So any one of its spins may
// be fixed, and that of highest degree gives the most neighbours a field.

#include <algorithm>

#include "graph/constants.hpp"
#include "graph/max_flow.hpp"
#include "rules/graph/merge.hpp"
#include "support/disjoint_sets.hpp"

namespace poset {

std::vector<Equivalence> break_flip_symmetry(Kernel& kernel, Budget& budget, Execution& execution) {
    const SpinGraph& graph = kernel.graph();
    std::vector<bool> is_seen(graph.num_vertices());
    std::vector<Index> component;
    const auto explore = [&](Index start) {
        component.assign(1, start);
        is_seen[start] = true;
        for (std::size_t next = 0; next < component.size(); ++next) {
            execution.checkpoint(next);
            budget.spend(kWorkPerFollowedArc * (1 + graph.degree(component[next])));
            for (const Arc& arc : graph.arcs_of(component[next])) {
                if (!is_seen[arc.to]) component.push_back(arc.to);
                is_seen[arc.to] = true;
            }
        }
    };
    explore(graph.ground());
    std::vector<Equivalence> found;
    for (const Index vertex : kernel.live_vertices()) {
        if (is_seen[vertex]) continue;
        explore(vertex);
        const Index hub =
            *std::max_element(component.begin(), component.end(),
                              [&](Index u, Index v) { return graph.degree(u) < graph.degree(v); });
        found.push_back({graph.ground(), hub, true});
    }
    return found;
}

std::vector<Equivalence> find_heavy_cuts(Kernel& kernel, Budget& budget, Execution& execution) {
    SpinGraph& graph = kernel.graph();
    if (budget.left() < 2 * kWorkPerSortedItem * static_cast<double>(graph.num_edges())) return {};
    std::vector<FlowEdge> edges;
    edges.reserve(graph.num_edges());
    for (const Index vertex : kernel.live_vertices()) {
        execution.checkpoint(vertex);
        budget.spend(kWorkPerSortedItem / 2 * graph.degree(vertex));
        for (const Arc& arc : graph.arcs_of(vertex)) {
            if (arc.to > vertex) edges.push_back({vertex, arc.to, arc.weight.magnitude()});
        }
    }
    std::stable_sort(edges.begin(), edges.end(),
                     [](const FlowEdge& a, const FlowEdge& b) { return a.capacity > b.capacity; });

    FlowNetwork network(graph.num_vertices(), edges, budget, execution);
    DisjointSets forest(graph.num_vertices());
    std::vector<Equivalence> found;
    for (std::size_t position = 0; position < edges.size(); ++position) {
        const FlowEdge& edge = edges[position];
        if (forest.find(edge.first) == forest.find(edge.second)) continue;
        forest.join(edge.first, edge.second);
        const auto cut = network.push(edge.first, edge.second, edge.capacity.twice());
        if (!cut) break;
        network.undo();
        if (*cut > edge.capacity.twice()) continue;
        network.make_unlimited(position);
        found.push_back(
            {edge.first, edge.second, graph.weight(edge.first, edge.second).is_negative()});
    }
    return found;
}

}  // namespace poset
