#include "rules/rescale.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "bounds/annealing.hpp"
#include "bounds/probing.hpp"
#include "bounds/strengths.hpp"
#include "rules/restate.hpp"
#include "rules/search.hpp"

namespace poset {
namespace {

constexpr double kWorkPerVariable = 3e5;
constexpr double kMostWork = 6e8;
constexpr double kWorkPerTerm = 1e4;
constexpr int kAnnealingRuns = 4;
// A part is left as it is unless some strength would change by this factor.
constexpr double kLeastChange = 1.25;
constexpr double kLargestBias = 0x1p400;

double work_for(const Outline& outline) {
    const auto terms = static_cast<double>(outline.num_weights + outline.num_couplings);
    return std::min(kWorkPerVariable * static_cast<double>(outline.variables.size()),
                    std::max(kMostWork, kWorkPerTerm * terms));
}

// It runs once: the squares of a rewritten model are no longer whole.
class RescaleRule : public Rule {
  public:
    explicit RescaleRule(Stage& stage) : stage_(&stage) {}

    bool has_work() override {
        const Magnitudes& sizes = stage_->model().sizes();
        const bool is_in_range = sizes.largest < kLargestBias && sizes.smallest > 1 / kLargestBias;
        return !has_run_ && stage_->may_search() && is_in_range && stage_->squares() != nullptr;
    }

    void step() override {
        has_run_ = true;
        const std::vector<Constraint>& squares = stage_->squares()->constraints();
        const Span<Value> values = stage_->model().values();
        bool has_hard_square = false;
        for (const Constraint& square : squares) {
            const bool is_hard = square.is_hard && stage_->may_be_hard(strengths_.size());
            strengths_.push_back(square.strength);
            // This stands only for the squares that no part has, whose variables are all decided.
            has_hard_square = has_hard_square || is_hard;
            holds_.push_back(!is_hard || square.is_met(square.residual(values).value()));
        }
        tilts_.resize(squares.size());
        const std::vector<State>& known = stage_->account().states;
        state_ = known.empty() ? State(values.size()) : known.back();

        Parts parts(*stage_, Cut::kFromFirst);
        for (std::size_t position = 0; position < parts.outlines().size(); ++position) {
            stage_->execution().checkpoint(position);
            const Outline& outline = parts.outlines()[position];
            if (!outline.squares.empty()) rescale(outline, parts.cut(position));
        }
        stage_->meet(std::move(state_));
        std::optional<bool>& is_feasible = stage_->account().penalties.optimum_is_feasible;
        if (has_hard_square && !is_feasible && stage_->num_rewrites() == 0 &&
            std::find(holds_.begin(), holds_.end(), false) == holds_.end()) {
            is_feasible = true;
        }
        rewrite(parts.noise());
    }

  private:
    SolverChoice solvers() const {
        const Solvers& all = stage_->settings().solvers;
        return {all.simplex, all.fewest_rows_for_simplex};
    }

    // "probe" has done this better, if it has run.
    void find_good_state(Narrowing& narrowing, Budget& budget) {
        Execution& execution = stage_->execution();
        if (stage_->settings().is_on("probe") && narrowing.least().is_feasible) return;
        Budget share(budget, budget.left() / 2);
        seek_feasible_state(narrowing, solvers(), share, execution);
        for (int run = 0; run < kAnnealingRuns && !share.is_spent(); ++run) {
            anneal(narrowing, narrowing.least().state, 50 << run, run, share, execution);
        }
    }

    void rescale(const Outline& outline, const Part& part) {
        const Problem& problem = part.problem;
        Budget budget(std::max(stage_->settings().effort, 0.25) * work_for(outline));
        Narrowing narrowing(problem, {}, {}, 0);
        offer_known_states(*stage_, outline, narrowing);
        find_good_state(narrowing, budget);
        const KnownState& best = narrowing.least();
        for (std::size_t k = 0; k < best.state.size(); ++k)
            state_[outline.variables[k]] = best.state[k];

        const double upper = (ExactSum(best.energy) += 2 * part.tolerance).above();
        const std::vector<Steepness> proven =
            prove_strengths(problem, upper, solvers(), budget, stage_->execution());
        const std::vector<double> balanced = balance_strengths(problem, proven);
        bool is_worthwhile = false;
        for (std::size_t k = 0; k < proven.size(); ++k) {
            const SquareForm& square = problem.squares()[k];
            const double ratio = balanced[k] / square.strength;
            is_worthwhile |= std::max(ratio, 1 / ratio) >= kLeastChange;
            holds_[outline.squares[k]] = !square.is_hard || proven[k].strength > 0;
        }
        for (std::size_t k = 0; is_worthwhile && k < proven.size(); ++k) {
            const SquareForm& square = problem.squares()[k];
            strengths_[outline.squares[k]] = balanced[k];
            tilts_[outline.squares[k]] = proven[k].tilt;
            shift_.add_product(square.strength, square.nearest, square.nearest);
            shift_.add_product(-balanced[k], square.nearest, square.nearest);
        }
    }

    void rewrite(double noise) {
        const std::vector<Constraint>& squares = stage_->squares()->constraints();
        std::size_t changed = 0;
        for (std::size_t k = 0; k < squares.size(); ++k)
            changed += strengths_[k] != squares[k].strength || tilts_[k] != 0 ? 1 : 0;
        if (changed == 0) return;
        std::optional<Rewrite> restated = restate(*stage_, strengths_, tilts_, shift_);
        if (!restated) return;
        Rewrite& next = *restated;
        // Steeper squares could take an exact model beyond what doubles hold.
        Magnitudes sizes = measure(next.terms.biases, stage_->execution());
        sizes.include(next.terms.linear);
        sizes.include({&next.terms.offset, 1});
        const Magnitudes& before = stage_->model().sizes();
        const bool was_exact = noise == 0 && before.is_exact(before.total);
        if (was_exact && (next.error > 0 || !sizes.is_exact(sizes.total))) return;
        next.error += noise;

        stage_->rewrite(std::move(next), stage_->tally("rescale"));
        PenaltyAccount& account = stage_->account().penalties;
        account.rescaled = changed;
        account.strengths_after = {};
        account.strengths_after.include(strengths_);
    }

    Stage* stage_;
    bool has_run_ = false;
    std::vector<double> strengths_;
    std::vector<double> tilts_;
    std::vector<bool> holds_;  // whether each hard square is proven to be met in an optimum
    ExactSum shift_;           // what the conflicts no longer cost when they are met
    State state_;
};

}  // namespace

std::unique_ptr<Rule> make_rescale_rule(Stage& stage) {
    return std::make_unique<RescaleRule>(stage);
}

}  // namespace poset
