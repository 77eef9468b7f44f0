#include "tune/contest.hpp"

#include <algorithm>
#include <utility>

#include "encode/reencode.hpp"
#include "model/open_problem.hpp"
#include "tune/constants.hpp"
#include "tune/trial.hpp"
#include "tune/tuner.hpp"

namespace poset {
namespace {

// If the exact model's rows are far shorter than their squares they stand in for it, which keeps
// the trial linear in the weights.
Score score_exact_model(const Presolved& exact, const TermsView& terms, Judge& judge, double effort,
                        Execution& execution) {
    const bool is_by_rows = exact.rows && terms.num_couplings() > kMostTrialCouplingsPerTerm *
                                                                      judge.problem().num_terms();
    std::vector<State> reads =
        is_by_rows
            ? trial_reads(*exact.rows, exact.values, effort, execution)
            : trial_reads(without_rows(terms, 0, execution), exact.values, effort, execution);
    for (State& read : reads) exact.restore(read, execution);
    return judge.score(std::move(reads), kFinalRepairEffort, execution);
}

// Exactness is given up only for a gain beyond the noise of the trial.
bool is_clearly_better(const Score& tuned, const Score& exact) {
    const double noise = kClearGainInSpreads * std::min(tuned.spread, exact.spread) +
                         kLeastScale * std::abs(exact.energy);
    return tuned.energy < exact.energy - noise;
}

// No slack bit or elastic bit is left in a tuned model. Each is filled in when a read is restored.
TunedModel write(const Tuned& tuned, const Presolved& exact, const Judge& judge, bool spin,
                 Execution& execution) {
    TunedModel written;
    written.terms = reencode(tuned.model, judge.domain(), {}, spin, execution).terms;
    written.values = judge.domain();
    for (const Row& row : tuned.model.rows()) written.strengths.push_back(row.penalty.strength);
    const std::vector<Index>& elastic = exact.input.derived.elastic;
    if (!elastic.empty()) written.postsolve = define(*exact.callers_rows, {{}, elastic, {}});
    for (const Index bit : elastic) written.values[bit] = kReplaced;
    for (const Row& row : judge.problem().rows()) {
        if (!row.slack.empty()) written.postsolve.push(SlackRecord(row));
        for (const Weight& bit : row.slack) written.values[bit.index] = kReplaced;
    }
    return written;
}

}  // namespace

Contest hold_contest(const Presolved& exact, const SolverChoice& solvers, double effort,
                     Execution& timed, Execution& untimed) {
    const std::optional<TermsView> terms = exact.view();
    if (!terms || !has_constraints(exact) || !has_moderate_biases(*exact.callers_rows, untimed))
        return {};
    const OpenProblem open(exact, untimed);
    Domain domain = open.domain();
    for (Index variable = 0; variable < open.problem().num_variables(); ++variable) {
        if (open.problem().is_slack(variable)) domain[variable] = 0;
    }
    Judge judge(open.problem(), std::move(domain));
    Contest contest;
    try {
        const Score to_beat = score_exact_model(exact, *terms, judge, effort, timed);
        const std::optional<Tuned> tuned = tune_penalties(judge, solvers, effort, timed);
        // What was decided under too weak a penalty is false of a model that can be met.
        const bool is_false = exact.is_misled() && exact.incumbent.feasible_state();
        if (tuned && (is_false || is_clearly_better(tuned->score, to_beat)))
            contest.winner = write(*tuned, exact, judge, terms->spin, untimed);
    } catch (const OutOfTime&) {  // NOLINT(bugprone-empty-catch): the exact model stands
    }
    contest.best_state = judge.best_state();
    if (contest.best_state) open.restore(*contest.best_state, untimed);
    return contest;
}

}  // namespace poset
