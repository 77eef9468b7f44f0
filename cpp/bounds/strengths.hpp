// How steep each of a part's squares must be, and how steep it had best be.
#pragma once

#include <vector>

#include "bounds/relaxation.hpp"

namespace poset {

// A penalty of strength * r^2 + tilt * r.
struct Steepness {
    double strength = 0;
    double tilt = 0;
};

// For each square, a strength from which on it is proven to be met in every ground state, or 0.
// `upper` must be at least the energy of some state. A square whose own strength falls short gets
// 0, and the proof for the others needs it to stay as it is. rules/rescale.hpp has the proof.
std::vector<Steepness> prove_strengths(const Problem& problem, double upper,
                                       const SolverChoice& solvers, Budget& budget,
                                       Execution& execution);

// Raises proven strengths so that their squares freeze at about one temperature, and rounds them up
// to a few bits. The other squares get their own strength.
std::vector<double> balance_strengths(const Problem& problem, Span<Steepness> proven);

}  // namespace poset
