// A search for good states: most items keep the incumbent's values, and a tree tries the rest.
#pragma once

#include <vector>

#include "bounds/tree.hpp"
#include "support/random.hpp"

namespace poset {

class Neighbourhoods {
  public:
    Neighbourhoods(Narrowing& narrowing, Tree& tree) : narrowing_(&narrowing), tree_(&tree) {}

    // Searches one. `root` and `primal` are of the relaxation of the whole domain.
    void search(const LinearBound& root, const std::vector<double>& primal, Budget& budget);

  private:
    Narrowing* narrowing_;
    Tree* tree_;
    Random random_{2};
    double share_ = 0.3;  // of the items to leave free, which follows what a tree can finish
};

}  // namespace poset
