#include "presolve/inexact.hpp"

#include <algorithm>
#include <utility>

#include "encode/reencode.hpp"
#include "model/assemble.hpp"
#include "presolve/constants.hpp"
#include "tune/constants.hpp"
#include "tune/trial.hpp"
#include "tune/tuned_row.hpp"
#include "tune/tuner.hpp"

namespace poset {
namespace {

// The exact model as the sampler would get it. If its rows are far shorter than their squares, they
// stand in for it, which keeps the trial linear in the weights.
RowModel exact_model(Stage& stage, const Problem& problem, Execution& execution) {
    const Model& model = stage.model();
    const auto couplings = static_cast<double>(model.num_live_couplings());
    if (couplings > kMostTrialCouplingsPerTerm * problem.num_terms() && stage.has_callers_rows()) {
        if (const RowModel* const rows = stage.rows())
            return substitute(*rows, model.values(), execution);
    }
    double error = 0;
    return without_rows(assemble(model, error, execution).view(), 0, execution);
}

Score score_exact_model(Stage& stage, Judge& judge, Budget& budget, Execution& execution) {
    const Span<Value> values = stage.model().values();
    std::vector<State> reads = trial_reads(exact_model(stage, judge.problem(), execution), values,
                                           stage.settings().effort, execution);
    for (State& read : reads) stage.restore(read);
    return judge.score(std::move(reads), kFinalRepairEffort, budget, execution);
}

// Exactness is given up only for a gain beyond the noise of the trial.
bool is_clearly_better(const Score& tuned, const Score& exact) {
    const double noise = kClearGainInSpreads * std::min(tuned.spread, exact.spread) +
                         kLeastScale * std::abs(exact.energy);
    return tuned.energy < exact.energy - noise;
}

InexactModel write(const Tuned& tuned, const Judge& judge, bool spin, Execution& execution) {
    InexactModel written{reencode(tuned.model, judge.domain(), {}, spin, execution).terms,
                         judge.domain(),
                         {},
                         {},
                         tuned.num_tuned_rows};
    for (const Row& row : tuned.model.rows()) written.strengths.push_back(row.penalty.strength);
    for (const Row& row : judge.problem().rows()) {
        if (!is_tunable(row) || row.slack.empty()) continue;
        push_slack(written.postsolve, row);
        for (const Weight& bit : row.slack) written.values[bit.index] = kReplaced;
    }
    return written;
}

}  // namespace

Tuning tune_against_exact(Stage& stage, const RowModel& rows, Domain decided, Execution& timed,
                          Execution& untimed) {
    const auto is_hard = [](const Row& row) { return row.is_hard; };
    if (std::none_of(rows.rows().begin(), rows.rows().end(), is_hard) ||
        !has_moderate_biases(rows, untimed))
        return {};
    for (Index variable = 0; variable < rows.num_variables(); ++variable) {
        if (decided[variable] == kReplaced || rows.is_slack(variable)) decided[variable] = kFree;
    }
    const Problem problem(substitute(rows, decided, untimed), untimed,
                          Problem::Slack::kAllIdleBits);
    Judge judge(problem, tuning_domain(problem, decided));
    const Settings& settings = stage.settings();
    Budget budget(Magnitudes::kInfinity);  // the number of rounds bounds the work
    Tuning tuning;
    try {
        const Score exact = score_exact_model(stage, judge, budget, timed);
        const auto tuned =
            tune_penalties(judge, settings.solvers.linear, settings.effort, budget, timed);
        if (tuned && is_clearly_better(tuned->score, exact))
            tuning.model = write(*tuned, judge, stage.model().terms().spin, untimed);
    } catch (const OutOfTime&) {  // NOLINT(bugprone-empty-catch): the exact model stands
    }
    tuning.best_state = judge.best_state();
    if (tuning.best_state) {
        State& state = *tuning.best_state;
        for (std::size_t k = 0; k < state.size(); ++k)
            state[k] = decided[k] == kFree ? state[k] : decided[k];
        problem.model().fill_slack(state.data());
    }
    return tuning;
}

}  // namespace poset
