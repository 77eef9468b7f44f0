// Rounds of rules on one model, until none of them has anything left to look at.
//
// A round is "constraints" with its bound (the first round only), "fix", "order" together with
// "signed", and "fix" again. When those stall, "roof_duality" has a round of its own.
#pragma once

#include "model/model.hpp"
#include "presolve/job.hpp"

namespace poset {

// Adds to the tallies, rounds and error of `reduction`, and sets why it stopped. However it
// stops, the model is valid.
void run_cascade(Model& model, const Job& job, Reduction& reduction, Execution& execution);

}  // namespace poset
