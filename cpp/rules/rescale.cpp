#include "rules/rescale.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "encode/penalties.hpp"
#include "encode/proven_strengths.hpp"
#include "rules/constants.hpp"
#include "stage/incumbents.hpp"

namespace poset {
namespace {

// It runs once, since its prices leave the rows without slack.
class RescaleRule : public Rule {
  public:
    explicit RescaleRule(Stage& stage) : stage_(&stage) {}

    bool has_work() override {
        return !has_run_ && stage_->may_search() && stage_->model().sizes().can_be_multiplied();
    }

    void step() override {
        has_run_ = true;
        Execution& execution = stage_->execution();
        const Decomposition parts(*stage_->rows(), stage_->model().values(),
                                  stage_->open_relations(), &stage_->model(), execution);
        const std::vector<Row>& rows = parts.model().rows();
        for (const Row& row : rows) {
            strengths_.push_back(row.penalty.strength);
            holds_.push_back(row.is_proven || (row.penalty.weights.empty() && row.is_met({})));
        }
        prices_.resize(rows.size());
        state_ = latest_state(*stage_);
        for (std::size_t position = 0; position < parts.components().size(); ++position) {
            execution.checkpoint(position);
            const Component& component = parts.components()[position];
            if (!component.rows.empty())
                rescale(component, parts.cut(position, Problem::Slack::kAllIdleBits).problem);
        }
        stage_->meet(std::move(state_));
        judge_feasibility(rows);
        rewrite(parts.model());
    }

  private:
    void rescale(const Component& component, const Problem& problem) {
        Budget budget(work_for_proofs(*stage_, component));
        SearchState search(problem, {}, {}, 0);
        find_good_state(*stage_, component, search, budget);
        component.scatter(search.least().state, state_);

        const double tolerance = problem.model().noise() + stage_->account().error;
        const double upper = (ExactSum(search.least().energy) += 2 * tolerance).above();
        const std::vector<ProvenPenalty> proven = prove_strengths(
            problem, upper, stage_->settings().solvers.linear, budget, stage_->execution());
        const std::vector<double> balanced = balance_strengths(problem, proven);
        bool is_worthwhile = false;
        for (std::size_t k = 0; k < proven.size(); ++k) {
            const double ratio = balanced[k] / problem.rows()[k].penalty.strength;
            is_worthwhile |= std::max(ratio, 1 / ratio) >= kLeastRescaling;
            if (proven[k].strength > 0) holds_[component.rows[k]] = true;
        }
        for (std::size_t k = 0; is_worthwhile && k < proven.size(); ++k) {
            strengths_[component.rows[k]] = balanced[k];
            prices_[component.rows[k]] = proven[k].price;
        }
    }

    void judge_feasibility(const std::vector<Row>& rows) {
        bool has_hard_row = false;
        for (std::size_t k = 0; k < rows.size(); ++k) {
            if (rows[k].is_hard && !holds_[k]) return;
            has_hard_row = has_hard_row || rows[k].is_hard;
        }
        if (has_hard_row) stage_->judge_optimum(true);
    }

    void rewrite(const RowModel& old) {
        std::size_t changed = 0;
        for (std::size_t k = 0; k < strengths_.size(); ++k)
            changed += strengths_[k] != old.rows()[k].penalty.strength || prices_[k] != 0 ? 1 : 0;
        if (changed == 0) return;
        RowRewrite next{reprice(old, strengths_, prices_, stage_->execution()), {}, {}};
        next.num_rescaled = changed;
        stage_->rewrite(std::move(next), stage_->tally("rescale"));
    }

    Stage* stage_;
    bool has_run_ = false;
    std::vector<double> strengths_;
    std::vector<double> prices_;
    std::vector<bool> holds_;  // whether each row is proven to be met in an optimum
    State state_;
};

}  // namespace

std::unique_ptr<Rule> make_rescale_rule(Stage& stage) {
    return std::make_unique<RescaleRule>(stage);
}

}  // namespace poset
