#include "decompose/sub_model.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <unordered_map>
#include <utility>

#include "decompose/constants.hpp"

namespace poset {
namespace {

constexpr Index kNone = -1;

double standard_deviation(const MovePool& pool) {
    double mean = 0;
    double variance = 0;
    for (Index move = 0; move < pool.size(); ++move) mean += pool.price(move) / pool.size();
    for (Index move = 0; move < pool.size(); ++move)
        variance += std::pow(pool.price(move) - mean, 2) / pool.size();
    return std::sqrt(variance);
}

class Chooser {
  public:
    Chooser(const Walk& walk, const MovePool& pool, Capacity capacity, double temperature,
            Random& random)
        : walk_(&walk), pool_(&pool), capacity_(capacity), random_(&random), moves_(pool.size()) {
        if (capacity.graph != nullptr) sub_.layout.emplace(*capacity.graph);
        const double deviation = standard_deviation(pool);
        spread_ = deviation > 0 ? deviation : std::max(std::abs(pool.price(0)), 1.0);
        for (Index move = 0; move < pool.size(); ++move) {
            Candidate& own = moves_[move];
            if (temperature > 0) own.rebate = -temperature * std::log(random.fraction());
            const double gumbel = -std::log(1e-300 - std::log(random.fraction()));
            own.score = (pool.price(move) - own.rebate) / spread_ - kScoreNoise * gumbel;
            ranking_.emplace_back(own.score, move);
        }
        std::sort(ranking_.begin(), ranking_.end());
    }

    SubModel choose(Execution& execution) && {
        Index largest = 0;
        do {
            const Index before = sub_.num_bits();
            grow_block(execution);
            const Index size = sub_.num_bits() - before;
            if (size == pool_->size()) break;
            pass_ = sub_.num_bits() / pool_->size();
            if (pass_ >= kMostUses || size <= kSmallestBlock * largest) break;
            largest = std::max(largest, size);
        } while (sub_.layout && has_room());
        weigh_conflicts();
        return std::move(sub_);
    }

  private:
    using Ranked = std::pair<double, Index>;  // a score, of which the least is best, and a move

    struct Candidate {
        double score = 0;
        double rebate = 0;
        int uses = 0;  // in all blocks
        // The rest holds for this block.
        int block = 0;
        double pull = 0;  // by which its neighbours in the block have lowered its score
        bool is_tried = false;
        Index bit = kNone;
        // And this for the move that is being tried.
        bool is_partner = false;
        bool is_conflict = false;
        double coupling = 0;
    };

    // The moves of the block that shift a row.
    struct RowUse {
        std::vector<Weight> shifts;
        double least = 0;
        double most = 0;
    };

    bool has_room() const {
        if (sub_.moves.size() >= capacity_.most_bits) return false;
        return !sub_.layout ||
               (!sub_.layout->is_full() &&
                work_ + sub_.layout->work() <
                    kLayoutWorkPerQubit * std::max(capacity_.graph->num_qubits(), 1000));
    }

    Candidate& candidate(Index move) {
        Candidate& own = moves_[move];
        if (own.block != block_) own = {own.score, own.rebate, own.uses, block_};
        return own;
    }

    static double score(const Candidate& own) {
        return own.score + kReusePenalty * own.uses - own.pull;
    }

    void grow_block(Execution& execution) {
        ++block_;
        frontier_ = {};
        rows_.clear();
        cursor_ = 0;
        const Index first_bit = sub_.num_bits();
        std::size_t step = 0;
        for (double failures = 0; has_room();) {
            execution.checkpoint(step++);
            const Index move = next_candidate();
            if (move == kNone) break;
            candidate(move).is_tried = true;
            if (is_crowded(move)) continue;
            failures = try_move(move) ? 0 : failures + 1;
            if (failures > kPatience + kPatiencePerBit * (sub_.num_bits() - first_bit)) break;
        }
    }

    // The best of the block's neighbours and of the moves that this pass has not used.
    Index next_candidate() {
        for (; cursor_ < ranking_.size(); ++cursor_, ++work_) {
            const Candidate& own = candidate(ranking_[cursor_].second);
            if (!own.is_tried && own.uses <= pass_ && own.pull == 0) break;
        }
        for (; !frontier_.empty(); frontier_.pop()) {
            const Candidate& own = candidate(frontier_.top().second);
            if (!own.is_tried && score(own) == frontier_.top().first) break;
        }
        const Index fresh = cursor_ < ranking_.size() ? ranking_[cursor_].second : kNone;
        if (frontier_.empty()) return fresh;
        return fresh != kNone && score(moves_[fresh]) < frontier_.top().first
                   ? fresh
                   : frontier_.top().second;
    }

    // Whether an item of the move is in enough of the block's moves, of which only one can be made.
    bool is_crowded(Index move) {
        for (const Index item : pool_->items(move)) {
            int count = 0;
            pool_->for_each_move_with(item, [&](Index other) {
                count += candidate(other).bit != kNone ? 1 : 0;
                ++work_;
            });
            if (count >= kMostMovesPerItem) return true;
        }
        return false;
    }

    bool try_move(Index move) {
        find_partners(move);
        neighbours_.clear();
        for (const Index other : partners_) {
            const Candidate& own = moves_[other];
            if (own.bit != kNone && (own.is_conflict || own.coupling != 0))
                neighbours_.push_back(own.bit);
        }
        const bool fits = !sub_.layout || sub_.layout->place(neighbours_, *random_);
        if (fits) take(move);
        for (const Index other : partners_) {
            Candidate& own = moves_[other];
            own.is_partner = own.is_conflict = false;
            own.coupling = 0;
        }
        partners_.clear();
        return fits;
    }

    Candidate& partner(Index move) {
        Candidate& own = candidate(move);
        if (!std::exchange(own.is_partner, true)) partners_.push_back(move);
        ++work_;
        return own;
    }

    // Works out the move's couplings: in the objective with every move, in rows with the block's.
    void find_partners(Index move) {
        for (const Index item : pool_->items(move)) {
            pool_->for_each_move_with(item,
                                      [&](Index other) { partner(other).is_conflict = true; });
            for (const Weight& coupling : walk_->problem().couplings(item)) {
                const double bias =
                    walk_->direction(item) * walk_->direction(coupling.index) * coupling.value;
                pool_->for_each_move_with(coupling.index,
                                          [&](Index other) { partner(other).coupling += bias; });
            }
            work_ += static_cast<double>(walk_->problem().couplings(item).size());
        }
        for (const Weight& shift : pool_->shifts(move)) {
            const RowUse& use = rows_[shift.index];
            // A row's cost is convex, so what the extreme shifts leave alone, all do.
            if (pool_->tariff()(interplay(shift, use.least)) == 0 &&
                pool_->tariff()(interplay(shift, use.most)) == 0)
                continue;
            for (const auto [other, its_shift] : use.shifts) {
                const Change change = interplay(shift, its_shift);
                Candidate& own = partner(other);
                if (pool_->tariff().forbids(change)) {
                    own.is_conflict = true;
                } else {
                    own.coupling += pool_->tariff()(change);
                }
            }
        }
    }

    // What two shifts of a row do together, beyond what each does alone.
    Change interplay(const Weight& shift, double other) const {
        const double activity = walk_->activity(shift.index);
        Change change;
        walk_->add_change(change, shift.index, activity + other, activity + other + shift.value);
        walk_->add_change(change, shift.index, activity + shift.value, activity);
        return change;
    }

    void take(Index move) {
        const Index bit = sub_.num_bits();
        const double pull = std::min(kMostPull, kTotalPull / static_cast<double>(partners_.size()));
        for (const Index other : partners_) {
            Candidate& own = moves_[other];
            if (!own.is_conflict && own.coupling == 0) continue;
            if (own.bit != kNone)
                sub_.couplings.push_back({bit, own.bit, own.coupling, own.is_conflict});
            if (own.is_tried || own.uses >= kMostUses) continue;
            own.pull += own.is_conflict ? kConflictPull : pull - kSynergy * own.coupling / spread_;
            frontier_.emplace(score(own), other);
            work_ += 10;
        }
        for (const auto [row, shift] : pool_->shifts(move)) {
            RowUse& use = rows_[row];
            use.shifts.push_back({move, shift});
            use.least = std::min(use.least, shift);
            use.most = std::max(use.most, shift);
        }
        Candidate& own = moves_[move];
        own.bit = bit;
        ++own.uses;
        sub_.moves.push_back(move);
        sub_.linear.push_back(pool_->price(move) - own.rebate);
        sub_.rebates.push_back(own.rebate);
    }

    // A conflict must cost more than the lesser of its two moves is likely to gain. A coupling that
    // is sure to would be so large that the others drown in a chip's noise.
    void weigh_conflicts() {
        std::vector<double> gains(sub_.moves.size());
        for (const SubModel::Coupling& own : sub_.couplings) {
            if (own.is_conflict || own.bias > 0) continue;
            gains[own.first] += own.bias * own.bias;
            gains[own.second] += own.bias * own.bias;
        }
        for (std::size_t bit = 0; bit < gains.size(); ++bit)
            gains[bit] = std::max(std::sqrt(gains[bit]) - sub_.linear[bit], 0.0);
        for (SubModel::Coupling& own : sub_.couplings) {
            if (own.is_conflict)
                own.bias =
                    std::min(gains[own.first], gains[own.second]) + kConflictMargin * spread_;
        }
    }

    const Walk* walk_;
    const MovePool* pool_;
    Capacity capacity_;
    Random* random_;
    double spread_ = 1;  // of the moves' prices
    std::vector<Candidate> moves_;
    std::vector<Ranked> ranking_;
    SubModel sub_;
    double work_ = 0;
    int pass_ = 0;  // how often the ranking has been used up

    int block_ = 0;
    std::size_t cursor_ = 0;  // in `ranking_`
    std::priority_queue<Ranked, std::vector<Ranked>, std::greater<>> frontier_;
    std::unordered_map<Index, RowUse> rows_;
    std::vector<Index> partners_;
    std::vector<Index> neighbours_;
};

}  // namespace

SubModel choose_sub_model(const Walk& walk, const MovePool& pool, Capacity capacity,
                          double temperature, Random& random, Execution& execution) {
    if (pool.size() == 0) return {};
    return Chooser(walk, pool, capacity, temperature, random).choose(execution);
}

}  // namespace poset
