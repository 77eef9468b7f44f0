// Writes the rows as gentle, slack-free penalties, and tunes them on short anneals.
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
    RowModel model;  // which does not use the slack bits
    Score score;
};

// Tunes the judge's problem, in whose domain no slack bit may be kFree. It stops early, with the
// best so far, if the time runs out.
std::optional<Tuned> tune_penalties(Judge& judge, const SolverChoice& solvers, double effort,
                                    Execution& execution);

}  // namespace poset
