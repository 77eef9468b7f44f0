#include "stage/search_results.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "stage/incumbents.hpp"

namespace poset {

SearchResults::SearchResults(Stage& stage, const Decomposition& parts)
    : stage_(&stage),
      parts_(&parts),
      least_(latest_state(stage)),
      preferred_(least_),
      lower_(parts.model().energy(State(least_.size()))) {}

void SearchResults::take(const Component& component, const Subproblem& part,
                         const SearchState& search, Tally& tally) {
    ++num_searched_;
    stage_->add_error(search.error());
    component.scatter(search.least().state, least_);
    component.scatter(search.incumbent().state, preferred_);
    if (std::isfinite(search.lower())) {
        ++num_bounded_;
        lower_ += search.lower();
        lower_.add_scaled(part.problem.model().energy(State(component.variables.size())), -1);
    }
    if (const auto is_feasible = search.optimum_is_feasible()) {
        num_feasible_ += *is_feasible ? 1 : 0;
        has_infeasible_optimum_ = has_infeasible_optimum_ || !*is_feasible;
    }
    const std::size_t changes = stage_->changes();
    apply(component, part, search, tally);
    if (stage_->changes() == changes) return;
    has_changed_ = true;
    stage_->add_error(search.grid().deviation);
}

void SearchResults::apply(const Component& component, const Subproblem& part,
                          const SearchState& search, Tally& tally) {
    const KnownState& incumbent = search.incumbent();
    const bool is_too_weak = incumbent.is_feasible && !search.least().is_feasible &&
                             !search.is_closed() &&
                             search.least().energy.value() < incumbent.energy.value();
    const Domain values = search.decisions();
    for (std::size_t k = 0; k < values.size(); ++k) {
        stage_->protect(component.variables[k], is_too_weak ? incumbent.state[k] : kFree);
    }
    for (std::size_t k = 0; k < values.size(); ++k) {
        if (values[k] != kFree) stage_->fix({component.variables[k], values[k] != 0}, tally);
    }
    for (std::size_t k = 0; k < part.live_couplings.size(); ++k) {
        const Edge edge = part.live_couplings[k].edge;
        if (!stage_->model().is_live(edge)) continue;
        if (const auto corner = search.excluded_corner(static_cast<Index>(k)))
            stage_->linearize({edge, *corner}, tally);
    }
}

void SearchResults::finish() {
    if (num_searched_ == 0) return;
    if (has_changed_) stage_->add_error(parts_->model().noise());
    if (num_bounded_ == parts_->components().size()) {
        stage_->raise_lower((lower_ += -parts_->model().noise()).below());
    }
    if (least_ != preferred_) stage_->meet(std::move(least_));
    stage_->meet(std::move(preferred_));
    judge_feasibility();
}

void SearchResults::judge_feasibility() {
    if (has_infeasible_optimum_) stage_->judge_optimum(false);
    if (num_feasible_ < parts_->components().size()) return;
    // A row whose variables are all decided is in no component.
    const std::vector<Row>& rows = parts_->model().rows();
    const auto is_hard = [](const Row& row) { return row.is_hard; };
    const auto is_broken = [](const Row& row) {
        return row.is_hard && row.penalty.weights.empty() && !row.is_met({});
    };
    if (std::any_of(rows.begin(), rows.end(), is_hard))
        stage_->judge_optimum(std::none_of(rows.begin(), rows.end(), is_broken));
}

}  // namespace poset
