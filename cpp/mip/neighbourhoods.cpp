#include "mip/neighbourhoods.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace poset {
namespace {

double first_share(const Problem& problem) {
    const auto items = static_cast<double>(problem.items().size() + 1);
    return std::min(kFirstNeighbourhoodShare, kLargestFirstNeighbourhood / items);
}

}  // namespace

Neighbourhoods::Neighbourhoods(SearchState& search, Tree& tree, SolverChoice solvers,
                               Execution& execution)
    : search_(&search), tree_(&tree), solvers_(std::move(solvers)), execution_(&execution) {
    const double share = first_share(search.problem());
    if (!search.problem().knapsack_rows().empty()) strategies_.push_back({kNarrowFocus, share});
    strategies_.push_back({kWideFocus, share});
}

void Neighbourhoods::search(const LinearBound& root, const std::vector<double>& primal,
                            Budget& budget) {
    Strategy& strategy =
        *std::min_element(strategies_.begin(), strategies_.end(),
                          [](const Strategy& a, const Strategy& b) { return a.work < b.work; });
    const double before = budget.left();
    Domain domain = choose(strategy, root, primal, budget);
    const std::vector<Index>& items = search_->problem().items();
    const auto is_free = [&](Index item) { return domain[item] == kFree; };
    const auto size = static_cast<double>(std::count_if(items.begin(), items.end(), is_free));
    const bool is_finished = size < kLargestSubMipShare * static_cast<double>(items.size())
                                 ? solve_as_sub_mip(domain, budget)
                                 : solve_in_place(std::move(domain), budget);
    strategy.work += before - budget.left();
    strategy.share *= is_finished ? kNeighbourhoodGrowth : 1 / kNeighbourhoodGrowth;
    strategy.share = std::min(strategy.share, 1.0);
}

// Items that the relaxation disputes, or that have a small reduced cost, are likelier to be freed.
// An item whose incumbent value is ruled out is free too, so that the tree can start from there.
Domain Neighbourhoods::choose(const Strategy& strategy, const LinearBound& root,
                              const std::vector<double>& primal, Budget& budget) {
    const State& centre = search_->incumbent().state;
    Domain domain(centre.size(), kFree);
    std::vector<std::pair<double, Index>> ranked;
    double mean = 0;
    for (const Index item : search_->problem().items()) {
        if (search_->domain()[item] == centre[item]) domain[item] = centre[item];
        if (search_->domain()[item] != kFree) continue;
        ranked.emplace_back(std::abs(root.reduced_costs[item]), item);
        mean += ranked.back().first;
    }
    mean = mean > 0 ? mean / static_cast<double>(ranked.size()) : 1;
    const auto [base, noise] = strategy.focus;
    for (auto& [key, item] : ranked) {
        const bool is_disputed = std::abs(primal[item] - centre[item]) >= 0.5;
        key = (is_disputed ? base / 2 : base + key / mean) * std::pow(random_.fraction(), noise);
    }
    std::sort(ranked.begin(), ranked.end());
    const auto size = static_cast<double>(ranked.size());
    budget.spend(kWorkPerRankedItem * size + static_cast<double>(domain.size()));
    for (auto k = static_cast<std::size_t>(strategy.share * size) + 1; k < ranked.size(); ++k) {
        domain[ranked[k].second] = centre[ranked[k].second];
    }
    return domain;
}

bool Neighbourhoods::solve_in_place(Domain neighbourhood, Budget& budget) {
    const Domain& wanted = search_->domain();
    for (std::size_t variable = 0; variable < wanted.size(); ++variable) {
        if (wanted[variable] != kFree) neighbourhood[variable] = wanted[variable];
    }
    return tree_->explore(neighbourhood, kNodesPerNeighbourhood, budget) != TreeResult::kUnknown;
}

bool Neighbourhoods::solve_as_sub_mip(const Domain& neighbourhood, Budget& budget) {
    const Problem& problem = search_->problem();
    const Decomposition parts(problem.model(), neighbourhood, {}, nullptr, *execution_);
    budget.spend(kWorkPerSubstitutedTerm * problem.num_terms());
    State state = search_->incumbent().state;
    bool is_finished = true;
    for (std::size_t position = 0; position < parts.components().size(); ++position) {
        const Component& component = parts.components()[position];
        if (component.num_slack_bits == component.variables.size()) continue;
        State own = component.gather(state);
        is_finished &=
            !budget.is_spent() &&
            improve(parts.cut(position, Problem::Slack::kAllIdleBits).problem, own, budget);
        component.scatter(own, state);
    }
    search_->offer(std::move(state));
    return is_finished;
}

bool Neighbourhoods::improve(const Problem& problem, State& state, Budget& budget) {
    budget.spend(kWorkPerSubMip + kWorkPerSubMipTerm * problem.num_terms());
    SearchState search(problem, {}, {}, 0);
    search.offer(state);
    Relaxation relaxation(problem, solvers_, *execution_);
    Tree tree(search, relaxation, *execution_);
    const TreeResult result = tree.explore(search.domain(), kNodesPerNeighbourhood, budget);
    state = search.incumbent().state;
    return result != TreeResult::kUnknown;
}

}  // namespace poset
