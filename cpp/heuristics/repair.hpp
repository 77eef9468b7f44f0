// Moves a state that breaks hard rows to a feasible one nearby.
//
// A weighted local search, after Feasibility Jump (Luteberget and Sartor). Each step takes the move
// (moves.hpp) that removes violation at the least cost in objective. Where no move helps, the
// broken rows become more urgent. It stops at the first feasible state, so that the quality remains
// the sampler's.
#pragma once

#include "heuristics/walk.hpp"

namespace poset {

struct Repaired {
    Standing before;
    Standing after;
    double work = 0;
};

class Repairer {
  public:
    explicit Repairer(const Problem& problem);

    // Flips only variables that are kFree in `domain`, and no slack bit. A state that it cannot
    // mend within `effort` times the usual work stays as it was. So does a state of a model with
    // detected rows, if its energy would rise: those may be costs and no constraints.
    Repaired repair(Value* state, Span<Value> domain, double effort, Execution& execution) const;

    // Whether the caller stated the hard rows as constraints, which no energy can make up for.
    bool must_be_feasible() const { return must_be_feasible_; }

  private:
    Walk at_zero_;
    bool must_be_feasible_;
};

// Repairs `count` states, end to end, and fills in their slack. It keeps the values in `decided`
// unless it fails with them.
void repair_states(const RowModel& model, Span<Value> decided, Value* states, std::size_t count,
                   Execution& execution);

}  // namespace poset
