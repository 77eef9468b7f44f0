// A model as a weighted graph that can be changed in place:
//
//     E(s) = constant - sum of J[u,v] s[u] s[v],    each s[v] being -1 or +1.
//
// A field is an edge to one more vertex, the ground. E is the same when all spins flip, so proofs
// may treat the ground as any other vertex, while states are read with the ground at +1.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "graph/fixed_point.hpp"
#include "support/types.hpp"

namespace poset {

struct Arc {
    Index to;
    Index twin;  // the position of the reverse arc among those of `to`
    FixedPoint weight;
};

class SpinGraph {
  public:
    // The last vertex is the ground. `degrees` only reserves room.
    explicit SpinGraph(Span<Index> degrees);

    Index num_vertices() const { return static_cast<Index>(vertices_.size()); }
    Index ground() const { return num_vertices() - 1; }
    std::size_t num_edges() const { return num_edges_; }
    std::size_t num_couplings() const { return num_edges_ - arcs_of(ground()).size(); }

    // In no particular order, and without zeros. Any change to the graph voids it.
    Span<Arc> arcs_of(Index vertex) const { return vertices_[vertex].arcs; }
    Index degree(Index vertex) const { return static_cast<Index>(arcs_of(vertex).size()); }
    // The sum of the magnitudes of a vertex's arcs.
    FixedPoint strength(Index vertex) const { return vertices_[vertex].strength; }
    FixedPoint constant() const { return constant_; }

    // These take constant time. If both vertices have many arcs, those of `pivot` get an index.
    FixedPoint weight(Index pivot, Index other);
    void add(Index pivot, Index other, FixedPoint change);

    // Adds an edge that is not there yet, and does not count as a change.
    void connect(Index u, Index v, FixedPoint weight);
    void isolate(Index vertex);
    void add_constant(FixedPoint change) { constant_ += change; }

    // The ends of the edges that changed. The reader clears it.
    std::vector<Index>& touched() { return touched_; }

  private:
    using Positions = std::unordered_map<Index, Index>;

    struct Vertex {
        std::vector<Arc> arcs;
        FixedPoint strength;
        std::unique_ptr<Positions> positions;
    };

    // The position of `other` among the arcs of `pivot`.
    std::optional<Index> find(Index pivot, Index other);
    void erase_arc(Index vertex, Index position);

    std::vector<Vertex> vertices_;
    std::vector<Index> touched_;
    std::size_t num_edges_ = 0;
    FixedPoint constant_;
};

}  // namespace poset
