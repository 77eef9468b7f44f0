// The way back from a rewritten model: steps that each give a replaced variable its value.
#pragma once

#include <cstddef>
#include <vector>

#include "support/execution.hpp"
#include "support/types.hpp"

namespace poset {

// Flat, so that it crosses into Python as one array. Stacks may be joined end to end.
using Postsolve = std::vector<Index>;

// Replays the steps, last first, on each row of `width` values, which are 0 or 1.
void replay(Span<Index> steps, Value* rows, std::size_t count, std::size_t width,
            Execution& execution);

}  // namespace poset
