#include "mip/lp_search.hpp"

#include <algorithm>
#include <utility>

#include "heuristics/annealing.hpp"
#include "heuristics/repair.hpp"
#include "mip/constants.hpp"

namespace poset {

LpSearch::LpSearch(SearchState& search, const SolverChoice& solvers, Execution& execution)
    : search_(&search),
      problem_(&search.problem()),
      execution_(&execution),
      relaxation_(*problem_, solvers, execution),
      tree_(search, relaxation_, execution),
      neighbourhoods_(search, tree_, solvers, execution),
      is_supported_(2 * problem_->num_variables()) {}

void LpSearch::solve_root(Budget& budget) {
    if (search_->is_closed()) return;
    const LinearBound& bound = relaxation_.solve(search_->domain(), search_->cutoff(), budget);
    search_->apply(bound);
    search_->bound_infeasible_states(relaxation_.least_if_infeasible());
    if (bound.least < root_.least) return;  // the solver ran out of work
    root_ = bound;
    primal_ = relaxation_.primal();
}

void LpSearch::start_again(Budget& budget) {
    root_ = {};
    solve_root(budget);
}

void LpSearch::round_root(Budget& budget) {
    if (search_->is_closed()) return;
    State state;
    for (const double value : primal_) state.push_back(value > 0.5 ? 1 : 0);
    // Rounding breaks some tight rows, which repair mends at less cost than a descent would.
    budget.spend(Repairer(*problem_)
                     .repair(state.data(), search_->domain(), kRootRepairEffort, *execution_)
                     .work);
    search_->offer(descend(*problem_, state, budget, *execution_));
    search_->apply(root_);
}

void LpSearch::explore(double nodes, Budget& budget) {
    if (search_->is_closed()) return;
    const TreeResult finding = tree_.explore(search_->domain(), nodes, budget);
    if (finding == TreeResult::kEmpty) search_->close();
    // The tree has met every wanted state, and a feasible one would have become the incumbent.
    if (finding == TreeResult::kWantedState && search_->incumbent().is_feasible) {
        search_->bound_feasible_states(search_->incumbent().energy.below());
    }
    search_->apply(root_);
}

void LpSearch::improve(Budget& budget) {
    // The relaxation of couplings is weak, so trees are poorer guides where there are some.
    const double annealing_share =
        problem_->model().objective().biases.empty() ? kLinearAnnealingShare : 1;
    while (!budget.is_spent() && !search_->is_closed()) {
        const double before = budget.left();
        const double cutoff = search_->cutoff();
        if (annealing_work_ <= annealing_share * neighbourhood_work_) {
            ++num_annealings_;
            const Anneal run{kLeastAnnealingSweeps +
                                 kAnnealingSweepsStep * (num_annealings_ % kAnnealingLengths),
                             static_cast<std::uint64_t>(num_annealings_)};
            search_->offer(anneal(*problem_, search_->incumbent().state, run, budget, *execution_));
            annealing_work_ += before - budget.left();
        } else {
            Budget share(budget, std::max(annealing_work_, kLeastImprovingWork) / annealing_share);
            neighbourhoods_.search(root_, primal_, share);
            neighbourhood_work_ += before - budget.left();
        }
        if (search_->cutoff() < cutoff) search_->apply(root_);
    }
}

// By the reduced cost of leaving the incumbent's value, and then by distance from the relaxation's.
std::vector<Index> LpSearch::items_by_promise() const {
    std::vector<std::pair<double, Index>> ranked;
    for (const Index item : problem_->items()) {
        if (search_->domain()[item] != kFree) continue;
        const bool is_one = search_->incumbent().state[item] != 0;
        const double cost = is_one ? -root_.reduced_costs[item] : root_.reduced_costs[item];
        const double distance = is_one ? primal_[item] : 1 - primal_[item];
        ranked.emplace_back(-(cost + 1e-6 * problem_->reach() * distance), item);
    }
    std::sort(ranked.begin(), ranked.end());
    std::vector<Index> items;
    items.reserve(ranked.size());
    for (const auto& entry : ranked) items.push_back(entry.second);
    return items;
}

void LpSearch::probe_items(double nodes, int patience, Budget& budget) {
    if (search_->is_closed()) return;
    int failures = 0;
    budget.spend(kWorkPerProbedItem * problem_->num_variables());
    for (const Index item : items_by_promise()) {
        if (failures >= patience || budget.is_spent() || search_->is_closed()) return;
        const bool value = search_->incumbent().state[item] == 0;
        if (is_supported_[literal_of(item, value)] != 0) continue;
        Domain domain = search_->domain();
        domain[item] = value ? 1 : 0;
        const TreeResult finding = tree_.refute(domain, nodes, budget);
        highest_probe_ = std::max(highest_probe_, tree_.first_bound());
        if (finding == TreeResult::kUnknown) {
            ++failures;
        } else if (finding == TreeResult::kEmpty) {
            search_->rule_out({item, value});
            failures = std::max(failures - 1, 0);
        } else {
            for (const Index other : problem_->items()) {
                is_supported_[literal_of(other, tree_.wanted_state()[other] != 0)] = 1;
            }
        }
    }
}

std::size_t LpSearch::num_free_items() const {
    const std::vector<Index>& items = problem_->items();
    return std::count_if(items.begin(), items.end(),
                         [&](Index item) { return search_->domain()[item] == kFree; });
}

double LpSearch::best_lift() const {
    return (highest_probe_ - root_.least) / (search_->cutoff() - root_.least);
}

}  // namespace poset
