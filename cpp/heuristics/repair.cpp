#include "heuristics/repair.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "heuristics/constants.hpp"
#include "support/assert.hpp"
#include "support/random.hpp"

namespace poset {
namespace {

constexpr Index kNone = -1;

struct Move {
    Index first = kNone;
    Index second = kNone;
    double gain = 0;  // in weighted violation
    double cost = 0;
    Index opened_row = kNone;  // one that the first flip breaks, or takes past its other limit

    bool helps() const { return gain > 1e-9; }
    // Least is best: the cost for each unit gained, and of two equal savings the larger gain.
    std::pair<double, double> rank() const { return {cost > 0 ? cost / gain : cost * gain, -gain}; }
    bool beats(const Move& other) const {
        return helps() && (!other.helps() || rank() < other.rank());
    }
};

}  // namespace

class Repairer::Search {
  public:
    Search(const Repairer& owner, const Value* state, Span<Value> domain)
        : problem_(owner.problem_),
          ranges_(owner.ranges_),
          domain_(domain),
          state_(state, state + domain.size()),
          fields_(problem_->objective().linear),
          activities_(ranges_.size()),
          row_weights_(ranges_.size(), 1),
          places_(ranges_.size(), kNone),
          seen_at_(domain.size()) {
        for (const Index item : problem_->items()) {
            if (state_[item] == 0) continue;
            shift_fields(item, 1);
            shift_activities(item, 1);
        }
        for (Index row = 0; row < static_cast<Index>(ranges_.size()); ++row) file(row);
        work_ += static_cast<double>(domain.size() + ranges_.size());
    }

    const State& state() const { return state_; }
    double work() const { return work_; }

    Standing standing() const {
        const Terms& objective = problem_->objective();
        Standing standing{objective.offset};
        for (const Index item : problem_->items())
            standing.energy += state_[item] * (objective.linear[item] + fields_[item]) / 2;
        for (Index row = 0; row < static_cast<Index>(ranges_.size()); ++row)
            standing.energy += penalty(row, activities_[row]);
        for (const Index row : broken_) standing.violation += violation(row, activities_[row]);
        return standing;
    }

    // Returns whether the state is feasible.
    bool run(double most_work, Execution& execution) {
        int stalls = 0;
        for (std::size_t step = 1; !broken_.empty() && work_ < most_work; ++step) {
            if (step % 16 == 0) execution.checkpoint();
            const Move move = best_move(step);
            if (move.helps()) {
                flip(move.first);
                if (move.second != kNone) flip(move.second);
                stalls = 0;
                continue;
            }
            kicked_ = kNone;
            if (++stalls % kStallsBeforeKick == 0) kick();
            for (const Index row : broken_) ++row_weights_[row];
            work_ += static_cast<double>(broken_.size());
        }
        return broken_.empty();
    }

    // Takes back the flips that turned out to be neither needed nor a saving.
    void undo_detours(const Value* original) {
        for (const Index item : problem_->items()) {
            if (state_[item] == original[item]) continue;
            const Move back = flip_of(item);
            if (back.opened_row == kNone && back.cost <= 0) flip(item);
        }
        POSET_ASSERT(broken_.empty());
    }

  private:
    double direction(Index item) const { return 1 - 2 * state_[item]; }

    double violation(Index row, double activity) const {
        const auto [low, high, per_unit] = ranges_[row];
        const double distance = per_unit * std::max(activity - high, low - activity);
        return distance > 0 ? distance + kBreachSurcharge : 0;
    }

    double penalty(Index row, double activity) const {
        const Row& own = problem_->rows()[row];
        const double residual = own.best_residual(activity);
        return own.penalty.strength * residual * residual;
    }

    // Keeps the list of broken rows true of this one.
    void file(Index row) {
        const bool is_broken = violation(row, activities_[row]) > 0;
        if (is_broken == (places_[row] != kNone)) return;
        if (is_broken) {
            places_[row] = static_cast<Index>(broken_.size());
            broken_.push_back(row);
            return;
        }
        broken_[places_[row]] = broken_.back();
        places_[broken_.back()] = places_[row];
        places_[row] = kNone;
        broken_.pop_back();
    }

    void shift_fields(Index item, double step) {
        for (const auto [other, bias] : problem_->couplings(item)) fields_[other] += step * bias;
        work_ += static_cast<double>(problem_->couplings(item).size()) / 4;
    }

    void shift_activities(Index item, double step) {
        for (const auto [row, weight] : problem_->model().memberships(item))
            activities_[row] += step * weight;
        work_ += static_cast<double>(problem_->model().memberships(item).size());
    }

    void flip(Index item) {
        shift_fields(item, direction(item));
        shift_activities(item, direction(item));
        state_[item] = state_[item] == 0 ? 1 : 0;
        for (const Weight& own : problem_->model().memberships(item)) file(own.index);
    }

    Move flip_of(Index item) {
        const double step = direction(item);
        Move move{item, kNone, 0, step * fields_[item]};
        double worst = 0;
        for (const auto [row, weight] : problem_->model().memberships(item)) {
            const double now = activities_[row];
            const double then = now + step * weight;
            if (ranges_[row].per_unit == 0) {
                move.cost += penalty(row, then) - penalty(row, now);
                continue;
            }
            const double before = violation(row, now);
            const double after = violation(row, then);
            move.gain += row_weights_[row] * (before - after);
            const bool is_opened =
                before == 0 || (now < ranges_[row].low) != (then < ranges_[row].low);
            if (is_opened && row_weights_[row] * after > worst) {
                worst = row_weights_[row] * after;
                move.opened_row = row;
            }
        }
        work_ += static_cast<double>(problem_->model().memberships(item).size() + 2);
        return move;
    }

    // Visits the items whose flips move a broken row towards its range, from a random place on,
    // until `visit` returns false.
    template <class Visit>
    void for_each_remedy(Index row, Visit visit) {
        const std::vector<Weight>& weights = problem_->rows()[row].weights;
        const double wanted = activities_[row] < ranges_[row].low ? 1 : -1;
        std::size_t place = random_.below(weights.size());
        std::size_t count = 0;
        for (bool goes_on = true; goes_on && count < weights.size(); ++count) {
            const auto [item, weight] = weights[place];
            place = place + 1 == weights.size() ? 0 : place + 1;
            if (wanted * direction(item) * weight > 0 && domain_[item] == kFree && item != kicked_)
                goes_on = visit(item);
        }
        work_ += 1 + static_cast<double>(count) / 2;
    }

    // A random walk step, as in WalkSAT. Weights cannot lead out of a local minimum of one row.
    void kick() {
        for_each_remedy(broken_[random_.below(broken_.size())], [&](Index item) {
            kicked_ = item;
            return false;
        });
        if (kicked_ != kNone) flip(kicked_);
    }

    // The best swap that begins with this flip.
    Move follow_up(const Move& opener) {
        const double step = direction(opener.first);
        Move best;
        std::size_t tries = 0;
        shift_activities(opener.first, step);
        for_each_remedy(opener.opened_row, [&](Index item) {
            if (item == opener.first) return true;
            const Move second = flip_of(item);
            Move both{opener.first, item, opener.gain + second.gain, opener.cost + second.cost};
            if (both.helps() && second.helps()) {
                both.cost += step * direction(item) *
                             problem_->model().objective_coupling(std::max(item, opener.first),
                                                                  std::min(item, opener.first));
                if (both.beats(best)) best = both;
            }
            return ++tries < kMostFollowUps;
        });
        shift_activities(opener.first, -step);
        return best;
    }

    Move best_move(std::size_t step) {
        const std::size_t most =
            std::max(kCandidatesPerItem * problem_->items().size() / step, kFewestCandidates);
        const std::size_t first = random_.below(broken_.size());
        std::size_t tries = 0;
        Move best;
        for (std::size_t k = 0; k < broken_.size() && tries < most; ++k, ++tries) {
            for_each_remedy(broken_[(first + k) % broken_.size()], [&](Index item) {
                if (seen_at_[item] == step) return true;
                seen_at_[item] = step;
                Move move = flip_of(item);
                if (move.opened_row != kNone) {
                    if (const Move swap = follow_up(move); swap.helps()) move = swap;
                    tries += kTriesPerSwap;
                }
                if (move.beats(best)) best = move;
                return ++tries < most;
            });
        }
        return best;
    }

    const Problem* problem_;
    Span<Range> ranges_;
    Span<Value> domain_;
    State state_;
    std::vector<double> fields_;
    std::vector<double> activities_;
    std::vector<double> row_weights_;
    std::vector<Index> broken_;
    std::vector<Index> places_;         // of each row in `broken_`
    std::vector<std::size_t> seen_at_;  // the last step at which each item was tried
    Index kicked_ = kNone;              // tabu until the next stall
    Random random_{0};
    double work_ = 0;
};

Repairer::Repairer(const Problem& problem) : problem_(&problem) {
    for (const Row& row : problem.rows()) {
        const bool is_given = row.origin == Origin::kGiven;
        must_be_feasible_ = must_be_feasible_ || (row.is_hard && is_given);
        const bool is_constraint =
            row.is_hard && (is_given || std::abs(row.nearest) <= row.tolerance());
        // A conflict's limits hold its tolerance already.
        const double margin = row.kind == Kind::kConflict ? 0 : row.tolerance();
        ranges_.push_back({row.low - margin, row.high + margin,
                           is_constraint ? 1 / typical_weight(row.weights) : 0});
    }
}

Repaired Repairer::repair(Value* state, Span<Value> domain, double effort,
                          Execution& execution) const {
    Search search(*this, state, domain);
    const Standing before = search.standing();
    const double terms = problem_->num_terms();
    const double most_work =
        effort * (kRepairWorkPerTerm * terms +
                  std::min(kFixedRepairWork, kRepairWorkPerSquaredTerm * terms * terms));
    Standing after = before;
    if (before.violation > 0 && search.run(search.work() + most_work, execution)) {
        search.undo_detours(state);
        const Standing mended = search.standing();
        if (must_be_feasible_ || mended.energy <= before.energy) {
            after = mended;
            std::copy(search.state().begin(), search.state().end(), state);
        }
    }
    return {before, after, kWorkPerRepairEntry * search.work()};
}

void repair_states(const RowModel& model, Span<Value> decided, Value* states, std::size_t count,
                   Execution& execution) {
    const auto width = static_cast<std::size_t>(model.num_variables());
    if (decided.size() != width) throw std::invalid_argument("each variable needs one value");
    const Problem problem(model, execution, Problem::Slack::kAsItIs);
    const Repairer repairer(problem);
    Domain undecided(width, kFree);
    Domain domain = undecided;
    for (const Index item : problem.items()) domain[item] = std::max(decided[item], kFree);
    const auto steps = 20 * count * static_cast<std::size_t>(problem.num_terms());
    execution.parallel_for(count, steps, [&](std::size_t k) {
        execution.checkpoint();
        Value* const state = states + k * width;
        if (repairer.repair(state, domain, 1, execution).after.violation > 0 && domain != undecided)
            repairer.repair(state, undecided, 1, execution);
        model.fill_slack(state);
    });
}

}  // namespace poset
