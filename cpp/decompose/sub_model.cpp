#include "decompose/sub_model.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "decompose/constants.hpp"
#include "decompose/interactions.hpp"
#include "decompose/tournament.hpp"

namespace poset {
namespace {

constexpr Index kNone = -1;
constexpr double kOut = Magnitudes::kInfinity;  // the score of a move that a block cannot take

// The standard deviation of the moves' prices, or failing that any positive scale. The dearest are
// capped, since a few that pay a steep penalty would dwarf the rest.
double spread_of(const MovePool& pool) {
    std::vector<double> prices(pool.size());
    for (Index move = 0; move < pool.size(); ++move) prices[move] = pool.price(move);
    const auto cap = prices.begin() + static_cast<std::ptrdiff_t>(kShareUncapped * pool.size());
    std::nth_element(prices.begin(), cap, prices.end());
    std::fill(cap + 1, prices.end(), *cap);
    const double unit = std::max(std::abs(*cap), -*std::min_element(prices.begin(), cap + 1));
    if (unit == 0) return 1;
    double mean = 0;
    double variance = 0;
    for (const double price : prices) mean += price / unit / pool.size();
    for (const double price : prices) variance += std::pow(price / unit - mean, 2) / pool.size();
    return unit * (variance > kNegligibleVariance ? std::sqrt(variance) : 1);
}

// A conflict must cost more than the lesser of its two moves is likely to gain. A coupling that is
// sure to would be so large that the others drown in a chip's noise.
void weigh_conflicts(SubModel& sub, double margin) {
    std::vector<double> gains(sub.moves.size());
    for (const SubModel::Coupling& own : sub.couplings) {
        if (own.is_conflict || own.bias > 0) continue;
        for (const Index bit : {own.first, own.second})
            gains[bit] = std::hypot(gains[bit], own.bias);
    }
    for (std::size_t bit = 0; bit < gains.size(); ++bit)
        gains[bit] = std::max(gains[bit] - sub.linear[bit], 0.0);
    for (SubModel::Coupling& own : sub.couplings) {
        if (own.is_conflict) own.bias = std::min(gains[own.first], gains[own.second]) + margin;
    }
}

class Chooser {
  public:
    Chooser(const Walk& walk, const MovePool& pool, Capacity capacity, double temperature,
            Random& random)
        : pool_(&pool),
          capacity_(capacity),
          most_couplings_(kMostRowCouplings + kCouplingsPerObjectiveCoupling *
                                                  walk.problem().objective().biases.size()),
          random_(&random),
          finder_(walk, pool),
          spread_(spread_of(pool)),
          rebates_(pool.size()),
          scores_(pool.size()),
          loads_(walk.state().size()) {
        if (capacity.graph != nullptr) sub_.layout.emplace(*capacity.graph);
        const auto exponential = [&] { return -std::log(random.fraction()); };
        for (Index move = 0; move < pool.size(); ++move) {
            if (temperature > 0) rebates_[move] = temperature * exponential();
            const double gumbel = -std::log(exponential() + 1e-300);
            scores_[move] = (pool.price(move) - rebates_[move]) / spread_ - kScoreNoise * gumbel;
        }
    }

    SubModel choose(Execution& execution) && {
        const auto whole = static_cast<std::size_t>(pool_->size());
        double largest = 0;
        for (int scraps = 0; scraps < kMostScraps && sub_.moves.size() < kMostUses * whole;) {
            const std::size_t size = grow_block(execution);
            if (!sub_.layout || !has_room() || is_overworked() || size == whole) break;
            largest = std::max(largest, static_cast<double>(size));
            if (static_cast<double>(size) <= kShareOfScrap * largest) ++scraps;
        }
        weigh_conflicts(sub_, kConflictMargin * spread_);
        return std::move(sub_);
    }

  private:
    bool has_room() const {
        return sub_.moves.size() < capacity_.most_bits && sub_.couplings.size() < most_couplings_ &&
               !(sub_.layout && sub_.layout->is_full());
    }

    bool is_overworked() const {
        return work_ + finder_.work() + (sub_.layout ? sub_.layout->work() : 0) > kMostChoosingWork;
    }

    // Returns its number of bits.
    std::size_t grow_block(Execution& execution) {
        const std::size_t first_bit = sub_.moves.size();
        Tournament scores(scores_);
        bits_.assign(pool_->size(), kNone);
        finder_.dismiss_all();
        work_ += kWorkPerRankedMove * pool_->size();
        double failures = 0;
        for (std::size_t step = 0; has_room(); ++step) {
            execution.checkpoint(step);
            const Index move = scores.winner();
            if (!(scores.score(move) < kOut)) break;
            scores.add(move, kOut);
            failures = try_move(move, scores) ? 0 : failures + 1;
            const auto size = static_cast<double>(sub_.moves.size() - first_bit);
            if (failures > kPatience + kPatiencePerBit * size) break;
        }
        for (std::size_t bit = first_bit; bit < sub_.moves.size(); ++bit) {
            scores_[sub_.moves[bit]] += kReusePenalty;
            for (const Index item : pool_->items(sub_.moves[bit])) loads_[item] = 0;
        }
        return sub_.moves.size() - first_bit;
    }

    bool try_move(Index move, Tournament& scores) {
        const Span<Interaction> interactions = finder_.of(move);
        neighbours_.clear();
        for (const Interaction& other : interactions) {
            if (bits_[other.move] != kNone) neighbours_.push_back(bits_[other.move]);
        }
        if (sub_.layout && !sub_.layout->place(neighbours_, *random_)) return false;
        const Index bit = bits_[move] = sub_.num_bits();
        for (const Interaction& other : interactions) {
            if (bits_[other.move] != kNone)
                sub_.couplings.push_back(
                    {bit, bits_[other.move], other.coupling, other.is_conflict});
        }
        sub_.moves.push_back(move);
        sub_.linear.push_back(pool_->price(move) - rebates_[move]);
        sub_.rebates.push_back(rebates_[move]);
        attract(interactions, scores);
        exclude_rivals(move, scores);
        finder_.admit(move);
        return true;
    }

    // A move draws its partners in, and most of all those with which it would gain together. But in
    // a large sparse model it draws them all alike, which makes the block a compact region.
    void attract(Span<Interaction> interactions, Tournament& scores) const {
        const auto count = static_cast<double>(interactions.size() + 1);
        const double pull = std::min(kMostPull, kTotalPull / count);
        const bool is_sparse = interactions.size() < kFewestForSynergy;
        const bool is_large = static_cast<std::size_t>(pool_->size()) > capacity_.most_bits;
        const double synergy = is_sparse && is_large ? 0 : kSynergy / spread_;
        for (const Interaction& other : interactions) {
            if (!other.is_conflict) scores.add(other.move, synergy * other.coupling - pull);
        }
    }

    // Of the moves that share an item only one can be made, so a block wants only a few.
    void exclude_rivals(Index move, Tournament& scores) {
        for (const Index item : pool_->items(move)) {
            if (++loads_[item] == kMostMovesPerItem)
                pool_->for_each_move_with(item, [&](Index rival) { scores.add(rival, kOut); });
        }
    }

    const MovePool* pool_;
    Capacity capacity_;
    std::size_t most_couplings_;
    Random* random_;
    InteractionFinder finder_;
    double spread_;
    std::vector<double> rebates_;
    std::vector<double> scores_;  // with which each move enters a block; the least is best
    SubModel sub_;
    double work_ = 0;

    std::vector<Index> bits_;          // of each move in this block
    std::vector<std::uint8_t> loads_;  // how many of this block's moves have each item
    std::vector<Index> neighbours_;
};

}  // namespace

SubModel choose_sub_model(const Walk& walk, const MovePool& pool, Capacity capacity,
                          double temperature, Random& random, Execution& execution) {
    if (pool.size() == 0) return {};
    return Chooser(walk, pool, capacity, temperature, random).choose(execution);
}

}  // namespace poset
