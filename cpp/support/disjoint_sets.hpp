// Union-find. Each set is named by its least member.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "support/types.hpp"

namespace poset {

class DisjointSets {
  public:
    explicit DisjointSets(std::size_t count) : parents_(count) {
        std::iota(parents_.begin(), parents_.end(), 0);
    }

    Index find(Index member) {
        while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
        return member;
    }

    void join(Index a, Index b) {
        a = find(a);
        b = find(b);
        parents_[std::max(a, b)] = std::min(a, b);
    }

  private:
    std::vector<Index> parents_;
};

}  // namespace poset
