#include "rules/constraints.hpp"

#include <utility>

#include "mip/root_fixing.hpp"

namespace poset {
namespace {

// It runs once, while the slack bits are undisturbed.
class ReadAndOrder : public Rule {
  public:
    explicit ReadAndOrder(Stage& stage) : stage_(&stage), is_due_(stage.first_rows() == nullptr) {}

    bool has_work() override { return is_due_; }

    void step() override {
        is_due_ = false;
        if (const RowModel* const found = stage_->detect_inequalities()) apply(*found);
    }

  private:
    void apply(const RowModel& rows) {
        const Settings& settings = stage_->settings();
        Execution& execution = stage_->execution();
        const Stage::Approximation approximation(*stage_, rows.noise());
        if (settings.is_on("fix")) {
            stage_->fix_all(fix_at_root(rows, settings.solvers.linear, execution),
                            stage_->tally("fix"));
        }
        const ConstraintRule rule(rows, rows.slack_mask(), execution);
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

ConstraintRule::ConstraintRule(const RowModel& model, Span<std::uint8_t> frozen,
                               Execution& execution)
    : model_(&model),
      frozen_(frozen),
      objective_(model.objective().view(), execution),
      exchange_(objective_),
      locks_(count_locks(model)) {
    exchange_.refresh(execution);
}

std::optional<Corner> ConstraintRule::operator()(Index i, Index j, bool mirrored) const {
    if (frozen_[i] != 0 || frozen_[j] != 0) return std::nullopt;
    // j moves with i if mirrored, and else against it.
    const double sign = mirrored ? 1 : -1;
    const Locks& other = locks_[j];
    Locks total = locks_[i];
    total.up += mirrored ? other.up : other.down;
    total.down += mirrored ? other.down : other.up;
    model_->for_each_shared(i, j, [&](const Row& limits, double u, double v) {
        total.count(limits, u, -1);
        total.count(limits, sign * v, -1);
        total.count(limits, u + sign * v, 1);
    });
    const Flips allowed{total.down == 0, total.up == 0};
    if (!allowed.any()) return std::nullopt;
    const Flips free = exchange_.test({i, j, 0, mirrored, model_->objective_coupling(i, j)});
    const Flips both{allowed.from_one && free.from_one, allowed.from_zero && free.from_zero};
    return both.any() ? std::optional(corner_to_exclude(both, mirrored)) : std::nullopt;
}

std::optional<Corner> ConstraintRule::for_coupling(Index i, Index j, double bias,
                                                   bool negative) const {
    const bool constrained = !model_->memberships(i).empty() || !model_->memberships(j).empty();
    if (!constrained || (bias < 0 && !negative)) return std::nullopt;
    return (*this)(i, j, bias < 0);
}

Findings<Exclusion> ConstraintRule::propose(const Model& whole, bool negative,
                                            Execution& execution) const {
    return sweep_couplings<List<Exclusion>>(
        whole, exchange_.is_dense(), execution,
        [&](Edge edge, Index i, Index j, List<Exclusion>& list) {
            if (!whole.is_live(edge)) return;
            if (const auto corner = for_coupling(i, j, whole.terms().biases[edge], negative)) {
                list.found.push_back({edge, *corner});
            }
        });
}

}  // namespace poset
