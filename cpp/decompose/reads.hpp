// Applies a sampler's reads of a sub-model to the state.
//
// Each connected part of the sub-model takes its best read. The moves that are chosen there fall
// into connected *clusters*, which do not interact, and each is made if it does not raise the
// energy. The judge is the whole model and not the sub-model, so no read, however wrong, can make
// a feasible state infeasible.
#pragma once

#include "decompose/sub_model.hpp"

namespace poset {

// `reads` lie end to end, and there is at least one. A move's rebate counts as a gain.
void apply_reads(Walk& walk, const MovePool& pool, const SubModel& sub, Span<Value> reads,
                 Execution& execution);

}  // namespace poset
