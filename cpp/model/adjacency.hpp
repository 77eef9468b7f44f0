// Each variable's couplings, sorted by neighbour.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "model/terms.hpp"
#include "support/buffer.hpp"
#include "support/execution.hpp"

namespace poset {

struct Neighbor {
    Index variable;
    Edge edge;
    double bias;
};

class Adjacency {
  public:
    // Takes the couplings whose `fates` entry is zero; `degrees` counts them by variable.
    Adjacency(const TermsView& terms, Span<Edge> row_starts, Span<std::uint8_t> fates,
              Span<Index> degrees, Execution& execution);

    Span<Neighbor> operator[](Index variable) const {
        return {entries_.data() + rows_[variable].begin,
                rows_[variable].end - rows_[variable].begin};
    }

    template <class Dead>
    void erase_if(Index variable, Dead is_dead) {
        Row& row = rows_[variable];
        Neighbor* const base = entries_.data();
        row.end = std::remove_if(base + row.begin, base + row.end, is_dead) - base;
    }

  private:
    struct Row {
        std::size_t begin;
        std::size_t end;
    };

    Buffer<Neighbor> entries_;
    std::vector<Row> rows_;
};

}  // namespace poset
