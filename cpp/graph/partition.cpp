#include "graph/partition.hpp"

#include <algorithm>
#include <iterator>

#include "graph/constants.hpp"
#include "support/exact_sum.hpp"

namespace poset {
namespace {

void add_product(ExactSum& sum, FixedPoint a, FixedPoint b) {
    for (const double x : a.parts()) {
        if (x == 0) break;
        for (const double y : b.parts()) sum.add_product(x, y);
    }
}

// The cardinality bound: how many items one knapsack can hold, taking the lightest first.
std::size_t max_cardinality(const std::vector<Loads>& items, FixedPoint Loads::* knapsack,
                            Loads limits) {
    std::vector<FixedPoint> weights;
    weights.reserve(items.size());
    for (const Loads& item : items) weights.push_back(item.*knapsack);
    std::sort(weights.begin(), weights.end());
    FixedPoint total;
    std::size_t count = 0;
    while (count < weights.size() && (total += weights[count]) < limits.*knapsack) ++count;
    return count;
}

// The surrogate relaxation: add the two constraints up, with the multipliers rates.second and
// rates.first. It fails if even each item's lighter choice reaches the combined limit.
bool surrogate_is_infeasible(const std::vector<Loads>& items, Loads limits, Loads rates) {
    Loads left = limits;
    for (const Loads& item : items) {
        ExactSum difference;
        add_product(difference, item.first, rates.second);
        add_product(difference, -item.second, rates.first);
        if (difference.value() < 0) {
            left.first -= item.first;
        } else {
            left.second -= item.second;
        }
    }
    ExactSum price;
    add_product(price, left.first, rates.second);
    add_product(price, left.second, rates.first);
    return price.value() <= 0;
}

// Dynamic programming over the splits that stay below the limits, keeping the undominated ones.
bool pareto_front_is_empty(const std::vector<Loads>& items, Loads limits, Budget& budget) {
    const auto is_before = [](const Loads& a, const Loads& b) {
        return a.first != b.first ? a.first < b.first : a.second < b.second;
    };
    std::vector<Loads> splits(1);
    std::vector<Loads> to_first;
    std::vector<Loads> to_second;
    std::vector<Loads> both;
    for (const Loads& item : items) {
        budget.spend(kWorkPerParetoPoint * static_cast<double>(splits.size()));
        to_first = to_second = splits;
        for (Loads& split : to_first) split.first += item.first;
        for (Loads& split : to_second) split.second += item.second;
        both.clear();
        std::merge(to_first.begin(), to_first.end(), to_second.begin(), to_second.end(),
                   std::back_inserter(both), is_before);
        splits.clear();
        for (const Loads& split : both) {
            const FixedPoint to_beat = splits.empty() ? limits.second : splits.back().second;
            if (split.first < limits.first && split.second < to_beat) splits.push_back(split);
        }
        if (splits.empty()) return true;
        if (splits.size() > kLargestParetoFront) return false;
    }
    return false;
}

}  // namespace

bool has_no_partition(std::vector<Loads>& items, Loads limits, Budget& budget) {
    if (!limits.first.is_positive() || !limits.second.is_positive()) return true;
    // A greedy split settles most cases: each item goes where more room is left afterwards.
    Loads spare = limits;
    for (const Loads& item : items) {
        if (item.first >= limits.first && item.second >= limits.second) return true;
        if (spare.first - item.first > spare.second - item.second) {
            spare.first -= item.first;
        } else {
            spare.second -= item.second;
        }
    }
    if (spare.first.is_positive() && spare.second.is_positive()) return false;

    // Dantzig's greedy order: fill the first knapsack by rising ratio of the two weights. The
    // critical item, the first that does not fit, gives the best surrogate multipliers.
    budget.spend(kWorkPerSortedItem * static_cast<double>(items.size()));
    std::stable_sort(items.begin(), items.end(), [](const Loads& a, const Loads& b) {
        return a.first.value() / a.second.value() < b.first.value() / b.second.value();
    });
    spare = limits;
    auto critical = items.begin();
    for (; critical != items.end() && critical->first < spare.first; ++critical) {
        spare.first -= critical->first;
    }
    for (auto rest = critical; rest != items.end(); ++rest) spare.second -= rest->second;
    if (spare.second.is_positive()) return false;

    budget.spend(2 * kWorkPerSortedItem * static_cast<double>(items.size()));
    return surrogate_is_infeasible(items, limits, *critical) ||
           max_cardinality(items, &Loads::first, limits) +
                   max_cardinality(items, &Loads::second, limits) <
               items.size() ||
           pareto_front_is_empty(items, limits, budget);
}

}  // namespace poset
