// Exact maximum flows in an undirected network, made for many small queries.
//
// Dinic's algorithm with a bidirectional breadth-first search, so that a flow between near nodes
// stays near them. Undoing a query's flow costs no more than pushing it did.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "graph/fixed_point.hpp"
#include "support/budget.hpp"
#include "support/execution.hpp"
#include "support/types.hpp"

namespace poset {

struct FlowEdge {
    Index first;
    Index second;
    FixedPoint capacity;
};

class FlowNetwork {
  public:
    // More than any flow that the edges' own capacities allow.
    static FixedPoint unlimited() { return FixedPoint(8 * FixedPoint::kLargestTotal); }

    FlowNetwork(Index num_nodes, Span<FlowEdge> edges, Budget& budget, Execution& execution);

    // Pushes flow until no more fits or it exceeds `enough`. Returns none if the work runs out.
    std::optional<FixedPoint> push(Index source, Index sink, FixedPoint enough);

    // Takes back all flow.
    void undo();

    // No minimum cut will separate this edge's ends. There must be no flow.
    void make_unlimited(std::size_t edge);

  private:
    struct ResidualArc {
        Index to;
        Edge twin;
        FixedPoint residual;
    };
    struct Push {
        Edge arc;
        FixedPoint amount;
    };

    // Nodes by their distance from the source, or to the sink.
    struct Side {
        std::vector<Index> nodes;
        std::size_t layer = 0;       // where the outermost layer starts
        std::size_t layer_size = 0;  // its arcs
        Index label = 0;             // and its label
    };

    Span<ResidualArc> arcs(Index node) const {
        return {arcs_.data() + starts_[node], starts_[node + 1] - starts_[node]};
    }
    // Counts the work of scanning a node with so many arcs. Throws if the work must stop.
    void count_step(std::size_t num_arcs);
    void label(Side& side, Index node, Index mark);
    bool grow(Side& side, Index direction);
    bool build_level_graph(Index source, Index sink);
    FixedPoint blocking_flow(Index source, Index sink, FixedPoint enough);
    FixedPoint augment_path();
    void move(Edge arc, FixedPoint amount);

    Budget* budget_;
    Execution* execution_;
    std::size_t steps_ = 0;
    std::vector<Edge> starts_;
    std::vector<ResidualArc> arcs_;
    std::vector<Edge> edge_arcs_;
    std::vector<Index> labels_;  // 1, 2, ... from the source, -1, -2, ... from the sink, or 0
    std::vector<Edge> next_;     // the first arc of a node that may still lead on
    Side ahead_;
    Side behind_;
    std::vector<Edge> path_;
    std::vector<Push> pushed_;
};

}  // namespace poset
