#include "presolve/write.hpp"

#include <algorithm>
#include <utility>

#include "model/assemble.hpp"
#include "model/energies.hpp"
#include "presolve/constants.hpp"
#include "presolve/verdict.hpp"
#include "tune/contest.hpp"

namespace poset {
namespace {

void take_tuned(Presolved& model, TunedModel tuned, Execution& execution) {
    model.is_exact = model.leads_to_infeasible = false;
    model.terms = std::move(tuned.terms);
    model.rows = nullptr;
    model.values = std::move(tuned.values);
    model.postsolve = std::move(tuned.postsolve);
    model.relations.clear();
    model.report.penalties.strengths_after = measure(tuned.strengths, execution);
    model.report.penalties.rescaled = tuned.strengths.size();
}

// Offers the best read to the incumbent, and returns the tuned model if it has won.
std::optional<TunedModel> compete(Presolved& model, const Job& job, Execution& untimed) {
    Execution timed(job.threads, job.seconds_left(), [&] { untimed.checkpoint(); });
    Contest contest =
        hold_contest(model, job.settings.solvers.linear, job.settings.effort, timed, untimed);
    if (timed.is_out_of_time()) model.report.stop = Stop::kMaxSeconds;
    if (contest.best_state) model.incumbent.offer(model.input, std::move(*contest.best_state));
    settle_if_proven(model, job);
    return std::move(contest.winner);
}

void tune(Presolved& model, const Job& job, Execution& untimed) {
    std::optional<TunedModel> winner = compete(model, job, untimed);
    if (winner && model.needs_sampler()) take_tuned(model, std::move(*winner), untimed);
}

bool is_quick_to_tune(const Presolved& model) {
    if (!model.callers_rows) return false;
    const Span<std::uint8_t> is_slack = model.callers_rows->slack_mask();
    return std::count(is_slack.begin(), is_slack.end(), 0) <= kMostItemsForTunedStart &&
           model.input.most_pairs() <= kMostPairsForTunedStart;
}

// Fills in what the report says of the terms as they now are.
void describe_terms(Presolved& model, Execution& execution) {
    Report& report = model.report;
    if (!model.terms) {
        report.couplings_after = report.couplings_before;
        report.sizes_after = report.sizes_before;
        return;
    }
    const TermsView terms = model.terms->view();
    report.couplings_after = terms.biases.size();
    report.sizes_after = measure(terms, execution);
    report.error_bound = model.tolerance();
    // A few fractions can sum exactly by chance. Exactness is promised, and kept, for integers.
    if (report.error_bound > 0 || report.sizes_before.unit < 1)
        report.error_bound += evaluation_error(terms, report.sizes_after);
}

}  // namespace

Presolved write(Presolved model, const Job& job) {
    const std::size_t couplings =
        model.terms ? model.terms->biases.size() : model.input.most_pairs();
    Execution untimed(job.threads, Magnitudes::kInfinity,
                      [&] { job.heartbeat(model.report.rounds, couplings); });
    if (!job.settings.is_exact) {
        if (model.needs_sampler()) tune(model, job, untimed);
        take_proposal(model, job);
    }
    if (model.terms) {
        Domain values = model.values;
        std::replace(values.begin(), values.end(), kReplaced, Value{0});
        if (job.drop_fixed) {
            drop_decided(*model.terms, values);
        } else {
            point_at_decided(*model.terms, values, model.report.sizes_before, model.error);
        }
        arrange_in_tiles(*model.terms, untimed);
    }
    describe_terms(model, untimed);
    return model;
}

Presolved finish_for_decomposition(Presolved model, const Job& job, Execution& untimed) {
    if (job.settings.effort > 0 && model.needs_sampler() && is_quick_to_tune(model))
        compete(model, job, untimed);
    take_proposal(model, job);
    describe_terms(model, untimed);
    return model;
}

}  // namespace poset
