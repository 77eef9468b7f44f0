// What two moves do together, beyond what each does alone.
//
// In the objective that is exactly a coupling. So it is in a row whose cost is a plain square. For
// any other row it is exact for the pair, but three moves may do what no two of them do.
#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "decompose/move_pool.hpp"

namespace poset {

struct Interaction {
    Index move;
    bool is_conflict;  // whether the two overlap, or together break a given constraint
    double coupling;
};

class InteractionFinder {
  public:
    InteractionFinder(const Walk& walk, const MovePool& pool);

    // A move's interactions, valid until the next call. Those in rows are found only with the moves
    // that have been admitted, since a wide row would join every pair of the pool.
    Span<Interaction> of(Index move);
    void admit(Index move);
    void dismiss_all() { rows_.clear(); }

    double work() const { return work_; }  // so far, in Budget's units

  private:
    // The admitted moves that shift a row.
    struct RowUse {
        std::vector<Weight> shifts;
        double least = 0;
        double most = 0;
    };

    Interaction& with(Index move);
    void add_row(const Weight& shift, const RowUse& use);
    Change second_difference(const Weight& shift, double other) const;

    const Walk* walk_;
    const MovePool* pool_;
    std::unordered_map<Index, RowUse> rows_;
    std::vector<Interaction> found_;
    std::vector<Index> places_;  // of each move in `found_`, if it is there
    double work_ = 0;
};

}  // namespace poset
