#include "presolve/prepare.hpp"

#include <stdexcept>
#include <utility>

#include "encode/expand.hpp"
#include "mip/root_fixing.hpp"
#include "model/assemble.hpp"
#include "rules/constraints.hpp"

namespace poset {
namespace {

Preparation prepare_terms(Stage& stage, const TermsView& terms, Span<Value> clamps,
                          Execution& untimed) {
    stage.begin(terms, clamps);
    const Model& model = stage.model();
    Preparation done;
    done.couplings = terms.biases.size();
    done.zero_couplings = done.couplings - model.num_live_couplings() - model.log().size();
    done.sizes = model.sizes();
    if (model.num_fixed() > 0) {
        // Penalties are read from a model's terms, so the clamps must be part of them.
        double error = 0;
        stage.begin(assemble(model, error, untimed), clamps);
        stage.add_error(error);
    }
    return done;
}

// "constraints" and its bound go first here, so that the couplings they remove are never built.
Preparation prepare_rows(Stage& stage, const std::shared_ptr<const RowModel>& given, const Job& job,
                         Execution& untimed) {
    const RowModel& rows = *given;
    const Survey whole = survey(rows, untimed);
    const Settings& settings = job.settings;
    const bool is_wanted = settings.is_on("constraints") && job.max_rounds > 0;
    Domain values(rows.num_variables(), kFree);
    try {
        if (is_wanted && settings.is_on("fix"))
            values = fix_at_root(rows, settings.solvers.linear, stage.execution());
    } catch (const OutOfTime&) {  // NOLINT(bugprone-empty-catch): nothing is decided
    }

    const ConstraintRule rule(rows, rows.slack_mask(), untimed);
    const bool runs = is_wanted && !stage.execution().is_out_of_time();
    const auto corner_for = [&, negative = settings.is_on("signed")](Index row, Index column,
                                                                     double bias) {
        return runs ? rule.for_coupling(row, column, bias, negative) : std::nullopt;
    };
    Expansion sparse = expand(substitute(rows, values, untimed), corner_for, untimed);
    const auto folded = static_cast<std::int64_t>(sparse.relations.size());
    const auto gone = static_cast<std::int64_t>(whole.couplings - sparse.terms.biases.size());
    stage.begin(std::move(sparse.terms), values, given, std::move(sparse.relations));
    stage.tally("constraints").couplings = folded;
    stage.tally("fix") = {gone - folded, static_cast<std::int64_t>(stage.model().num_fixed())};
    return {whole.couplings, 0, whole.sizes, sparse.error, runs ? 1U : 0U, is_wanted && !runs};
}

}  // namespace

Preparation prepare(Stage& stage, const Input& input, const Job& job, Execution& untimed) {
    const Preparation done = input.terms ? prepare_terms(stage, *input.terms, input.clamps, untimed)
                                         : prepare_rows(stage, input.rows, job, untimed);
    const Incumbent start = best_start(input, job, stage.execution(), untimed);
    if (const auto& state = start.state()) stage.start_from(*state);
    if (const auto& state = start.feasible_state(); state && state != start.state())
        stage.start_from(*state);
    return done;
}

Incumbent best_start(const Input& input, const Job& job, Execution& timed, Execution& untimed) {
    Incumbent best;
    const auto width = static_cast<std::size_t>(input.num_variables());
    if (width == 0) return best;
    if (job.starts.size() % width != 0)
        throw std::invalid_argument("each variable needs one value");
    for (std::size_t first = 0; first < job.starts.size(); first += width) {
        untimed.checkpoint();
        State state(width);
        for (std::size_t k = 0; k < width; ++k) state[k] = job.starts[first + k] == 1 ? 1 : 0;
        best.offer(input, std::move(state));
        if (timed.is_out_of_time()) break;
    }
    return best;
}

}  // namespace poset
