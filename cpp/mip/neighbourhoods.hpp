// Large neighbourhood search, after RINS: most items keep the incumbent's values, and a tree tries
// the rest. If those are few, they are cut out as a sub-MIP, so that a node costs in proportion to
// them alone. Otherwise the search's own tree is quicker, with its warm start and its pseudocosts.
#pragma once

#include <vector>

#include "mip/constants.hpp"
#include "mip/tree.hpp"
#include "support/random.hpp"

namespace poset {

class Neighbourhoods {
  public:
    Neighbourhoods(SearchState& search, Tree& tree, SolverChoice solvers, Execution& execution);

    // Searches one. `root` and `primal` are of the relaxation of the whole domain.
    void search(const LinearBound& root, const std::vector<double>& primal, Budget& budget);

  private:
    // One way to choose the free items. The ways get equal work, as neither suits every model.
    struct Strategy {
        NeighbourhoodFocus focus;
        double share;  // of the undecided items to free, which follows what a tree can finish
        double work = 0;
    };

    Domain choose(const Strategy& strategy, const LinearBound& root,
                  const std::vector<double>& primal, Budget& budget);
    // These return whether every tree was finished.
    bool solve_in_place(Domain neighbourhood, Budget& budget);
    bool solve_as_sub_mip(const Domain& neighbourhood, Budget& budget);
    bool improve(const Problem& problem, State& state, Budget& budget);

    SearchState* search_;
    Tree* tree_;
    SolverChoice solvers_;
    Execution* execution_;
    std::vector<Strategy> strategies_;
    Random random_{2};
};

}  // namespace poset
