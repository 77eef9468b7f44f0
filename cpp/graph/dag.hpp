// Directed acyclic graphs given as lists of pairs.
#pragma once

#include <vector>

#include "support/execution.hpp"
#include "support/types.hpp"

namespace poset {

// The variables along one cycle, or none if there is no cycle.
std::vector<Index> find_cycle(Index num_variables, Span<Pair> pairs, Execution& execution);

// The pairs that no chain of other pairs implies. Throws if there is a cycle.
std::vector<Pair> transitive_reduction(Index num_variables, Span<Pair> pairs, Execution& execution);

}  // namespace poset
