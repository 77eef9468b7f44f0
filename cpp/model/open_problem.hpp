// What is left to choose in a presolved model, in the form that heuristics want.
//
// A model with constraints is taken as the caller wrote it, with the decided values put in: rules
// such as "merge" work on the penalties multiplied out, and would hide the rows from moves and from
// repair. A soft row loses its elastic bits and becomes a hinge. A model without constraints is
// taken as the rules left it.
#pragma once

#include "model/presolved.hpp"
#include "model/problem.hpp"

namespace poset {

// Whether the caller's model has a hard row or a given soft one.
bool has_constraints(const Presolved& presolved);

class OpenProblem {
  public:
    // `presolved` must outlive this.
    OpenProblem(const Presolved& presolved, Execution& execution);

    // Its variables are the input's, by position. Those that are not kFree in `domain` have no
    // term.
    const Problem& problem() const { return problem_; }
    // kFree for the variables that are left, slack bits included, and else 0 or 1.
    const Domain& domain() const { return domain_; }

    // Makes a state of the problem one of the input, with its derived bits and slack at their best.
    void restore(State& state, Execution& execution) const;

  private:
    const Presolved* presolved_;
    bool has_constraints_;
    Domain domain_;
    Problem problem_;
    Postsolve definitions_;
};

}  // namespace poset
