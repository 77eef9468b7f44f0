// Eliminating a set with at most three neighbours (Charfreitag et al.).
//
// The least energy of the set's edges is a function of the neighbours' spins, which stays the same
// when they all flip. It thus has four values, and a constant and three couplings among the
// neighbours match any four. The ground counts as a neighbour.
//
// Those couplings are half of a sum of three cuts, and each cut is half a difference of energies.
// Every energy of a kernel is an energy of the graph that it came from. There all weights were
// even, so these divisions leave no remainder, however many steps follow each other.
//
// The set takes at least one edge from each neighbour with it, so edges never grow in number.

#include <algorithm>
#include <array>

#include "graph/constants.hpp"
#include "graph/elimination_order.hpp"
#include "rules/graph/eliminate.hpp"

namespace poset {
namespace {

// Any function of three spins that is the same when all flip is a quadratic. With four it is not.
constexpr std::size_t kMostNeighbors = 3;

// The table over all of a set's neighbours, from the one in which the first is held at +1.
Index with_first_free(Index held, std::size_t count) {
    Index table = 0;
    for (Index bits = 0; bits < 1 << count; ++bits) {
        const bool flipped = bits % 2 == 0;
        const Index state = (flipped ? ~bits : bits) >> 1 & ((1 << (count - 1)) - 1);
        table |= ((held >> state & 1) ^ (flipped ? 1 : 0)) << bits;
    }
    return table;
}

}  // namespace

void SetEliminator::replace(Span<Index> members) {
    SpinGraph& graph = kernel_->graph();
    const std::vector<Index>& neighbors = minima_.neighbors;
    const bool is_held = neighbors.empty() || neighbors[0] == graph.ground();
    const std::size_t skipped = is_held && !neighbors.empty() ? 1 : 0;
    const Span<Index> inputs(neighbors.data() + skipped, neighbors.size() - skipped);
    for (std::size_t k = 0; k < members.size(); ++k) {
        const Index values = minima_.best_values[k];
        kernel_->replace_by_table(members[k], inputs,
                                  is_held ? values & ((1 << (1 << inputs.size())) - 1)
                                          : with_first_free(values, inputs.size()));
    }

    // The cut around each neighbour, and for each the coupling of the other two.
    const std::array<FixedPoint, Minima::kStates>& energies = minima_.energies;
    const FixedPoint aligned = energies[0b11];
    const std::array<FixedPoint, 3> cuts{(energies[0b00] - aligned).half(),
                                         (energies[0b10] - aligned).half(),
                                         (energies[0b01] - aligned).half()};
    const FixedPoint total = (cuts[0] + cuts[1] + cuts[2]).half();
    graph.add_constant(aligned + total);
    for (std::size_t second = 1; second < neighbors.size(); ++second) {
        for (std::size_t first = 0; first < second; ++first) {
            graph.add(neighbors[first], neighbors[second], total - cuts[3 - first - second]);
        }
    }
}

void SetEliminator::try_vertex(Index vertex, Index most_neighbors) {
    const SpinGraph& graph = kernel_->graph();
    if (graph.degree(vertex) > most_neighbors || vertex == graph.ground()) return;
    minimize(graph, vertex, minima_);
    replace({&vertex, 1});
}

// Walks up the elimination tree, in which a vertex's parent is the first of its bag to be
// eliminated. A subtree has no neighbours but its root's bag, also once a set within it is
// eliminated.
void SetEliminator::try_narrow_sets(Budget& budget) {
    const SpinGraph& graph = kernel_->graph();
    const std::vector<Bucket> order =
        minimum_degree_order(graph, kernel_->live_vertices(), budget, *execution_);
    const auto count = static_cast<Index>(order.size());
    std::vector<Index> places(graph.num_vertices(), count);
    for (Index place = 0; place < count; ++place) places[order[place].vertex] = place;

    // Of what is left below each place. The last entry stands for the vertices outside the order.
    std::vector<double> costs(count + 1);
    std::vector<std::vector<Index>> children(count + 1);
    std::vector<Index> members;
    const auto eliminate_below = [&](Index top) {
        members.assign(1, top);
        for (std::size_t next = 0; next < members.size(); ++next) {
            const std::vector<Index>& more = children[members[next]];
            members.insert(members.end(), more.begin(), more.end());
        }
        std::sort(members.begin(), members.end());
        for (Index& member : members) member = order[member].vertex;
        if (costs[top] > kWorkPerCheckpoint) execution_->checkpoint();
        if (!minimize(graph, members, minima_, budget, *execution_)) return false;
        replace(members);
        return true;
    };
    for (Index place = 0; place < count; ++place) {
        execution_->checkpoint(place);
        const std::vector<Index>& bag = order[place].bag;
        budget.spend(kWorkPerMarkedArc * static_cast<double>(bag.size()));
        costs[place] += bucket_cost(bag.size(), children[place].size());
        if (bag.size() <= kMostNeighbors && costs[place] < budget.left()) {
            if (eliminate_below(place)) continue;
            costs[place] = Magnitudes::kInfinity;
        }
        Index parent = count;
        for (const Index neighbor : bag) parent = std::min(parent, places[neighbor]);
        costs[parent] += costs[place];
        children[parent].push_back(place);
    }
}

}  // namespace poset
