// A search for good states: most items keep the incumbent's values, and a tree tries the rest.
#pragma once

#include <array>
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
    std::size_t turn_ = 0;
    // For each kind, the share of its items to leave free. It follows what a tree can finish.
    std::array<double, 2> shares_{0.3, 0.3};
};

}  // namespace poset
