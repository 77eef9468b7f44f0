// What can be said of the optimum once the rules have stopped: whether it is feasible, and whether
// the incumbent is one.
#pragma once

#include "model/presolved.hpp"
#include "presolve/job.hpp"

namespace poset {

// The size of a typical term of what is minimised, against which rounding is judged.
double typical_cost(const RowModel& model);

// Judges whether an optimum meets the hard rows. The rules keep one optimum only, so if that is
// infeasible, a feasible state is sought that ties with it. Returns the factor by which the hard
// rows must steepen for the best feasible state that was found to win, or 1.
double judge_feasibility(Presolved& model, const Job& job, Execution& timed, Execution& untimed);

// Gives the incumbent's derived bits their best values. A search leaves those that it did not visit
// at 0, and a wrong product gives an energy that no state of the caller's model has.
void complete_incumbent(Presolved& model, Execution& execution);

// Decides every variable, if the incumbent is feasible and its energy meets the lower bound.
void settle_if_proven(Presolved& model, const Job& job);

// Offers the incumbent what `job.propose` has found. If that is final, no variable is left to a
// sampler, but the model is no longer exact and none counts as decided.
void take_proposal(Presolved& model, const Job& job);

}  // namespace poset
