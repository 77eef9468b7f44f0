// Writes the hard rows as gentle, slack-free penalties, and tunes them on short anneals.
//
// Nothing here is proven: the result's ground state may be infeasible, or a poorer state than the
// optimum. The strengths start low and grow where reads break a row, while the prices follow the
// mean activities. That traces a path from loose to stiff penalties. Its best few points are
// annealed again, for longer, since the best of many noisy scores flatters its round.
#pragma once

#include <optional>

#include "lp/relaxation.hpp"
#include "tune/judge.hpp"

namespace poset {

struct Tuned {
    // With the tuned rows and those that keep their penalties. The tuned rows' slack is unused.
    RowModel model;
    std::size_t num_tuned_rows = 0;  // which come first
    Score score;
};

// Tunes the judge's problem, in whose domain the slack bits of tunable rows must not be kFree. It
// stops early, with the best so far, if the budget or the time runs out.
std::optional<Tuned> tune_penalties(Judge& judge, const SolverChoice& solvers, double effort,
                                    Budget& budget, Execution& execution);

// The decided `values`, with 0 for the slack bits of tunable rows and kFree for other slack bits.
Domain tuning_domain(const Problem& problem, Domain values);

}  // namespace poset
