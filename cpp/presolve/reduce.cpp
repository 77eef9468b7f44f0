#include "presolve/reduce.hpp"

#include <utility>

#include "encode/default_strength.hpp"
#include "model/energies.hpp"
#include "presolve/cascade.hpp"
#include "presolve/constants.hpp"
#include "presolve/order.hpp"
#include "presolve/prepare.hpp"
#include "presolve/verdict.hpp"

namespace poset {
namespace {

Stop apply_order(Stage& stage, Span<Pair> order, std::size_t max_rounds, std::size_t& rounds) {
    if (max_rounds == 0) return Stop::kMaxRounds;
    try {
        stage.execution().checkpoint();
        rounds = 1;
        Tally& tally = stage.tally("order");
        for (std::size_t position = 0; position < order.size(); ++position) {
            stage.execution().checkpoint(position);
            if (const auto exclusion = exclusion_for(stage.model(), order[position]))
                stage.linearize(*exclusion, tally);
        }
    } catch (const OutOfTime&) {
        return Stop::kMaxSeconds;
    }
    return Stop::kConverged;
}

Stop run_rules(Stage& stage, const Input& input, double rounding, std::size_t max_rounds,
               std::size_t& rounds) {
    if (input.order) return apply_order(stage, *input.order, max_rounds, rounds);
    const double typical = rounding > 0 ? typical_cost(*input.rows) : 0;
    if (typical > 0 && rounding > kHarmlessRounding * typical)
        return run_cascade_from_rows(stage, rounding, kTolerableRounding * typical, max_rounds,
                                     rounds);
    stage.add_error(rounding);
    return run_cascade(stage, max_rounds, rounds);
}

struct Attempt {
    Presolved model;
    double needed_raise = 1;  // by how much the hard rows must steepen, as far as it has shown
};

Attempt reduce_once(const Input& input, const Job& job) {
    std::size_t rounds = 0;
    std::optional<Stage> stage;
    const auto beat = [&] {
        const bool has_begun = stage && stage->has_begun();
        job.heartbeat(rounds, has_begun ? stage->model().num_live_couplings() : input.most_pairs());
    };
    // The rules may stop at any point. Reading and writing the model may not.
    const double share = job.settings.is_exact ? 1 : kRulesShareOfTime;
    Execution timed(job.threads, share * job.seconds_left(), beat);
    Execution untimed(job.threads, Magnitudes::kInfinity, beat);
    stage.emplace(job.settings, timed, untimed);

    const Preparation before = prepare(*stage, input, job, untimed);
    const Stop stop = run_rules(*stage, input, before.rounding, job.max_rounds, rounds);
    const bool has_changed = stage->changes() > 0;
    Presolved model = stage->finish(input);

    Report& report = model.report;
    report.rounds = std::max(rounds, before.rounds);
    report.stop = before.is_late ? Stop::kMaxSeconds : stop;
    report.couplings_before = before.couplings;
    report.zero_couplings = before.zero_couplings;
    report.sizes_before = before.sizes;
    if (!input.terms) {
        const TermsView objective = input.rows->objective().view();
        model.evaluation_error = evaluation_error(objective, measure(objective, untimed));
    } else if (has_changed) {
        model.evaluation_error = evaluation_error(*input.terms, before.sizes);
    }
    const double needed_raise = judge_feasibility(model, job, timed, untimed);

    const bool wants_rows = job.wants_rows || (!job.settings.is_exact && !model.is_solved());
    if (input.terms && wants_rows && (!stage->knows_first_rows() || !input.clamps.empty())) {
        Execution rest(job.threads, job.seconds_left(), beat);
        try {
            model.callers_rows = read_rows(*input.terms, input.clamps, rest);
        } catch (const OutOfTime&) {
            report.stop = Stop::kMaxSeconds;
        }
    }
    return {std::move(model), needed_raise};
}

// Starts again with steeper rows for as long as a default strength proves too weak.
Presolved reduce_with_default_strength(Input input, const Job& job, Execution& untimed) {
    const double error = input.error;
    RowModel rows = *input.rows;
    double raise = 1;
    for (int restarts = 0;; ++restarts) {
        Execution timed(job.threads, job.seconds_left(), [&] { untimed.checkpoint(); });
        try {
            raise_default_strength(rows, raise, job.settings.solvers.linear, timed);
        } catch (const OutOfTime&) {  // NOLINT(bugprone-empty-catch): the rules report it
        }
        input.rows = std::make_shared<RowModel>(std::move(rows));
        input.error = raise * error;
        Attempt attempt = reduce_once(input, job);
        attempt.model.report.raise = raise;
        if (attempt.needed_raise == 1 || restarts == kMostRestarts) return std::move(attempt.model);
        rows = steepen_hard_rows(*input.rows, attempt.needed_raise, untimed);
        raise *= attempt.needed_raise;
    }
}

// Every rule works beside the penalties multiplied out, so none can run.
Presolved leave_unreduced(Input input, const Job& job, Execution& untimed) {
    Presolved model;
    model.incumbent = best_start(input, job, untimed, untimed);
    model.callers_rows = input.rows;
    model.values.assign(input.num_variables(), kFree);
    for (const Row& row : input.rows->rows()) model.report.penalties.include(row);
    model.report.stop = Stop::kTooWide;
    model.report.couplings_before = input.most_pairs();
    model.input = std::move(input);
    return model;
}

bool is_too_wide(const RowModel& rows) {
    return rows.most_pairs() > rows.objective().biases.size() + kMostAddedCouplings;
}

}  // namespace

Presolved reduce(Input input, const Job& job) {
    Execution untimed(job.threads, Magnitudes::kInfinity,
                      [&, pairs = input.most_pairs()] { job.heartbeat(0, pairs); });
    Presolved model;
    if (input.is_constrained() && !job.needs_terms && is_too_wide(*input.rows)) {
        model = leave_unreduced(std::move(input), job, untimed);
    } else if (input.is_constrained() && job.may_raise_strength) {
        model = reduce_with_default_strength(std::move(input), job, untimed);
    } else {
        model = reduce_once(input, job).model;
    }
    complete_incumbent(model, untimed);
    if (job.settings.is_exact) return model;
    model.incumbent.insist_on_feasible();
    settle_if_proven(model, job);
    if (job.expects_final_proposal) take_proposal(model, job);
    return model;
}

std::shared_ptr<const RowModel> read_rows(const TermsView& terms, Span<Value> clamps,
                                          Execution& execution) {
    const Settings settings;
    Stage stage(settings, execution, execution);
    stage.begin(terms, {});
    if (!stage.model().sizes().can_be_multiplied()) return nullptr;
    stage.detect_inequalities();
    stage.detect_rows();
    if (!stage.first_rows() || clamps.empty()) return stage.first_rows();
    // Clamps go in afterwards: a one-hot row with its 1 given would no longer look like a row.
    return std::make_shared<RowModel>(substitute(*stage.first_rows(), clamps, execution));
}

}  // namespace poset
