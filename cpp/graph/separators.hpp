// Finds a small connected set around a vertex that has at most three neighbours.
#pragma once

#include <cstddef>
#include <vector>

#include "graph/meter.hpp"
#include "graph/spin_graph.hpp"

namespace poset {

// Each vertex that the set touches either joins it or becomes one of its neighbours. There are so
// few ways to choose three that all are tried, and no such set is missed.
class SeparatorSearch {
  public:
    explicit SeparatorSearch(const SpinGraph& graph)
        : graph_(&graph), is_reached_(graph.num_vertices()) {}

    // The members, ascending, or none. With its neighbours the set has at most `size` + 3
    // vertices. The ground is never a member.
    std::vector<Index> find(Index vertex, std::size_t size, Meter& meter);

  private:
    struct Member {
        std::size_t place;    // in `reached_`
        std::size_t reached;  // how many were reached before it joined
    };

    bool join(std::size_t place, std::size_t most_reached, Meter& meter);
    void forget_after(std::size_t count);

    const SpinGraph* graph_;
    std::vector<Index> reached_;
    std::vector<bool> is_reached_;
    std::vector<Member> members_;
};

}  // namespace poset
