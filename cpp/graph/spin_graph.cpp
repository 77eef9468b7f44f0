#include "graph/spin_graph.hpp"

#include "graph/constants.hpp"
#include "support/assert.hpp"

namespace poset {

SpinGraph::SpinGraph(Span<Index> degrees) : vertices_(degrees.size()) {
    for (std::size_t vertex = 0; vertex < degrees.size(); ++vertex) {
        vertices_[vertex].arcs.reserve(degrees[vertex]);
    }
}

std::optional<Index> SpinGraph::find(Index pivot, Index other) {
    if (degree(other) <= std::min(degree(pivot), kMostScannedArcs)) {
        for (const Arc& arc : arcs_of(other)) {
            if (arc.to == pivot) return arc.twin;
        }
        return std::nullopt;
    }
    const Span<Arc> arcs = arcs_of(pivot);
    if (degree(pivot) <= kMostScannedArcs) {
        for (Index position = 0; position < degree(pivot); ++position) {
            if (arcs[position].to == other) return position;
        }
        return std::nullopt;
    }
    std::unique_ptr<Positions>& positions = vertices_[pivot].positions;
    if (!positions) {
        positions = std::make_unique<Positions>(arcs.size());
        for (Index position = 0; position < degree(pivot); ++position) {
            positions->emplace(arcs[position].to, position);
        }
    }
    const auto found = positions->find(other);
    if (found == positions->end()) return std::nullopt;
    return found->second;
}

FixedPoint SpinGraph::weight(Index pivot, Index other) {
    const auto position = find(pivot, other);
    return position ? arcs_of(pivot)[*position].weight : FixedPoint();
}

void SpinGraph::connect(Index u, Index v, FixedPoint weight) {
    POSET_ASSERT(u != v && !weight.is_zero());
    const auto append = [&](Vertex& vertex, Index to, Index twin) {
        if (vertex.positions) vertex.positions->emplace(to, static_cast<Index>(vertex.arcs.size()));
        vertex.arcs.push_back({to, twin, weight});
        vertex.strength += weight.magnitude();
    };
    append(vertices_[u], v, degree(v));
    append(vertices_[v], u, degree(u) - 1);
    ++num_edges_;
}

void SpinGraph::add(Index pivot, Index other, FixedPoint change) {
    if (change.is_zero()) return;
    touched_.insert(touched_.end(), {pivot, other});
    const auto position = find(pivot, other);
    if (!position) {
        connect(pivot, other, change);
        return;
    }
    const Arc arc = arcs_of(pivot)[*position];
    const FixedPoint sum = arc.weight + change;
    if (sum.is_zero()) {
        erase_arc(pivot, *position);
        erase_arc(other, arc.twin);
        --num_edges_;
        return;
    }
    vertices_[pivot].arcs[*position].weight = vertices_[other].arcs[arc.twin].weight = sum;
    for (const Index end : {pivot, other}) {
        vertices_[end].strength += sum.magnitude() - arc.weight.magnitude();
    }
}

void SpinGraph::erase_arc(Index vertex, Index position) {
    Vertex& own = vertices_[vertex];
    own.strength -= own.arcs[position].weight.magnitude();
    if (own.positions) own.positions->erase(own.arcs[position].to);
    const Arc last = own.arcs.back();
    own.arcs.pop_back();
    if (position == degree(vertex)) return;
    own.arcs[position] = last;
    vertices_[last.to].arcs[last.twin].twin = position;
    if (own.positions) (*own.positions)[last.to] = position;
}

void SpinGraph::isolate(Index vertex) {
    for (const Arc& arc : arcs_of(vertex)) {
        POSET_ASSERT(arcs_of(arc.to)[arc.twin].to == vertex);
        erase_arc(arc.to, arc.twin);
        touched_.push_back(arc.to);
    }
    num_edges_ -= arcs_of(vertex).size();
    vertices_[vertex] = {};
}

}  // namespace poset
