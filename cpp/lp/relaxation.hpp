// Lagrangian bounds from multipliers that a solver proposes, worked out again from the biases.
//
// For any mu, strength r^2 >= mu r - max(mu t - strength t^2), where t runs over the values that r
// can take. A positive coupling a x y is at least mu (x + y - 1), and a negative one at least
// a x + mu (x - y), for any mu from 0 to |a|. Adding these up leaves a linear function.
#pragma once

#include <memory>

#include "lp/linear_bound.hpp"
#include "lp/linear_program.hpp"
#include "lp/program.hpp"

namespace poset {

// Which method solves which program. docs/internals/method.md says why there are three.
struct SolverChoice {
    SimplexFactory simplex;             // without one, the ascent takes its programs
    Index fewest_rows_for_simplex = 0;  // below this, the kernel's own dual simplex is used
    // The rows of couplings are short and many, which suits the ascent and no simplex method.
    std::size_t fewest_couplings_for_ascent = 0;
};

class Relaxation {
  public:
    Relaxation(const Problem& problem, const SolverChoice& choice, Execution& execution);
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
    // The same for those that break this row, hard or not.
    double least_if_broken(std::size_t row) const;

    // The bound that other multipliers give, one for each row and then for each coupling.
    const LinearBound& bound_from(std::vector<double> multipliers, const Domain& domain,
                                  Budget& budget);

  private:
    void derive_bound(const Domain& domain, Budget& budget);

    const Problem* problem_;
    Program program_;
    std::unique_ptr<ProgramSolver> solver_;
    Solution solution_;
    LinearBound bound_;
};

}  // namespace poset
