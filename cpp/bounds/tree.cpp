#include "bounds/tree.hpp"

#include <algorithm>
#include <cmath>

namespace poset {
namespace {

constexpr double kIntegral = 1e-6;
constexpr double kWorkPerItem = 5;
constexpr double kWorkPerNode = 200;
constexpr double kWorkPerExactTerm = 4;

}  // namespace

Tree::Tree(Narrowing& narrowing, Relaxation& relaxation, Execution& execution)
    : narrowing_(&narrowing),
      relaxation_(&relaxation),
      execution_(&execution),
      gains_(narrowing.problem().num_variables()) {}

Finding Tree::refute(const Domain& domain, double most_nodes, Budget& budget) {
    return run(domain, most_nodes, false, budget);
}

Finding Tree::explore(const Domain& domain, double most_nodes, Budget& budget) {
    return run(domain, most_nodes, true, budget);
}

Finding Tree::run(const Domain& domain, double most_nodes, bool is_thorough, Budget& budget) {
    domain_ = domain;
    trail_.clear();
    branches_.clear();
    offered_.clear();
    has_met_inhabitant_ = false;
    for (std::int64_t nodes = 0; static_cast<double>(nodes) < most_nodes && !budget.is_spent();
         ++nodes) {
        execution_->checkpoint();
        const Finding verdict = visit(budget);
        if (has_met_inhabitant_ && !is_thorough) return Finding::kInhabited;
        if (verdict == Finding::kUnknown || backtrack()) continue;
        return has_met_inhabitant_ ? Finding::kInhabited : Finding::kEmpty;
    }
    return Finding::kUnknown;
}

// Branches unless the node is done with.
Finding Tree::visit(Budget& budget) {
    const std::vector<Index>& items = narrowing_->problem().items();
    const LinearBound& bound = relaxation_->solve(domain_, narrowing_->cutoff(), budget);
    budget.spend(kWorkPerNode + kWorkPerItem * static_cast<double>(items.size()));
    learn(bound.least);
    if (bound.least > narrowing_->cutoff()) return Finding::kEmpty;

    const std::vector<double>& primal = relaxation_->primal();
    const auto is_whole = [&](Index item) {
        return domain_[item] != kFree || std::min(primal[item], 1 - primal[item]) < kIntegral;
    };
    if (std::all_of(items.begin(), items.end(), is_whole) && is_inhabited(budget)) {
        has_met_inhabitant_ = true;
    }
    const double cutoff = narrowing_->cutoff();
    if (bound.least > cutoff) return Finding::kEmpty;

    const Index variable = choose(bound);
    if (variable < 0) return Finding::kEmpty;  // its one state has been offered
    for (const Index item : items) {
        // A sum that exceeds the cutoff after rounding exceeds it before too.
        if (domain_[item] == kFree && item != variable &&
            bound.least + std::abs(bound.slopes[item]) > cutoff) {
            fix({item, bound.cheap_value(item)});
        }
    }
    branches_.push_back(
        {{variable, primal[variable] > 0.5}, primal[variable], bound.least, trail_.size()});
    fix(branches_.back().decision);
    return Finding::kUnknown;
}

void Tree::learn(double bound) {
    if (branches_.empty()) {
        first_bound_ = bound;
        return;
    }
    const Branch& branch = branches_.back();
    const auto [variable, value] = branch.decision;
    const double distance = std::abs((value ? 1 : 0) - branch.primal);
    const double rise = std::min(bound, narrowing_->cutoff()) - branch.parent_bound;
    if (distance < 0.01 || !std::isfinite(rise)) return;
    for (Gain* gain : {&gains_[variable][value ? 1 : 0], &all_gains_[value ? 1 : 0]}) {
        gain->total += std::max(rise, 0.0) / distance;
        ++gain->count;
    }
}

// The fractional item that should raise both bounds most, or else the free one that is clearest.
Index Tree::choose(const LinearBound& bound) const {
    const std::vector<double>& primal = relaxation_->primal();
    const auto mean = [](const Gain& gain) { return gain.total > 0 ? gain.total / gain.count : 1; };
    const std::array<double, 2> usual{mean(all_gains_[0]), mean(all_gains_[1])};
    Index best = -1;
    double best_score = 0;
    Index clearest = -1;
    for (const Index item : narrowing_->problem().items()) {
        if (domain_[item] != kFree) continue;
        if (clearest < 0 || std::abs(bound.slopes[item]) > std::abs(bound.slopes[clearest]))
            clearest = item;
        const double fraction = primal[item];
        if (std::min(fraction, 1 - fraction) < kIntegral) continue;
        double score = fraction * (1 - fraction);
        for (std::size_t side = 0; side < 2; ++side) {
            const Gain& gain = gains_[item][side];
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
bool Tree::is_inhabited(Budget& budget) {
    const Problem& problem = narrowing_->problem();
    State state(domain_.size());
    for (const Index item : problem.items()) {
        const Value rounded = relaxation_->primal()[item] > 0.5 ? 1 : 0;
        state[item] = domain_[item] != kFree ? domain_[item] : rounded;
    }
    if (state == offered_) return false;  // and already accounted for
    offered_ = state;
    budget.spend(kWorkPerExactTerm * problem.num_terms());
    if (!narrowing_->offer(state)) return false;
    inhabitant_ = std::move(state);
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
