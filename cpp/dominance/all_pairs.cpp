#include "dominance/all_pairs.hpp"

#include <algorithm>
#include <numeric>

#include "dominance/constants.hpp"

namespace poset {
namespace {

static_assert(kRanksPerTask % kGroupSize == 0);

class RankedSweep {
  public:
    RankedSweep(const Model& model, const ExchangeTest& exchange)
        : model_(&model), exchange_(&exchange), ranked_(model.num_variables()) {
        std::iota(ranked_.begin(), ranked_.end(), 0);
        std::stable_sort(ranked_.begin(), ranked_.end(),
                         [&](Index a, Index b) { return exchange.field(a) < exchange.field(b); });
    }

    // The ordered pairs of the ranks from `first` up to `last` with any lower rank.
    std::vector<Pair> run(std::size_t first, std::size_t last, Execution& execution) const {
        std::vector<Pair> found;
        const std::size_t grouped = last - last % kGroupSize;
        for (std::size_t low = 0; low < grouped; low += kGroupSize) {
            execution.checkpoint();
            for (std::size_t high = std::max(first, low + kGroupSize); high < grouped;
                 high += kGroupSize) {
                test_groups(group_at(high), group_at(low), found);
            }
        }
        // That leaves the pairs within a group, and the ranks beyond the last whole one.
        for (std::size_t high = first; high < last; ++high) {
            execution.checkpoint();
            for (std::size_t low = high < grouped ? high - high % kGroupSize : 0; low < high;
                 ++low) {
                test_pair(ranked_[high], ranked_[low], found);
            }
        }
        return found;
    }

  private:
    Group<Index> group_at(std::size_t rank) const {
        Group<Index> group{};
        std::copy_n(&ranked_[rank], kGroupSize, group.begin());
        return group;
    }

    void test_groups(const Group<Index>& high, const Group<Index>& low,
                     std::vector<Pair>& found) const {
        const GroupPairs<Verdict> verdicts = exchange_->screen(high, low);
        GroupPairs<Pair> passed;
        Pair* end = passed.data();
        for (std::size_t k = 0; k < verdicts.size(); ++k) {
            const Pair pair{high[k / kGroupSize], low[k % kGroupSize]};
            *end = pair;
            end += verdicts[k] == Verdict::kPasses ? 1 : 0;
            if (verdicts[k] == Verdict::kNeedsTest) test_pair(pair.first, pair.second, found);
        }
        found.insert(found.end(), passed.data(), end);
    }

    void test_pair(Index first, Index second, std::vector<Pair>& found) const {
        const auto [j, i] = std::minmax(first, second);
        const double coupling = find_bias(model_->terms(), model_->row_starts(), i, j);
        const Flips flips = exchange_->test({i, j, 0, false, coupling});
        if (flips.any()) found.push_back(pair_of(i, j, corner_to_exclude(flips, false)));
    }

    const Model* model_;
    const ExchangeTest* exchange_;
    std::vector<Index> ranked_;
};

}  // namespace

Findings<Pair> order_all_pairs(const Model& model, const ExchangeTest& exchange,
                               Execution& execution) {
    const std::size_t count = model.num_variables();
    const RankedSweep sweep(model, exchange);
    Findings<Pair> findings((count + kRanksPerTask - 1) / kRanksPerTask);
    execution.parallel_for(findings.size(), 4 * count * count, [&](std::size_t turn) {
        // Higher ranks have more pairs, so they go first.
        const std::size_t task = findings.size() - 1 - turn;
        const std::size_t first = task * kRanksPerTask;
        findings[task] = sweep.run(first, std::min(count, first + kRanksPerTask), execution);
    });
    return findings;
}

}  // namespace poset
