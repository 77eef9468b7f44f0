// The rules' whole work, from the caller's model to the presolved one.
#pragma once

#include <memory>

#include "model/presolved.hpp"
#include "presolve/job.hpp"

namespace poset {

Presolved reduce(Input input, const Job& job);

// The rows that can be read out of a model's penalties, or null.
std::shared_ptr<const RowModel> read_rows(const TermsView& terms, Span<Value> clamps,
                                          Execution& execution);

}  // namespace poset
