#include "tune/tuner.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tune/centring.hpp"
#include "tune/constants.hpp"
#include "tune/first_prices.hpp"
#include "tune/trial.hpp"
#include "tune/tuned_row.hpp"

namespace poset {
namespace {

// The margin, in standard deviations, at which half of the reads meet all of so many ranges.
double margin_for(double num_rows) {
    return margin_at(1 - std::pow(0.5, 1 / std::max(num_rows, 1.0)));
}

struct Round {
    std::vector<PricedPenalty> penalties;
    Temperatures temperatures;
    Score score;
};

class Tuner {
  public:
    Tuner(Judge& judge, std::vector<TunedRow> rows, const Terms& objective, double effort,
          Execution& execution)
        : judge_(&judge),
          rows_(std::move(rows)),
          objective_(&objective),
          effort_(effort),
          execution_(&execution) {
        for (const Row& row : judge.problem().rows()) {
            if (!is_tunable(row)) kept_.push_back(&row);
        }
    }

    void run() {
        std::vector<Span<Weight>> weights;
        weights.reserve(rows_.size() + kept_.size());
        for (const TunedRow& row : rows_) weights.emplace_back(row.weights());
        for (const Row* row : kept_) weights.emplace_back(row->weights);
        const ReplicaAnnealer annealer(objective_->view(), judge_->domain(), weights, *execution_);
        trace_path(annealer);
        std::vector<Round> finalists;
        for (const std::size_t turn : choose_finalists(scores())) {
            Round round = rounds_[turn];
            ReplicaRun run = final_anneals(judge_->problem().model(), effort_);
            run.temperatures = round.temperatures;
            Reads reads = annealer.run(round.penalties, run, *execution_);
            round.score = judge_->score(std::move(reads.states), kFinalRepairEffort, *execution_);
            finalists.push_back(std::move(round));
        }
        if (!finalists.empty()) rounds_ = std::move(finalists);
    }

    std::optional<Tuned> best(Execution& execution) const {
        if (rounds_.empty()) return std::nullopt;
        const Round& round = rounds_[choose_best(scores())];
        Terms objective = *objective_;
        std::vector<Row> rows;
        for (std::size_t k = 0; k < round.penalties.size(); ++k) {
            const auto [target, price, strength] = round.penalties[k];
            const bool is_kept = k >= rows_.size();
            const std::vector<Weight>& weights =
                is_kept ? kept_[k - rows_.size()]->weights : rows_[k].weights();
            for (const auto [item, weight] : weights) objective.linear[item] += price * weight;
            objective.offset -= price * target;
            if (!is_kept && rows_[k].is_two_valued()) objective.offset -= strength / 4;
            if (strength == 0) continue;
            rows.emplace_back().set_penalty({weights, -target, strength},
                                            [](Index) { return false; });
        }
        for (const Row& row : judge_->problem().rows()) objective.offset += constant_cost(row);
        return Tuned{{std::move(objective), std::move(rows), 0, execution}, round.score};
    }

  private:
    // What a replaced row costs when it is met, or in any case if its items are all decided.
    static double constant_cost(const Row& row) {
        if (!is_tunable(row)) return 0;
        return row.weights.empty() ? row.cost(0) : row.penalty.strength * row.nearest * row.nearest;
    }

    std::vector<PricedPenalty> penalties() const {
        std::vector<PricedPenalty> all;
        all.reserve(rows_.size() + kept_.size());
        for (const TunedRow& row : rows_) all.push_back(row.penalty());
        for (const Row* row : kept_) all.push_back(as_it_is(row->penalty));
        return all;
    }

    double stiffness(const Round& round) const {
        double mean = 0;
        for (std::size_t k = 0; k < rows_.size(); ++k)
            mean +=
                rows_[k].doublings(round.penalties[k].strength) / static_cast<double>(rows_.size());
        return mean;
    }

    std::vector<Score> scores() const {
        std::vector<Score> all;
        all.reserve(rounds_.size());
        for (const Round& round : rounds_) {
            all.push_back(round.score);
            all.back().stiffness = stiffness(round);
        }
        return all;
    }

    Feedback feedback_after(int turn, const Score& score) const {
        const auto is_pressed = [](const TunedRow& row) { return row.is_pressed(); };
        const auto pressed =
            static_cast<double>(std::count_if(rows_.begin(), rows_.end(), is_pressed));
        const double progress = std::min(turn / kRoundsToFullMargin, 1.0);
        Feedback feedback{progress * (margin_for(pressed) + kExtraMargin)};
        if (score.share_broken > kShareBrokenForGrowth) feedback.common_growth = kCommonGrowth;
        // Once most reads are feasible, the path hovers there instead of stiffening further.
        if (score.share_broken < kShareBrokenForDecay) feedback.decay = kStrengthDecay;
        if (score.share_broken == 0) feedback.decay = kDecayIfNoneBreaks;
        return feedback;
    }

    bool has_settled() const {
        if (rounds_.empty()) return false;
        const auto best = rounds_.begin() + static_cast<std::ptrdiff_t>(choose_best(scores()));
        const auto has_feasible_reads = [](const Round& round) {
            return round.score.share_broken < kShareBrokenForGrowth;
        };
        return std::count_if(best + 1, rounds_.end(), has_feasible_reads) >= kIdleRounds;
    }

    void trace_path(const ReplicaAnnealer& annealer) {
        ReplicaRun run = round_anneals(judge_->problem().model(), effort_);
        run.temperatures =
            annealer.run(penalties(), {{}, kScoutingSweeps}, *execution_).freezing_range;
        for (int turn = 0; turn < kTuningRounds && !has_settled(); ++turn) {
            run.seed = turn + 1;
            Round round{penalties(), {}, {}};
            const Reads reads = annealer.run(round.penalties, run, *execution_);
            round.temperatures = run.temperatures = reads.freezing_range;
            // Repair takes most of a round in which every read is broken, and such a round seldom
            // wins. So while that lasts, a few reads are judged for all.
            std::vector<State> judged = reads.states;
            if (rounds_.empty() || rounds_.back().score.share_broken == 1)
                judged.resize(kReplicasPerBatch);
            round.score = judge_->score(std::move(judged), kRoundRepairEffort, *execution_);
            const Feedback feedback = feedback_after(turn, round.score);
            for (TunedRow& row : rows_) row.update(reads.states, feedback);
            rounds_.push_back(std::move(round));
        }
    }

    Judge* judge_;
    std::vector<TunedRow> rows_;
    std::vector<const Row*> kept_;
    const Terms* objective_;
    double effort_;
    Execution* execution_;
    std::vector<Round> rounds_;
};

}  // namespace

std::optional<Tuned> tune_penalties(Judge& judge, const SolverChoice& solvers, double effort,
                                    Execution& execution) {
    const Problem& problem = judge.problem();
    std::vector<TunedRow> rows = tunable_rows(problem.model(), execution);
    const std::optional<Terms> centred = centre_objective(problem, rows, execution);
    const Terms& objective = centred ? *centred : problem.objective();
    set_first_prices(rows, problem, objective, solvers, execution);
    Tuner tuner(judge, std::move(rows), objective, effort, execution);
    try {
        tuner.run();
    } catch (const OutOfTime&) {  // NOLINT(bugprone-empty-catch): the rounds so far still count
    }
    Execution untimed(1, Magnitudes::kInfinity, [] {});
    return tuner.best(untimed);
}

}  // namespace poset
