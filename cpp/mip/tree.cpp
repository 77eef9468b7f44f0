#include "mip/tree.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mip/constants.hpp"

namespace poset {

Tree::Tree(SearchState& search, Relaxation& relaxation, Execution& execution)
    : search_(&search),
      relaxation_(&relaxation),
      execution_(&execution),
      pseudocosts_(search.problem().num_variables()) {}

TreeResult Tree::refute(const Domain& domain, double most_nodes, Budget& budget) {
    return run(domain, most_nodes, false, budget);
}

TreeResult Tree::explore(const Domain& domain, double most_nodes, Budget& budget) {
    return run(domain, most_nodes, true, budget);
}

TreeResult Tree::run(const Domain& domain, double most_nodes, bool is_thorough, Budget& budget) {
    domain_ = domain;
    trail_.clear();
    branches_.clear();
    offered_.clear();
    has_met_wanted_ = false;
    is_resolving_ = false;
    for (std::int64_t nodes = 0; static_cast<double>(nodes) < most_nodes && !budget.is_spent();
         ++nodes) {
        execution_->checkpoint();
        const TreeResult verdict = visit(budget);
        if (has_met_wanted_ && !is_thorough) return TreeResult::kWantedState;
        if (verdict == TreeResult::kUnknown || backtrack()) continue;
        return has_met_wanted_ ? TreeResult::kWantedState : TreeResult::kEmpty;
    }
    return TreeResult::kUnknown;
}

// Branches unless the node is done with.
TreeResult Tree::visit(Budget& budget) {
    const std::vector<Index>& items = search_->problem().items();
    const LinearBound& bound = relaxation_->solve(domain_, search_->cutoff(), budget);
    budget.spend(kWorkPerNode + kWorkPerNodeAndItem * static_cast<double>(items.size()));
    if (!std::exchange(is_resolving_, false)) learn(bound.least);
    if (bound.least > search_->cutoff()) return TreeResult::kEmpty;

    const std::vector<double>& primal = relaxation_->primal();
    const auto is_whole = [&](Index item) {
        return domain_[item] != kFree ||
               std::min(primal[item], 1 - primal[item]) < kIntegralityTolerance;
    };
    if (std::all_of(items.begin(), items.end(), is_whole) && offer_solution(budget)) {
        has_met_wanted_ = true;
    }
    const double cutoff = search_->cutoff();
    if (bound.least > cutoff) return TreeResult::kEmpty;

    bound.fix_by_reduced_costs(domain_, cutoff, [&](Decision fixed) {
        if (!search_->problem().is_slack(fixed.variable)) fix(fixed);
    });
    const std::size_t before = trail_.size();
    if (!propagate(budget)) return TreeResult::kEmpty;
    // If that cuts the relaxation's solution off, solving the node again beats branching.
    is_resolving_ = std::any_of(
        trail_.begin() + static_cast<std::ptrdiff_t>(before), trail_.end(),
        [&](Index item) { return std::abs(primal[item] - domain_[item]) > kIntegralityTolerance; });
    if (is_resolving_) return TreeResult::kUnknown;
    const Index variable = choose(bound);
    if (variable < 0) {
        has_met_wanted_ |= offer_solution(budget);
        return TreeResult::kEmpty;  // its one state has been offered
    }
    branches_.push_back(
        {{variable, primal[variable] > 0.5}, primal[variable], bound.least, trail_.size()});
    fix(branches_.back().decision);
    return TreeResult::kUnknown;
}

// Domain propagation. A penalty forbids nothing, but a row whose breach would take this node's
// bound past the cutoff holds in every wanted state, so an item that no longer fits in it can be
// fixed. In a row of equal weights the relaxation makes the same deductions by itself.
bool Tree::propagate(Budget& budget) {
    for (const std::size_t position : search_->problem().knapsack_rows()) {
        if (!(relaxation_->least_if_broken(position) > search_->cutoff())) continue;
        const Row& row = search_->problem().rows()[position];
        ActivityRange range;
        double heaviest = 0;
        for (const auto [item, weight] : row.weights) {
            const bool is_free = domain_[item] == kFree;
            range.least += is_free ? std::min(weight, 0.0) : weight * domain_[item];
            range.most += is_free ? std::max(weight, 0.0) : weight * domain_[item];
            heaviest = std::max(heaviest, is_free ? std::abs(weight) : 0);
        }
        budget.spend(kWorkPerPropagatedWeight * static_cast<double>(row.weights.size()));
        const double room_above = row.high - range.least;
        const double room_below = range.most - row.low;
        if (room_above < 0 || room_below < 0) return false;
        if (heaviest <= std::min(room_above, room_below)) continue;
        for (const auto [item, weight] : row.weights) {
            if (domain_[item] != kFree) continue;
            if (std::abs(weight) > room_above) {
                fix({item, weight < 0});
            } else if (std::abs(weight) > room_below) {
                fix({item, weight > 0});
            }
        }
    }
    return true;
}

// Updates the pseudocosts of the last branching.
void Tree::learn(double bound) {
    if (branches_.empty()) {
        first_bound_ = bound;
        return;
    }
    const Branch& branch = branches_.back();
    const auto [variable, value] = branch.decision;
    const double distance = std::abs((value ? 1 : 0) - branch.primal);
    const double rise = std::min(bound, search_->cutoff()) - branch.parent_bound;
    if (distance < kLeastPseudocostStep || !std::isfinite(rise)) return;
    for (Pseudocost* gain :
         {&pseudocosts_[variable][value ? 1 : 0], &mean_pseudocosts_[value ? 1 : 0]}) {
        gain->total += std::max(rise, 0.0) / distance;
        ++gain->count;
    }
}

// Pseudocost branching by the product rule. If no item is fractional, the largest reduced cost.
Index Tree::choose(const LinearBound& bound) const {
    const std::vector<double>& primal = relaxation_->primal();
    const auto mean = [](const Pseudocost& gain) {
        return gain.total > 0 ? gain.total / gain.count : 1;
    };
    const std::array<double, 2> usual{mean(mean_pseudocosts_[0]), mean(mean_pseudocosts_[1])};
    Index best = -1;
    double best_score = 0;
    Index clearest = -1;
    for (const Index item : search_->problem().items()) {
        if (domain_[item] != kFree) continue;
        if (clearest < 0 ||
            std::abs(bound.reduced_costs[item]) > std::abs(bound.reduced_costs[clearest]))
            clearest = item;
        const double fraction = primal[item];
        if (std::min(fraction, 1 - fraction) < kIntegralityTolerance) continue;
        double score = fraction * (1 - fraction);
        for (std::size_t side = 0; side < 2; ++side) {
            const Pseudocost& gain = pseudocosts_[item][side];
            score *= (gain.total / usual[side] + 1) / (gain.count + 1);
        }
        if (score > best_score) {
            best_score = score;
            best = item;
        }
    }
    return best >= 0 ? best : clearest;
}

// Offers the state at which the relaxation's solution lies.
bool Tree::offer_solution(Budget& budget) {
    const Problem& problem = search_->problem();
    State state(domain_.size());
    for (const Index item : problem.items()) {
        const Value rounded = relaxation_->primal()[item] > 0.5 ? 1 : 0;
        state[item] = domain_[item] != kFree ? domain_[item] : rounded;
    }
    if (state == offered_) return false;  // and already accounted for
    offered_ = state;
    budget.spend(kWorkPerExactTerm * problem.num_terms());
    if (!search_->offer(state)) return false;
    wanted_state_ = std::move(state);
    return true;
}

bool Tree::backtrack() {
    while (!branches_.empty() && branches_.back().is_second) branches_.pop_back();
    if (branches_.empty()) return false;
    Branch& branch = branches_.back();
    for (; trail_.size() > branch.trail_size; trail_.pop_back()) domain_[trail_.back()] = kFree;
    branch.is_second = true;
    branch.decision.value = !branch.decision.value;
    fix(branch.decision);
    return true;
}

void Tree::fix(Decision decision) {
    domain_[decision.variable] = decision.value ? 1 : 0;
    trail_.push_back(decision.variable);
}

}  // namespace poset
