// What the rules leave of a model. It is a plain value: tuning, writing and decomposition start
// from it, and none of them sees the stage on which the rules worked.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "model/input.hpp"
#include "model/report.hpp"

namespace poset {

struct Presolved {
    Input input;
    // The input as an objective and rows, given or detected. Null if none are known.
    std::shared_ptr<const RowModel> callers_rows;

    // The reduced model, multiplied out. Variables keep their positions, and one that is gone has
    // no bias. None if no rule has touched the input.
    std::optional<Terms> terms;
    // The same as an objective and rows. Only the tuner needs it, so it is null for exact calls.
    std::shared_ptr<const RowModel> rows;
    bool is_exact = true;  // false once the penalties are tuned, or a proposal is the answer

    Domain values;  // 0, 1, kFree or kReplaced
    Postsolve postsolve;
    std::vector<Relation> relations;

    Incumbent incumbent;
    // A bound on the minimum, give or take `error`.
    double lower = -Magnitudes::kInfinity;
    // Bounds how far rounding in the rules has moved the energy of any state.
    double error = 0;
    // What summing the input's terms in floating point can be off by.
    double evaluation_error = 0;
    // Whether the reduced model's ground states are known to be infeasible.
    bool leads_to_infeasible = false;

    Report report;

    bool is_solved() const;
    // Whether what is decided may rule out every feasible state, as a penalty was too weak.
    bool is_misled() const { return leads_to_infeasible && input.is_constrained(); }
    bool needs_sampler() const { return !is_solved() || is_misled(); }
    // By how much a restored ground state can miss the minimum.
    double tolerance() const { return 2 * (error + input.error) + evaluation_error; }
    // The reduced model. There is none of a constrained model that was too wide to square.
    std::optional<TermsView> view() const { return terms ? terms->view() : input.terms; }

    // Makes a state one of the input. The values of the variables that are gone do not matter.
    void restore(State& state, Execution& execution) const;

    // Proven of the input's minimum, rounding included.
    std::optional<double> lower_bound() const;
    std::optional<double> upper_bound() const;
};

}  // namespace poset
