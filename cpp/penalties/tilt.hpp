// Adds multiples of the squares' residuals to the objective. A state that meets them costs the
// same.
#pragma once

#include "penalties/constrained.hpp"

namespace poset {

// The objective plus the sum of tilts[k] * (u . x + c). Adds the sizes of the roundings to `error`.
inline Terms tilt_objective(const ConstrainedModel& model, Span<double> tilts, double& error) {
    Terms objective = model.objective();
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        ExactSum bias(objective.linear[variable]);
        for (const Weight& own : model.memberships(variable))
            bias.add_product(tilts[own.index], own.value);
        objective.linear[variable] = bias.round(error);
    }
    ExactSum offset(objective.offset);
    for (std::size_t k = 0; k < tilts.size(); ++k)
        offset.add_product(tilts[k], model.constraints()[k].constant);
    objective.offset = offset.round(error);
    return objective;
}

}  // namespace poset
