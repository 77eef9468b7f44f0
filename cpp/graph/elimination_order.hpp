// An order in which to minimise over vertices one at a time, by least degree.
//
// Taking a vertex out joins its neighbours to each other. Those that it has at that moment are its
// bag, and its table has an entry for each of their states.
#pragma once

#include <vector>

#include "graph/meter.hpp"
#include "graph/spin_graph.hpp"

namespace poset {

constexpr Index kWidestBag = 21;

struct Bucket {
    Index vertex;
    std::vector<Index> bag;
};

// Orders the vertices of `members`, which must ascend, until every bag would be too wide or the
// work runs out. Hubs are left out.
std::vector<Bucket> order_by_least_degree(const SpinGraph& graph, Span<Index> members,
                                          Meter& meter);

}  // namespace poset
