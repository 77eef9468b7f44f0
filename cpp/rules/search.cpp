#include "rules/search.hpp"

#include <algorithm>
#include <cmath>
#include <exception>
#include <stdexcept>
#include <utility>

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

void paste(const Outline& outline, const State& part, State& whole) {
    for (std::size_t k = 0; k < part.size(); ++k) whole[outline.variables[k]] = part[k];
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
    Account& account = stage_->account();
    histories_.resize(stage_->model().num_variables());
    Parts parts(*stage_);
    State least = account.states.empty() ? State(histories_.size()) : account.states.back();
    State preferred = least;
    ExactSum lower = parts.base_energy();
    std::size_t num_searched = 0;
    std::size_t num_bounded = 0;
    double deviation = 0;
    std::exception_ptr out_of_time;
    const std::size_t changes = stage_->changes();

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
                out_of_time = std::current_exception();  // what is proven by now still holds
            }
            ++num_searched;
            paste(outline, narrowing.least().state, least);
            paste(outline, narrowing.incumbent().state, preferred);
            if (std::isfinite(narrowing.lower())) {
                ++num_bounded;
                lower += narrowing.lower();
                lower.add_scaled(part.problem.model().energy(State(outline.variables.size())), -1);
            }
            const std::size_t before = stage_->changes();
            apply(outline, part, narrowing);
            if (stage_->changes() != before) deviation += narrowing.grid().deviation;
            if (out_of_time) break;
        }
    } catch (const OutOfTime&) {
        out_of_time = std::current_exception();
    }

    if (stage_->changes() != changes) account.error += parts.noise() + deviation;
    if (num_bounded == parts.outlines().size()) {
        account.lower = std::max(account.lower, (lower += -parts.noise()).below());
    }
    if (num_searched > 0 && least != preferred) stage_->meet(std::move(least));
    if (num_searched > 0) stage_->meet(std::move(preferred));
    if (out_of_time) std::rethrow_exception(out_of_time);
}

void SearchRule::search(const Outline& outline, Narrowing& narrowing) {
    const double worth = stage_->settings().effort * work_for(outline);
    double work = 0;
    for (const Index variable : outline.variables) work += histories_[variable].work_left;
    const bool is_first = histories_[outline.variables[0]].part_size == 0;
    Budget budget(is_first ? worth : std::clamp(work, kLeastShareOfBudget * worth, worth));
    narrow(narrowing, budget);
    const double share =
        std::max(budget.left(), 0.0) / static_cast<double>(outline.variables.size());
    for (const Index variable : outline.variables) {
        histories_[variable] = {outline.variables.size(), share};
    }
}

void SearchRule::apply(const Outline& outline, const Part& part, const Narrowing& narrowing) {
    const KnownState& incumbent = narrowing.incumbent();
    const bool is_too_weak = incumbent.is_feasible && !narrowing.least().is_feasible &&
                             narrowing.least().energy.value() < incumbent.energy.value();
    for (std::size_t k = 0; k < outline.variables.size(); ++k) {
        stage_->spare(outline.variables[k], is_too_weak ? incumbent.state[k] : kFree);
    }
    if (narrowing.is_closed() && !incumbent.is_feasible) {
        stage_->account().penalties.optimum_is_feasible = false;
    }

    Tally& tally = stage_->tally(name_);
    const Domain values = narrowing.decisions();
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

}  // namespace poset
