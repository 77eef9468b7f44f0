#include "bounds/prober.hpp"

#include <algorithm>
#include <utility>

#include "bounds/annealing.hpp"

namespace poset {

Prober::Prober(Narrowing& narrowing, const SolverChoice& solvers, Execution& execution)
    : narrowing_(&narrowing),
      problem_(&narrowing.problem()),
      execution_(&execution),
      relaxation_(*problem_, false, solvers, execution),
      tree_(narrowing, relaxation_, execution),
      neighbourhoods_(narrowing, tree_),
      is_inhabited_(2 * problem_->num_variables()) {}

void Prober::solve_root(Budget& budget) {
    if (narrowing_->is_closed()) return;
    const LinearBound& bound =
        relaxation_.solve(narrowing_->domain(), narrowing_->cutoff(), budget);
    narrowing_->apply(bound);
    narrowing_->bound_infeasible_states(relaxation_.least_if_infeasible());
    if (bound.least < root_.least) return;  // the solver ran out of work
    root_ = bound;
    primal_ = relaxation_.primal();
}

void Prober::start_again(Budget& budget) {
    root_ = {};
    solve_root(budget);
}

void Prober::round_root(Budget& budget) {
    if (narrowing_->is_closed()) return;
    State state;
    for (const double value : primal_) state.push_back(value > 0.5 ? 1 : 0);
    descend(*narrowing_, state, budget, *execution_);
    narrowing_->apply(root_);
}

void Prober::explore(double nodes, Budget& budget) {
    if (narrowing_->is_closed()) return;
    const Finding finding = tree_.explore(narrowing_->domain(), nodes, budget);
    if (finding == Finding::kEmpty) narrowing_->close();
    // The tree has met every wanted state, and a feasible one would have become the incumbent.
    if (finding == Finding::kInhabited && narrowing_->incumbent().is_feasible) {
        narrowing_->bound_feasible_states(narrowing_->incumbent().energy.below());
    }
    narrowing_->apply(root_);
}

void Prober::improve(Budget& budget) {
    // The relaxation of couplings is weak, so trees are poorer guides where there are some.
    const double annealing_share = problem_->model().objective().biases.empty() ? 0.1 : 1;
    while (!budget.is_spent() && !narrowing_->is_closed()) {
        const double before = budget.left();
        const double cutoff = narrowing_->cutoff();
        if (annealing_work_ <= annealing_share * neighbourhood_work_) {
            ++num_annealings_;
            anneal(*narrowing_, narrowing_->incumbent().state, 30 + 10 * (num_annealings_ % 8),
                   num_annealings_, budget, *execution_);
            annealing_work_ += before - budget.left();
        } else {
            Budget share(budget, std::max(annealing_work_, 1e6) / annealing_share);
            neighbourhoods_.search(root_, primal_, share);
            neighbourhood_work_ += before - budget.left();
        }
        if (narrowing_->cutoff() < cutoff) narrowing_->apply(root_);
    }
}

std::vector<Index> Prober::items_by_promise() const {
    std::vector<std::pair<double, Index>> ranked;
    for (const Index item : problem_->items()) {
        if (narrowing_->domain()[item] != kFree) continue;
        const bool is_one = narrowing_->incumbent().state[item] != 0;
        const double cost = is_one ? -root_.slopes[item] : root_.slopes[item];
        const double distance = is_one ? primal_[item] : 1 - primal_[item];
        ranked.emplace_back(-(cost + 1e-6 * problem_->reach() * distance), item);
    }
    std::sort(ranked.begin(), ranked.end());
    std::vector<Index> items;
    items.reserve(ranked.size());
    for (const auto& entry : ranked) items.push_back(entry.second);
    return items;
}

void Prober::probe_items(double nodes, int patience, Budget& budget) {
    if (narrowing_->is_closed()) return;
    int failures = 0;
    budget.spend(30.0 * problem_->num_variables());
    for (const Index item : items_by_promise()) {
        if (failures >= patience || budget.is_spent() || narrowing_->is_closed()) return;
        const bool value = narrowing_->incumbent().state[item] == 0;
        if (is_inhabited_[literal_of(item, value)] != 0) continue;
        Domain domain = narrowing_->domain();
        domain[item] = value ? 1 : 0;
        const Finding finding = tree_.refute(domain, nodes, budget);
        highest_probe_ = std::max(highest_probe_, tree_.first_bound());
        if (finding == Finding::kUnknown) {
            ++failures;
        } else if (finding == Finding::kEmpty) {
            narrowing_->rule_out({item, value});
            failures = std::max(failures - 1, 0);
        } else {
            for (const Index other : problem_->items()) {
                is_inhabited_[literal_of(other, tree_.inhabitant()[other] != 0)] = 1;
            }
        }
    }
}

std::size_t Prober::num_free_items() const {
    const std::vector<Index>& items = problem_->items();
    return std::count_if(items.begin(), items.end(),
                         [&](Index item) { return narrowing_->domain()[item] == kFree; });
}

double Prober::best_lift() const {
    return (highest_probe_ - root_.least) / (narrowing_->cutoff() - root_.least);
}

}  // namespace poset
