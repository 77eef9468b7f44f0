// Linear bounds from multipliers that a solver proposes, worked out again from the biases.
//
// For any mu, strength r^2 >= mu r - max(mu t - strength t^2), where t runs over the values that r
// can take. A positive coupling a x y is at least mu (x + y - 1), and a negative one at least
// a x + mu (x - y), for any mu from 0 to |a|. Adding these up leaves a linear function.
#pragma once

#include <memory>

#include "bounds/linear_bound.hpp"
#include "bounds/linear_program.hpp"
#include "bounds/program.hpp"

namespace poset {

struct SolverChoice {
    SimplexFactory simplex;
    Index fewest_rows_for_simplex = 0;
};

class Relaxation {
  public:
    Relaxation(const Problem& problem, bool has_slack_columns, const SolverChoice& choice,
               Execution& execution);
    Relaxation(const Relaxation&) = delete;
    Relaxation& operator=(const Relaxation&) = delete;

    // A bound that holds in the domain. It need be no better than just above the cutoff.
    const LinearBound& solve(const Domain& domain, double cutoff, Budget& budget);

    // The last solution, between 0 and 1.
    const std::vector<double>& primal() const { return solution_.primal; }
    // As the solver proposed them, the squares' first. They need not even be finite.
    const std::vector<double>& multipliers() const { return solution_.multipliers; }

    // The last bound, for those states of its domain that break a hard square.
    double least_if_infeasible() const;

  private:
    void check(const Domain& domain, Budget& budget);

    const Problem* problem_;
    Program program_;
    std::unique_ptr<ProgramSolver> solver_;
    Solution solution_;
    LinearBound bound_;
};

}  // namespace poset
