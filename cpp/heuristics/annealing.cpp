#include "heuristics/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "heuristics/constants.hpp"
#include "support/assert.hpp"
#include "support/random.hpp"

namespace poset {
namespace {

constexpr Index kNone = -1;

struct Move {
    Index first;
    Index second;  // or kNone
};

class MetropolisChain {
  public:
    MetropolisChain(const Problem& problem, State start, Anneal run, Budget& budget)
        : problem_(&problem),
          state_(std::move(start)),
          fields_(problem.model().objective().linear),
          random_(run.seed),
          budget_(&budget) {
        POSET_ASSERT(static_cast<Index>(state_.size()) == problem.num_variables());
        for (const Index item : problem.items()) {
            if (state_[item] == 0) continue;
            for (const auto [other, bias] : problem.couplings(item)) fields_[other] += bias;
        }
        for (const Row& row : problem.rows()) {
            RowState own{row.activity(state_)};
            double heaviest = 0;
            for (const Weight& item : row.weights)
                heaviest = std::max(heaviest, std::abs(item.value));
            // Breaking the row by one heavy item costs at least what any item could gain.
            if (row.is_hard && run.aim == Aim::kFeasible) {
                own.surcharge = heaviest > 0 ? problem.reach() / heaviest : 0;
                own.fixed_charge = kFixedCharge * problem.reach();
            }
            rows_.push_back(own);
            rows_.back().cost = cost(rows_.size() - 1, own.activity);
        }
        best_ = state_;
        budget.spend(2 * problem.num_terms());
    }

    const State& best() const { return best_; }

    // Returns whether any move was made.
    bool sweep(double temperature) {
        bool has_moved = false;
        for (const Index item : problem_->items()) {
            for (const Move move : {Move{item, kNone}, Move{item, swap_partner(item)}}) {
                if (move.second == item) continue;
                const double change = objective_change(move) + penalty_change(move);
                if (change < 0 || (change < kMostTemperaturesUphill * temperature &&
                                   change < -temperature * std::log(random_.fraction()))) {
                    // The best state is saved only before a move uphill, and only once the work
                    // since the last copy has paid for another. Saving each one would take
                    // quadratic time.
                    if (change > 0 && 8 * work_ > static_cast<double>(state_.size())) note_best();
                    flip(move.first);
                    if (move.second != kNone) flip(move.second);
                    energy_ += change;
                    has_moved = true;
                }
            }
        }
        note_best();
        budget_->spend(std::exchange(work_, 0));
        return has_moved;
    }

    // The scale for the temperature. Moves that break a row are left out, since their cost is the
    // penalty's and not the objective's.
    double median_uphill_move() {
        std::vector<double> rises;
        for (const Index item : problem_->items()) {
            for (const Move move : {Move{item, kNone}, Move{item, swap_partner(item)}}) {
                if (move.second == item) continue;
                const double penalty = penalty_change(move);
                const double rise = objective_change(move) + penalty;
                if (rise > 0 && penalty < kFixedCharge * problem_->reach()) rises.push_back(rise);
            }
        }
        if (rises.empty()) return problem_->reach();
        const auto middle = rises.begin() + static_cast<std::ptrdiff_t>(rises.size() / 2);
        std::nth_element(rises.begin(), middle, rises.end());
        return *middle;
    }

  private:
    struct RowState {
        double activity = 0;
        double cost = 0;
        double surcharge = 0;     // for each unit of violation
        double fixed_charge = 0;  // for any violation
    };

    double cost(std::size_t position, double activity) const {
        const Row& row = problem_->rows()[position];
        const double residual = std::abs(row.best_residual(activity));
        const double own = row.penalty.strength * residual * residual;
        if (residual <= (row.kind == Kind::kConflict ? 1 : 0x1p-40 * row.size)) return own;
        return own + residual * rows_[position].surcharge + rows_[position].fixed_charge;
    }

    double direction(Index item) const { return state_[item] != 0 ? -1 : 1; }

    // An item whose flip offsets this one's in one of its rows, or the item itself.
    Index swap_partner(Index item) {
        const Span<Weight> memberships = problem_->model().memberships(item);
        if (memberships.empty()) return item;
        const Weight own = memberships[random_.below(memberships.size())];
        const std::vector<Weight>& others = problem_->rows()[own.index].weights;
        for (int attempt = 0; attempt < kMostPartnerDraws; ++attempt) {
            work_ += kWorkPerPartnerDraw;
            const Weight other = others[random_.below(others.size())];
            // A swap with a hub is left to the hub's own turn, or a sweep would take quadratic
            // time.
            if (problem_->model().memberships(other.index).size() > kHubRatio * memberships.size())
                continue;
            if (own.value * direction(item) * other.value * direction(other.index) < 0) {
                return other.index;
            }
        }
        return item;
    }

    double objective_change(Move move) const {
        const double own = direction(move.first) * fields_[move.first];
        if (move.second == kNone) return own;
        const double coupling = problem_->model().objective_coupling(
            std::max(move.first, move.second), std::min(move.first, move.second));
        return own +
               direction(move.second) * (fields_[move.second] + direction(move.first) * coupling);
    }

    double penalty_change(Move move) {
        const RowModel& model = problem_->model();
        const Span<Weight> a = model.memberships(move.first);
        const Span<Weight> b =
            move.second == kNone ? Span<Weight>() : model.memberships(move.second);
        double change = 0;
        for (const Weight *x = a.begin(), *y = b.begin(); x != a.end() || y != b.end();) {
            const bool in_a = y == b.end() || (x != a.end() && x->index <= y->index);
            const bool in_b = x == a.end() || (y != b.end() && y->index <= x->index);
            const Index row = in_a ? x->index : y->index;
            double activity = rows_[row].activity;
            if (in_a) activity += direction(move.first) * (x++)->value;
            if (in_b) activity += direction(move.second) * (y++)->value;
            change += cost(row, activity) - rows_[row].cost;
        }
        work_ += kWorkPerMove + kWorkPerWeight * static_cast<double>(a.size() + b.size());
        return change;
    }

    void flip(Index item) {
        const double sign = direction(item);
        state_[item] ^= 1;
        for (const auto [other, bias] : problem_->couplings(item)) fields_[other] += sign * bias;
        for (const auto [row, weight] : problem_->model().memberships(item)) {
            rows_[row].activity += sign * weight;
            rows_[row].cost = cost(row, rows_[row].activity);
        }
        work_ += kWorkPerCoupling * static_cast<double>(problem_->couplings(item).size());
    }

    void note_best() {
        if (energy_ >= best_energy_) return;
        best_energy_ = energy_;
        best_ = state_;
        budget_->spend(std::exchange(work_, 0));
    }

    const Problem* problem_;
    State state_;
    std::vector<double> fields_;
    std::vector<RowState> rows_;
    Random random_;
    Budget* budget_;
    double work_ = 0;
    double energy_ = 0;  // above the start, with the surcharges
    double best_energy_ = 0;
    State best_;
};

// Local search: sweeps at zero temperature.
void quench(MetropolisChain& chain, const Problem& problem, Budget& budget, Execution& execution) {
    const int patience = problem.rows().empty() ? 1 : kIdleSweepsWithSwaps;
    for (int sweep = 0, idle = 0; sweep < kMostDescentSweeps && idle < patience; ++sweep) {
        execution.checkpoint();
        idle = chain.sweep(0) ? 0 : idle + 1;
        if (budget.is_spent()) break;
    }
}

}  // namespace

State descend(const Problem& problem, const State& start, Budget& budget, Execution& execution) {
    MetropolisChain chain(problem, start, {}, budget);
    quench(chain, problem, budget, execution);
    return chain.best();
}

State anneal(const Problem& problem, const State& start, Anneal run, Budget& budget,
             Execution& execution) {
    MetropolisChain chain(problem, start, run, budget);
    quench(chain, problem, budget, execution);
    const double hottest = chain.median_uphill_move() / 2;
    for (int sweep = 0; sweep < run.sweeps && !budget.is_spent(); ++sweep) {
        execution.checkpoint();
        chain.sweep(hottest * std::pow(kCoolingFactor, -static_cast<double>(sweep) / run.sweeps));
    }
    quench(chain, problem, budget, execution);
    return chain.best();
}

}  // namespace poset
