// The steps of "eliminate". Each has its proof in its file.
//
// A step replaces some vertices by the least energy that they can have for each state of the rest,
// and records values that reach it. So the minimum stays, and every state restores to one of the
// same energy. No step leaves more couplings than it found, since those cost qubits.
#pragma once

#include "graph/bucket_elimination.hpp"
#include "graph/kernel.hpp"
#include "support/budget.hpp"

namespace poset {

// Sets with at most three neighbours.
class SetEliminator {
  public:
    SetEliminator(Kernel& kernel, Execution& execution)
        : kernel_(&kernel), execution_(&execution) {}

    // The vertex alone.
    void try_vertex(Index vertex, Index most_neighbors);
    // Sets of any size whose treewidth is low enough, whole components included.
    void try_narrow_sets(Budget& budget);

  private:
    void replace(Span<Index> members);

    Kernel* kernel_;
    Execution* execution_;
    Minima minima_;
};

}  // namespace poset
