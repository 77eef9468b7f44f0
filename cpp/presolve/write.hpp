// The last step: a presolved model becomes the one that a sampler gets.
#pragma once

#include "model/presolved.hpp"
#include "presolve/job.hpp"

namespace poset {

// Unless the job is exact, tuned penalties take the place of the exact ones where they do better.
// The terms come out in tiles and no longer sorted. The variables that are gone are left out of
// them with `drop_fixed`, and otherwise have a bias towards their values.
Presolved write(Presolved model, const Job& job);

// For a decomposition, which wants no tuned model but as good an incumbent as `write` would give.
// It leaves a large model alone, where that would take longer than it is worth.
void offer_tuned_reads(Presolved& model, const Job& job, Execution& untimed);

// Fills in what the report says of the terms as they now are. `write` does so itself.
void describe_terms(Presolved& model, Execution& execution);

}  // namespace poset
