// Multiplies out the penalties of a constrained model, without storing the couplings that go.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "penalties/constrained.hpp"

namespace poset {

struct Survey {
    std::size_t couplings = 0;
    Magnitudes sizes;
};

// Describes the model that multiplying everything out would give.
Survey survey(const ConstrainedModel& model, Execution& execution);

struct Expansion {
    Terms terms;  // decided variables are left in, with no bias
    std::vector<Relation> relations;
    double error = 0;  // bounds how far rounding has moved the energy of any state
};

// The corner to rule out for a row, a column and their coupling, if any. Threads share it.
using CornerRule = std::function<std::optional<Corner>(Index, Index, double)>;

Expansion expand(const ConstrainedModel& model, Span<Value> values, const CornerRule& rule,
                 Execution& execution);

}  // namespace poset
