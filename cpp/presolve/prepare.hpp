// Puts the caller's model on a stage, where BQMs and CQMs look the same to the rules.
#pragma once

#include "presolve/job.hpp"
#include "stage/stage.hpp"

namespace poset {

struct Preparation {
    // Of the input with all its penalties multiplied out.
    std::size_t couplings = 0;
    std::size_t zero_couplings = 0;  // among those
    Magnitudes sizes;

    // What multiplying given penalties out has lost to rounding, which is not yet in the account.
    double rounding = 0;
    std::size_t rounds = 0;  // 1 if "constraints" has run on the way
    bool is_late = false;    // whether it should have, but the time was up
};

// Only the rules that it runs on the way heed the stage's deadline.
Preparation prepare(Stage& stage, const Input& input, const Job& job, Execution& untimed);

// The best of the caller's states. It looks at one at least, and at more while `timed` allows.
Incumbent best_start(const Input& input, const Job& job, Execution& timed, Execution& untimed);

}  // namespace poset
