// The last step with `exact=False`: tuned penalties compete with the exact model for the sampler.
#pragma once

#include <optional>
#include <vector>

#include "lp/relaxation.hpp"
#include "model/presolved.hpp"

namespace poset {

struct TunedModel {
    Terms terms;  // in the input's vartype, with no bias on a variable that is gone
    Domain values;
    Postsolve postsolve;  // from it to the caller's model
    std::vector<double> strengths;
};

struct Contest {
    std::optional<TunedModel> winner;  // none if the exact model does as well
    std::optional<State> best_state;   // of all the reads, as one of the caller's model
};

// Tuning stops early under `timed`.
Contest hold_contest(const Presolved& exact, const SolverChoice& solvers, double effort,
                     Execution& timed, Execution& untimed);

}  // namespace poset
