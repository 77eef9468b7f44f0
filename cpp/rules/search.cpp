#include "rules/search.hpp"

#include <algorithm>

#include "rules/harvest.hpp"

namespace poset {
namespace {

constexpr std::size_t kRecentStates = 4;
constexpr double kShrinkage = 0.9;
// A part that has shrunk is worth another look even if its budget is spent.
constexpr double kLeastShareOfBudget = 0.1;
// Bounds multiply biases by weights, and must neither overflow nor underflow.
constexpr double kLargestBias = 0x1p400;

bool is_in_range(const Model& model) {
    return model.sizes().largest < kLargestBias && model.sizes().smallest > 1 / kLargestBias;
}

}  // namespace

void offer_known_states(Stage& stage, const Outline& outline, Narrowing& narrowing) {
    const std::vector<State>& known = stage.account().states;
    State state(outline.variables.size());
    if (known.empty()) narrowing.offer(state);
    for (std::size_t k = 0; k < known.size(); ++k) {
        if (k > 0 && k + kRecentStates < known.size()) continue;  // the first is the caller's
        for (std::size_t position = 0; position < state.size(); ++position) {
            state[position] = known[k][outline.variables[position]];
        }
        narrowing.offer(state);
    }
    narrowing.prefer_feasible();
}

bool SearchRule::has_work() {
    if (changes_seen_ == stage_->changes()) return false;
    if (stage_->may_search() && is_in_range(stage_->model()) && may_help()) return true;
    changes_seen_ = stage_->changes();
    return false;
}

bool SearchRule::is_due(const Outline& outline) const {
    const auto size = static_cast<double>(outline.variables.size());
    const auto is_new = [&](Index variable) {
        const auto before = static_cast<double>(histories_[variable].part_size);
        return before == 0 || size <= kShrinkage * before;
    };
    return work_for(outline) > 0 &&
           std::all_of(outline.variables.begin(), outline.variables.end(), is_new);
}

void SearchRule::step() {
    changes_seen_ = stage_->changes();
    histories_.resize(stage_->model().num_variables());
    Parts parts(*stage_, cut_);
    Harvest harvest(*stage_, parts);
    try {
        for (std::size_t position = 0; position < parts.outlines().size(); ++position) {
            const Outline& outline = parts.outlines()[position];
            if (!is_due(outline)) continue;
            stage_->execution().checkpoint();
            const Part part = parts.cut(position);
            Narrowing narrowing(part.problem, part.relations, part.links, part.tolerance);
            offer_known_states(*stage_, outline, narrowing);
            try {
                search(outline, narrowing);
            } catch (const OutOfTime&) {
                // What is proven by now still holds.
                harvest.take(outline, part, narrowing, stage_->tally(name_));
                throw;
            }
            harvest.take(outline, part, narrowing, stage_->tally(name_));
        }
    } catch (const OutOfTime&) {
        harvest.finish();
        throw;
    }
    harvest.finish();
}

void SearchRule::search(const Outline& outline, Narrowing& narrowing) {
    const double worth = stage_->settings().effort * work_for(outline);
    double work = 0;
    for (const Index variable : outline.variables) work += histories_[variable].work_left;
    const bool is_first = histories_[outline.variables[0]].part_size == 0;
    Budget budget(is_first ? worth : std::max(work, kLeastShareOfBudget * worth));
    narrow(narrowing, budget);
    const Domain values = narrowing.decisions();
    const auto num_left = static_cast<double>(std::count(values.begin(), values.end(), kFree));
    const double share = std::max(budget.left(), 0.0) / std::max(num_left, 1.0);
    for (const Index variable : outline.variables) {
        histories_[variable] = {outline.variables.size(), share};
    }
}

}  // namespace poset
