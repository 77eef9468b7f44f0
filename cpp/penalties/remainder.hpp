// Takes the penalties out of a model, which leaves its objective.
#pragma once

#include <optional>
#include <vector>

#include "model/model.hpp"
#include "penalties/constrained.hpp"
#include "penalties/reading.hpp"

namespace poset {

// What is within rounding of zero, or of a tie, is made so and counted as the result's noise.
// Gives nothing if that noise is not small beside both the objective and the penalties.
std::optional<ConstrainedModel> subtract_penalties(Model& model, std::vector<Penalty> penalties,
                                                   Execution& execution);

}  // namespace poset
