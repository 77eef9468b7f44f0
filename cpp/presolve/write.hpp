// The last step: a presolved model becomes the one that a sampler gets.
#pragma once

#include "model/presolved.hpp"
#include "presolve/job.hpp"

namespace poset {

// Unless the job is exact, tuned penalties take the place of the exact ones where they do better.
// The terms come out in tiles and no longer sorted. The variables that are gone are left out of
// them with `drop_fixed`, and otherwise have a bias towards their values.
Presolved write(Presolved model, const Job& job);

// In its place for a decomposition, which wants no tuned model but as good an incumbent. A large
// model is not tuned, since that would take longer than it is worth.
Presolved finish_for_decomposition(Presolved model, const Job& job, Execution& untimed);

}  // namespace poset
