// The anneals on which penalties are tried out.
#pragma once

#include <vector>

#include "model/row_model.hpp"
#include "tune/replica_annealing.hpp"

namespace poset {

// Short ones for a round of tuning, and longer ones to decide between the best rounds. Less effort
// shortens them, and more adds reads. The temperatures are left to the caller.
ReplicaRun round_anneals(const RowModel& model, double effort);
ReplicaRun final_anneals(const RowModel& model, double effort);

// The reads of a model as it is, from the final anneals. `values` is kFree for its variables.
std::vector<State> trial_reads(const RowModel& model, Span<Value> values, double effort,
                               Execution& execution);

}  // namespace poset
