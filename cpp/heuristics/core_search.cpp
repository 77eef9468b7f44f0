#include "heuristics/core_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "heuristics/constants.hpp"
#include "heuristics/kd_tree.hpp"

namespace poset {
namespace {

// The sets of some flips, in ascending order of their *rise*, the sum of their reduced costs. The
// *effect* of a flip or a set is its change to each row's activity, followed by its rise.
class CheapestSets {
  public:
    // It starts with the empty set.
    explicit CheapestSets(std::size_t width) : width_(width), sets_(1), effects_(width) {}

    // In ascending order of their rises, and before any call of `grow`.
    void add_flip(Index item, Span<double> effect) {
        items_.push_back(item);
        flip_effects_.insert(flip_effects_.end(), effect.begin(), effect.end());
        if (items_.size() == 1) propose({0, 0});
    }

    // Lists the next set, unless its rise reaches `limit`. Each set has two successors: its last
    // flip is followed by the next one, or replaced by it.
    bool grow(double limit, Budget& budget) {
        if (queue_.empty() || !(queue_.top().first < limit)) return false;
        const auto [rest, flip] = sets_.emplace_back(queue_.top().second);
        queue_.pop();
        for (std::size_t k = 0; k < width_; ++k)
            effects_.push_back(effects_[rest * width_ + k] + flip_effects_[flip * width_ + k]);
        propose({size() - 1, flip + 1});
        propose({rest, flip + 1});
        budget.spend(kWorkPerCoreSet + kWorkPerCoreEffect * static_cast<double>(width_));
        return true;
    }

    std::size_t size() const { return sets_.size(); }
    Span<double> effects() const { return effects_; }
    Span<double> effect(std::size_t set) const { return {effects_.data() + set * width_, width_}; }

    void apply(std::size_t set, State& state) const {
        for (; set != 0; set = sets_[set].first) state[items_[sets_[set].second]] ^= 1;
    }

  private:
    using Set = std::pair<std::size_t, std::size_t>;  // an earlier set, and one more flip
    using Candidate = std::pair<double, Set>;

    void propose(Set set) {
        if (set.second == items_.size()) return;
        const double own = flip_effects_[(set.second + 1) * width_ - 1];
        queue_.emplace(effect(set.first)[width_ - 1] + own, set);
    }

    std::size_t width_;
    std::vector<Index> items_;
    std::vector<double> flip_effects_;
    std::vector<Set> sets_;
    std::vector<double> effects_;
    std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue_;
};

std::array<CheapestSets, 2> deal_core(const Problem& problem, const Domain& domain,
                                      const LinearBound& bound) {
    std::vector<std::pair<double, Index>> core;
    for (const Index item : problem.items()) {
        if (domain[item] == kFree) core.emplace_back(std::abs(bound.reduced_costs[item]), item);
    }
    std::sort(core.begin(), core.end());
    core.resize(std::min(core.size(), kLargestCore));
    const std::size_t width = problem.rows().size() + 1;
    std::array halves{CheapestSets(width), CheapestSets(width)};
    for (std::size_t rank = 0; rank < core.size(); ++rank) {
        const auto [rise, item] = core[rank];
        std::vector<double> effect(width);
        for (const auto [row, weight] : problem.model().memberships(item))
            effect[row] = bound.cheap_value(item) ? -weight : weight;
        effect.back() = rise;
        halves[rank % 2].add_flip(item, effect);
    }
    return halves;
}

}  // namespace

bool suits_core_search(const Problem& problem) {
    const std::size_t rows = problem.rows().size();
    return problem.objective().biases.empty() && rows <= kMostCoreRows &&
           rows - problem.knapsack_rows().size() <= kMostOtherCoreRows;
}

std::optional<State> search_core(const Problem& problem, const Domain& domain,
                                 const LinearBound& bound, Span<double> prices, double cutoff,
                                 Budget& budget, Execution& execution) {
    const std::vector<Row>& rows = problem.rows();
    const auto is_finite = [](double value) { return std::isfinite(value); };
    if (!suits_core_search(problem) || !is_finite(bound.least) ||
        !std::all_of(prices.begin(), prices.end(), is_finite))
        return std::nullopt;

    // Where the rows are met, a set changes the energy by its rise less what its activities earn.
    State start(domain.size());
    double energy = problem.objective().offset;
    for (const Index item : problem.items()) {
        start[item] = domain[item] != kFree ? domain[item] : Value{bound.cheap_value(item)};
        energy += problem.objective().linear[item] * start[item];
    }
    std::vector<double> slopes;
    KdTree::Box room;
    for (std::size_t k = 0; k < rows.size(); ++k) {
        const double activity = rows[k].activity(start);
        energy += rows[k].penalty.strength * rows[k].nearest * rows[k].nearest;
        slopes.push_back(-prices[k]);
        room.push_back({rows[k].low - activity, rows[k].high - activity});
    }
    slopes.push_back(1);
    room.push_back({0, Magnitudes::kInfinity});

    auto [stored, asking] = deal_core(problem, domain, bound);
    Budget for_storing(budget, kShareForStoredSets * budget.left());
    while (!for_storing.is_spent() && stored.size() < kMostCoreSets &&
           stored.grow(cutoff - bound.least, for_storing))
        execution.checkpoint(stored.size());
    const KdTree tree(stored.effects(), slopes, budget, execution);

    std::optional<State> best;
    KdTree::Box box = room;
    do {
        execution.checkpoint(asking.size());
        const Span<double> effect = asking.effect(asking.size() - 1);
        double own = energy;
        for (std::size_t k = 0; k < box.size(); ++k) {
            box[k] = {room[k].low - effect[k], room[k].high - effect[k]};
            own += slopes[k] * effect[k];
        }
        if (const auto complement = tree.least(box, cutoff - own, budget)) {
            cutoff = own + complement->value;
            asking.apply(asking.size() - 1, best.emplace(start));
            stored.apply(complement->position, *best);
        }
    } while (!budget.is_spent() && asking.size() < kMostCoreSets &&
             asking.grow(cutoff - bound.least, budget));
    return best;
}

}  // namespace poset
