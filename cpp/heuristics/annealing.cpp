#include "heuristics/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "heuristics/constants.hpp"
#include "heuristics/moves.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

class Annealer {
  public:
    Annealer(const Problem& problem, const State& start, Anneal run, Budget& budget,
             Execution& execution)
        : walk_(problem),
          finder_(problem, {kAnnealingBreadth, kAnnealingChainLength}, run.seed),
          order_(problem.items()),
          // Breaking a row by a typical item costs more than any item could gain.
          toll_(run.aim == Aim::kFeasible ? problem.reach() : 0),
          budget_(&budget),
          execution_(&execution) {
        POSET_ASSERT(static_cast<Index>(start.size()) == problem.num_variables());
        walk_.go_to(start.data());
        best_ = walk_.state();
        budget.spend(2 * problem.num_terms());
    }

    const State& best() const { return best_; }

    // Tries a move from each item, and returns whether any was made.
    bool sweep(double temperature) {
        bool has_moved = false;
        std::size_t step = 0;
        execution_->checkpoint();
        if (!walk_.problem().rows().empty()) stir_order();
        for (const Index item : order_) {
            execution_->checkpoint(step++);
            const Span<Link> chain = finder_.chain_from(walk_, item);
            const Link* const last = cheapest(chain);
            const double change = price(*last);
            if (change >= 0 && (change >= kMostTemperaturesUphill * temperature ||
                                change >= -temperature * std::log(finder_.random().fraction())))
                continue;
            // The best state is saved only before a move uphill, and only once the work since the
            // last copy has paid for another. Saving each one would take quadratic time.
            if (change > 0 && 8 * unpaid_work() > static_cast<double>(best_.size())) note_best();
            make_move(walk_, chain, last + 1 - chain.begin());
            energy_ += change;
            has_moved = true;
        }
        note_best();
        pay();
        return has_moved;
    }

    // Local search: sweeps at zero temperature.
    void quench() {
        const int patience = walk_.problem().rows().empty() ? 1 : kIdleSweepsWithRows;
        for (int count = 0, idle = 0; count < kMostDescentSweeps && idle < patience; ++count) {
            idle = sweep(0) ? 0 : idle + 1;
            if (budget_->is_spent()) break;
        }
    }

    // The scale for the temperature. Moves that break a row are left out, since their cost is the
    // penalty's and not the objective's.
    double median_uphill_move() {
        std::vector<double> rises;
        for (const Index item : walk_.problem().items()) {
            const Link& last = *cheapest(finder_.chain_from(walk_, item));
            if (price(last) > 0 && last.change.violation < kNegligibleViolation)
                rises.push_back(price(last));
        }
        if (rises.empty()) return walk_.problem().reach();
        const auto middle = rises.begin() + static_cast<std::ptrdiff_t>(rises.size() / 2);
        std::nth_element(rises.begin(), middle, rises.end());
        return *middle;
    }

  private:
    // In a fixed order, each sweep would leave a one-hot group at the last of its tied items, which
    // acts like a bias. Items are exchanged only with near ones, for the cache's sake.
    void stir_order() {
        for (std::size_t k = 1; k < order_.size(); ++k)
            std::swap(order_[k], order_[k - finder_.random().below(k % kStirredItems + 1)]);
    }

    double price(const Link& link) const {
        return link.change.cost + link.change.penalty + toll_ * link.change.violation;
    }

    const Link* cheapest(Span<Link> chain) const {
        return std::min_element(chain.begin(), chain.end(),
                                [&](const Link& a, const Link& b) { return price(a) < price(b); });
    }

    double unpaid_work() const { return walk_.work() + finder_.work() - paid_work_; }

    void pay() {
        budget_->spend(unpaid_work());
        paid_work_ = walk_.work() + finder_.work();
    }

    void note_best() {
        if (energy_ >= best_energy_) return;
        best_energy_ = energy_;
        best_ = walk_.state();
        pay();
    }

    Walk walk_;
    MoveFinder finder_;
    std::vector<Index> order_;
    double toll_;  // for each unit of violation
    Budget* budget_;
    Execution* execution_;
    double paid_work_ = 0;
    double energy_ = 0;  // above the start, with the tolls
    double best_energy_ = 0;
    State best_;
};

}  // namespace

State descend(const Problem& problem, const State& start, Budget& budget, Execution& execution) {
    Annealer annealer(problem, start, {}, budget, execution);
    annealer.quench();
    return annealer.best();
}

State anneal(const Problem& problem, const State& start, Anneal run, Budget& budget,
             Execution& execution) {
    Annealer annealer(problem, start, run, budget, execution);
    annealer.quench();
    if (budget.is_spent()) return annealer.best();
    const double hottest = annealer.median_uphill_move() / 2;
    const double whole = budget.left();
    for (int sweep = 0; sweep < run.sweeps && !budget.is_spent(); ++sweep) {
        // A run that its budget will cut short cools faster, so that it still ends cold.
        const double spent = std::isfinite(whole) ? 1 - budget.left() / whole : 0;
        const double progress = std::max(static_cast<double>(sweep) / run.sweeps, spent);
        annealer.sweep(hottest * std::pow(kCoolingFactor, -progress));
    }
    annealer.quench();
    return annealer.best();
}

}  // namespace poset
