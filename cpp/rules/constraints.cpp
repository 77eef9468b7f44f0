#include "rules/constraints.hpp"

#include <stdexcept>
#include <utility>

#include "penalties/remainder.hpp"
#include "rules/bound.hpp"

namespace poset {
namespace {

// It runs once, while the slack bits are undisturbed.
class ReadAndOrder : public Rule {
  public:
    explicit ReadAndOrder(Stage& stage) : stage_(&stage), is_due_(stage.split() == nullptr) {}

    bool has_work() override { return is_due_; }

    void step() override {
        is_due_ = false;
        Model& model = stage_->model();
        Execution& execution = stage_->execution();
        try {
            auto split = subtract_penalties(model, find_penalties(model, execution), execution);
            if (split) apply(stage_->keep_split(std::move(*split)));
        } catch (const std::overflow_error&) {
            return;  // penalties too large to take out are declined
        }
    }

  private:
    void apply(const ConstrainedModel& split) {
        const Settings& settings = stage_->settings();
        Execution& execution = stage_->execution();
        const Stage::Approximation approximation(*stage_, split.noise());
        if (settings.is_on("fix")) {
            stage_->fix_all(decide_by_bound(split, settings.solvers.multipliers, execution),
                            stage_->tally("fix"));
        }
        const ConstraintRule rule(split, execution);
        Tally& tally = stage_->tally("constraints");
        stage_->linearize_all(rule.propose(stage_->model(), settings.is_on("signed"), execution),
                              tally, tally);
    }

    Stage* stage_;
    bool is_due_;
};

}  // namespace

std::unique_ptr<Rule> make_constraints_rule(Stage& stage) {
    return std::make_unique<ReadAndOrder>(stage);
}

ConstraintRule::ConstraintRule(const ConstrainedModel& model, Execution& execution)
    : model_(&model),
      objective_(model.objective().view(), execution),
      exchange_(objective_),
      objections_(model.num_variables()) {
    exchange_.refresh(execution);
    for (const Constraint& limits : model.constraints()) {
        for (const Weight& weight : limits.weights)
            objections_[weight.index].count(limits, weight.value, 1);
    }
}

std::optional<Corner> ConstraintRule::operator()(Index row, Index column, bool mirrored) const {
    if (model_->is_frozen(row) || model_->is_frozen(column)) return std::nullopt;
    // The column moves with the row if mirrored, and else against it.
    const double sign = mirrored ? 1 : -1;
    const Objections& other = objections_[column];
    Objections total = objections_[row];
    total.to_raising += mirrored ? other.to_raising : other.to_lowering;
    total.to_lowering += mirrored ? other.to_lowering : other.to_raising;
    model_->for_each_shared(row, column, [&](const Constraint& limits, double u, double v) {
        total.count(limits, u, -1);
        total.count(limits, sign * v, -1);
        total.count(limits, u + sign * v, 1);
    });
    const Flips allowed{total.to_lowering == 0, total.to_raising == 0};
    if (!allowed.any()) return std::nullopt;
    const Flips free =
        exchange_.test({row, column, 0, mirrored, model_->objective_coupling(row, column)});
    const Flips both{allowed.from_one && free.from_one, allowed.from_zero && free.from_zero};
    return both.any() ? std::optional(corner_to_exclude(both, mirrored)) : std::nullopt;
}

std::optional<Corner> ConstraintRule::for_coupling(Index row, Index column, double bias,
                                                   bool negative) const {
    const bool constrained =
        !model_->memberships(row).empty() || !model_->memberships(column).empty();
    if (!constrained || (bias < 0 && !negative)) return std::nullopt;
    return (*this)(row, column, bias < 0);
}

Findings<Exclusion> ConstraintRule::propose(const Model& whole, bool negative,
                                            Execution& execution) const {
    return sweep_couplings<List<Exclusion>>(
        whole, exchange_.is_dense(), execution,
        [&](Edge edge, Index row, Index column, List<Exclusion>& list) {
            if (!whole.is_live(edge)) return;
            if (const auto corner =
                    for_coupling(row, column, whole.terms().biases[edge], negative)) {
                list.found.push_back({edge, *corner});
            }
        });
}

}  // namespace poset
