#include "rules/harvest.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace poset {

Harvest::Harvest(Stage& stage, const Parts& parts)
    : stage_(&stage), parts_(&parts), lower_(parts.base_energy()) {
    const std::vector<State>& known = stage.account().states;
    least_ = known.empty() ? State(stage.model().num_variables()) : known.back();
    preferred_ = least_;
}

void Harvest::take(const Outline& outline, const Part& part, const Narrowing& narrowing,
                   Tally& tally) {
    ++num_searched_;
    for (std::size_t k = 0; k < outline.variables.size(); ++k) {
        least_[outline.variables[k]] = narrowing.least().state[k];
        preferred_[outline.variables[k]] = narrowing.incumbent().state[k];
    }
    if (std::isfinite(narrowing.lower())) {
        ++num_bounded_;
        lower_ += narrowing.lower();
        lower_.add_scaled(part.problem.model().energy(State(outline.variables.size())), -1);
    }
    if (const auto is_feasible = narrowing.optimum_is_feasible()) {
        num_feasible_ += *is_feasible ? 1 : 0;
        has_infeasible_optimum_ = has_infeasible_optimum_ || !*is_feasible;
    }
    const std::size_t changes = stage_->changes();
    apply(outline, part, narrowing, tally);
    if (stage_->changes() == changes) return;
    has_changed_ = true;
    stage_->account().error += narrowing.grid().deviation;
}

void Harvest::apply(const Outline& outline, const Part& part, const Narrowing& narrowing,
                    Tally& tally) {
    const KnownState& incumbent = narrowing.incumbent();
    const bool is_too_weak = incumbent.is_feasible && !narrowing.least().is_feasible &&
                             !narrowing.is_closed() &&
                             narrowing.least().energy.value() < incumbent.energy.value();
    const Domain values = narrowing.decisions();
    for (std::size_t k = 0; k < values.size(); ++k) {
        stage_->spare(outline.variables[k], is_too_weak ? incumbent.state[k] : kFree);
    }
    for (std::size_t k = 0; k < values.size(); ++k) {
        if (values[k] != kFree) stage_->fix({outline.variables[k], values[k] != 0}, tally);
    }
    for (std::size_t link = 0; link < part.edges.size(); ++link) {
        if (!stage_->model().is_live(part.edges[link])) continue;
        if (const auto corner = narrowing.excluded_corner(static_cast<Index>(link))) {
            stage_->linearize({part.edges[link], *corner}, tally);
        }
    }
}

void Harvest::finish() {
    if (num_searched_ == 0) return;
    Account& account = stage_->account();
    if (has_changed_) account.error += parts_->noise();
    if (num_bounded_ == parts_->outlines().size()) {
        account.lower = std::max(account.lower, (lower_ += -parts_->noise()).below());
    }
    if (least_ != preferred_) stage_->meet(std::move(least_));
    stage_->meet(std::move(preferred_));
    judge_feasibility();
}

// The squares of a later stage are no longer the author's.
void Harvest::judge_feasibility() {
    const ConstrainedModel* const squares = stage_->squares();
    std::optional<bool>& verdict = stage_->account().penalties.optimum_is_feasible;
    if (squares == nullptr || stage_->num_rewrites() > 0 || verdict) return;
    if (has_infeasible_optimum_) verdict = false;
    if (num_feasible_ < parts_->outlines().size()) return;
    // A square whose variables are all decided is in no part.
    const State& state = stage_->account().states.back();
    for (std::size_t k = 0; k < squares->constraints().size(); ++k) {
        const Constraint& square = squares->constraints()[k];
        if (!square.is_hard || !stage_->may_be_hard(k)) continue;
        verdict = square.is_met(square.residual(state).value());
        if (!*verdict) return;
    }
}

}  // namespace poset
