#include "stage/search_rule.hpp"

#include <algorithm>

#include "model/assemble.hpp"
#include "stage/constants.hpp"
#include "stage/incumbents.hpp"
#include "stage/search_results.hpp"

namespace poset {

bool SearchRule::has_work() {
    if (changes_seen_ == stage_->changes()) return false;
    if (stage_->may_search() && stage_->model().sizes().can_be_multiplied() && may_help())
        return true;
    changes_seen_ = stage_->changes();
    return false;
}

bool SearchRule::is_due(const Component& component) const {
    const auto size = static_cast<double>(component.variables.size());
    const auto is_new = [&](Index variable) {
        const auto before = static_cast<double>(histories_[variable].part_size);
        return before == 0 || size <= kShrinkage * before;
    };
    return work_for(component) > 0 &&
           std::all_of(component.variables.begin(), component.variables.end(), is_new);
}

Decomposition SearchRule::decompose() {
    const Model& model = stage_->model();
    Execution& execution = stage_->execution();
    if (const RowModel* const rows = stage_->rows())
        return {*rows, model.values(), stage_->open_relations(), &model, execution};
    if (cut_ == Cut::kFromFirst)
        return {without_rows(model.terms(), 0, execution), model.values(), stage_->open_relations(),
                &model, execution};
    double error = 0;
    const Terms current = assemble(model, error, execution);
    return {without_rows(current.view(), error, execution), model.values(), {}, &model, execution};
}

void SearchRule::step() {
    changes_seen_ = stage_->changes();
    histories_.resize(stage_->model().num_variables());
    const Decomposition parts = decompose();
    SearchResults results(*stage_, parts);
    try {
        for (std::size_t position = 0; position < parts.components().size(); ++position) {
            const Component& component = parts.components()[position];
            if (!is_due(component)) continue;
            stage_->execution().checkpoint();
            const Subproblem part = parts.cut(position, Problem::Slack::kAllIdleBits);
            SearchState search(part.problem, part.relations, part.live_couplings,
                               parts.model().noise() + stage_->account().error);
            offer_known_states(*stage_, component, search);
            try {
                run_search(component, search);
            } catch (const OutOfTime&) {
                // What is proven by now still holds.
                results.take(component, part, search, stage_->tally(name_));
                throw;
            }
            results.take(component, part, search, stage_->tally(name_));
        }
    } catch (const OutOfTime&) {
        results.finish();
        throw;
    }
    results.finish();
}

void SearchRule::run_search(const Component& component, SearchState& search) {
    const double worth = stage_->settings().effort * work_for(component);
    double work = 0;
    for (const Index variable : component.variables) work += histories_[variable].work_left;
    const bool is_first = histories_[component.variables[0]].part_size == 0;
    Budget budget(is_first ? worth : std::max(work, kLeastShareOfBudget * worth));
    narrow(search, budget);
    const Domain values = search.decisions();
    const auto num_left = static_cast<double>(std::count(values.begin(), values.end(), kFree));
    const double share = std::max(budget.left(), 0.0) / std::max(num_left, 1.0);
    for (const Index variable : component.variables) {
        histories_[variable] = {component.variables.size(), share};
    }
}

}  // namespace poset
