#include "rules/rows.hpp"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "encode/penalties.hpp"
#include "encode/proven_strengths.hpp"
#include "mip/redundant_rows.hpp"
#include "model/row_presolve.hpp"
#include "rules/constants.hpp"
#include "stage/incumbents.hpp"

namespace poset {
namespace {

bool is_two_valued(const PresolvedRow& row) { return row.high == row.low + 1; }

// The strength at which one penalty costs exactly what the old ones do, if there is one. Their sum
// has a convex derivative, and so has its difference from a parabola. If that is zero at the first
// three violations and at the last, it is zero throughout.
std::optional<double> equal_strength(const PresolvedRow& row) {
    double error = 0;
    const double strength = (row.above.depth > 0 ? row.above : row.below).at(1).round(error);
    for (const SideCost* side : {&row.above, &row.below}) {
        for (const double violation : {1.0, 2.0, 3.0, side->depth}) {
            if (violation > side->depth) continue;
            ExactSum difference = side->at(violation);
            difference.add_product(-strength, violation,
                                   is_two_valued(row) ? (violation + 1) / 2 : violation);
            if (difference.value() != 0) return std::nullopt;
        }
    }
    return strength;
}

// A strength at which it costs no less. A slack-free penalty grows only half as fast as a square.
double safe_strength(const PresolvedRow& row) {
    const auto needed = [&](const SideCost& side) {
        return side.steepest() * (is_two_valued(row) && side.depth > 1 ? 2 : 1);
    };
    return std::max(needed(row.above), needed(row.below));
}

bool is_simpler(const PresolvedRow& row, const std::vector<Row>& rows) {
    if (row.sources.size() > 1 || !row.binds()) return true;
    const Row& old = rows[row.sources[0]];
    const std::size_t bits = is_two_valued(row) ? 0 : count_slack_bits({{}, row.low, row.high});
    const auto span = [](Span<Weight> weights) {
        return activity_range(weights).most - activity_range(weights).least;
    };
    return bits < old.slack.size() || (!old.slack.empty() && span(row.weights) < span(old.weights));
}

// The rows of the next model, and the way back from them.
class NewRows {
  public:
    explicit NewRows(const RowModel& old)
        : old_(&old), rows_(old.rows()), is_gone_(rows_.size()), offset_(old.objective().offset) {}

    bool has_changed() const { return has_changed_; }

    void drop(Index position) {
        const Row& row = old_->rows()[position];
        is_gone_[position] = has_changed_ = true;
        for (const Weight& bit : row.slack) old_slack_.push_back(bit.index);
        if (!row.slack.empty()) steps_.push(SlackRecord(row));
    }

    // The new row takes the place of the first old one, and as many of their slack bits as it
    // needs.
    void replace(const PresolvedRow& presolved, double strength) {
        const std::size_t first_bit = old_slack_.size();
        Row& row = rows_[presolved.sources[0]];
        for (const Index source : presolved.sources) {
            drop(source);
            row.is_hard = row.is_hard || old_->rows()[source].is_hard;
        }
        is_gone_[presolved.sources[0]] = false;
        const Limits limits{presolved.weights, presolved.low, presolved.high, strength};
        if (is_two_valued(presolved)) {
            offset_ += encode_slack_free(row, limits);
        } else {
            encode_with_slack(row, limits,
                              {old_slack_.data() + first_bit, old_slack_.size() - first_bit});
        }
    }

    void set_proven(Index position, bool is_proven) { rows_[position].is_proven = is_proven; }

    RowRewrite finish(Execution& execution) {
        std::vector<Row> kept;
        for (std::size_t k = 0; k < rows_.size(); ++k) {
            if (!is_gone_[k]) kept.push_back(std::move(rows_[k]));
        }
        Terms objective = old_->objective();
        double noise = old_->noise();
        objective.offset = offset_.round(noise);
        return {{std::move(objective), std::move(kept), noise, execution},
                std::move(old_slack_),
                std::move(steps_)};
    }

  private:
    const RowModel* old_;
    std::vector<Row> rows_;
    std::vector<bool> is_gone_;
    std::vector<Index> old_slack_;
    Postsolve steps_;
    ExactSum offset_;
    bool has_changed_ = false;
};

class RowsRule : public Rule {
  public:
    explicit RowsRule(Stage& stage) : stage_(&stage) {}

    bool has_work() override {
        const Model& model = stage_->model();
        return num_free() <= kShrinkageForRows * num_free_seen_ && model.num_live_couplings() > 0 &&
               stage_->has_callers_rows() && model.sizes().can_be_multiplied() &&
               !stage_->protects_most();
    }

    void step() override {
        Execution& execution = stage_->execution();
        const Decomposition parts(*stage_->rows(), stage_->model().values(),
                                  stage_->open_relations(), &stage_->model(), execution);
        const RowModel& old = parts.model();
        const std::vector<Row>& rows = old.rows();
        const auto is_plain = [](const Row& row) {
            return row.kind != Kind::kSoft && row.nearest == 0 && row.kind != Kind::kConflict;
        };
        std::vector<PresolvedRow> changes = presolve_rows(rows, is_plain, execution);
        changes.erase(
            std::remove_if(changes.begin(), changes.end(),
                           [&](const PresolvedRow& row) { return !is_simpler(row, rows); }),
            changes.end());

        holds_ = prove_by_locks(old);
        for (std::size_t k = 0; k < rows.size(); ++k) holds_[k] = holds_[k] || rows[k].is_proven;
        is_redundant_.assign(rows.size(), false);
        if (stage_->may_search()) prove_by_bounds(parts, changes);

        NewRows next(old);
        for (const PresolvedRow& change : changes) apply(change, next);
        for (Index k = 0; k < static_cast<Index>(rows.size()); ++k) {
            if (is_redundant_[k]) next.drop(k);
        }
        if (next.has_changed()) {
            RowRewrite rewrite = next.finish(execution);
            rewrite.most_couplings = most_couplings_worth_it();
            stage_->rewrite(std::move(rewrite), stage_->tally("rows"));
        }
        num_free_seen_ = num_free();
    }

  private:
    double num_free() {
        return static_cast<double>(stage_->model().values().size() - stage_->model().num_fixed());
    }

    // A rewrite builds the penalties of the open relations into the model, which gives a max-cut
    // fields and so hinders "merge". The few cliques of one that pass for rows do not repay that.
    double most_couplings_worth_it() {
        const bool may_hinder = !stage_->has_given_rows() && stage_->settings().is_on("merge") &&
                                !stage_->open_relations().empty();
        const auto couplings = static_cast<double>(stage_->model().num_live_couplings());
        return may_hinder ? (1 - kLeastGainOverMerging) * couplings : Magnitudes::kInfinity;
    }

    bool all_hold(const PresolvedRow& row) const {
        return std::all_of(row.sources.begin(), row.sources.end(),
                           [&](Index source) { return holds_[source]; });
    }

    void apply(const PresolvedRow& change, NewRows& next) {
        const auto is_redundant = [&](Index source) { return is_redundant_[source]; };
        if (std::all_of(change.sources.begin(), change.sources.end(), is_redundant)) return;
        std::optional<double> strength = change.binds() ? equal_strength(change) : 0;
        if (!strength && all_hold(change)) strength = safe_strength(change);
        if (!strength) return;
        for (const Index source : change.sources) is_redundant_[source] = !change.binds();
        if (!change.binds()) return;
        next.replace(change, *strength);
        next.set_proven(change.sources[0], all_hold(change));
    }

    void prove_by_bounds(const Decomposition& parts, const std::vector<PresolvedRow>& changes) {
        Execution& execution = stage_->execution();
        const SolverChoice& solvers = stage_->settings().solvers.linear;
        std::vector<bool> needs_proof(holds_.size());
        for (const PresolvedRow& change : changes) {
            if (!change.binds() || equal_strength(change)) continue;
            for (const Index source : change.sources) needs_proof[source] = !holds_[source];
        }
        State state = latest_state(*stage_);
        for (std::size_t position = 0; position < parts.components().size(); ++position) {
            execution.checkpoint(position);
            const Component& component = parts.components()[position];
            if (component.num_slack_bits == 0) continue;
            // A dropped row's postsolve step refills its own slack only, and no idle item.
            const Subproblem part = parts.cut(position, Problem::Slack::kAsItIs);
            Budget budget(work_for_proofs(*stage_, component));
            SearchState search(part.problem, {}, {}, 0);
            find_good_state(*stage_, component, search, budget);
            component.scatter(search.least().state, state);
            // Under a weak penalty the best feasible state is dearer, and must stay within reach
            // too.
            const double tolerance = 2 * (parts.model().noise() + stage_->account().error);
            const auto upper = [&](const KnownState& known) {
                return (ExactSum(known.energy) += tolerance).above();
            };

            Budget for_dropping(budget, budget.left() / 2);
            const std::vector<bool> redundant = find_redundant_rows(
                part.problem, upper(search.incumbent()), solvers, for_dropping, execution);
            bool wants_proof = false;
            for (std::size_t k = 0; k < redundant.size(); ++k) {
                const Index row = component.rows[k];
                is_redundant_[row] = redundant[k];
                wants_proof = wants_proof || (needs_proof[row] && !redundant[k]);
                if (redundant[k]) holds_[row] = true;
            }
            if (!wants_proof) continue;
            const std::vector<ProvenPenalty> proven =
                prove_strengths(part.problem, upper(search.least()), solvers, budget, execution);
            for (std::size_t k = 0; k < proven.size(); ++k) {
                if (proven[k].strength > 0) holds_[component.rows[k]] = true;
            }
        }
        stage_->meet(std::move(state));
    }

    Stage* stage_;
    double num_free_seen_ = Magnitudes::kInfinity;
    std::vector<bool> holds_;  // whether each row is proven to be met in every ground state
    std::vector<bool> is_redundant_;
};

}  // namespace

std::unique_ptr<Rule> make_rows_rule(Stage& stage) { return std::make_unique<RowsRule>(stage); }

}  // namespace poset
