// Moves: small sets of flips that keep the constraints, found as ejection chains (Glover).
//
// A chain flips one item. While that leaves a row *open*, which is to say worse off than before, it
// flips the item of that row that removes most violation, and among those costs least. Without
// knowing the model's kind, this finds a lone flip where no row objects, a swap in a one-hot group
// or a full knapsack, and the four flips that exchange two places of a permutation. Every beginning
// of a chain is a move too, and annealing, repair and sub-models each choose the one they like.
#pragma once

#include <cstdint>
#include <vector>

#include "heuristics/walk.hpp"
#include "support/random.hpp"

namespace poset {

// A flip of a chain, with the change that it and all before it make together.
struct Link {
    Index item;
    Change change;
};

struct ChainLimits {
    std::size_t breadth;  // the items that are compared for each flip, drawn at random
    std::size_t length;   // the flips, besides one for each row that the first opens
};

class MoveFinder {
  public:
    MoveFinder(const Problem& problem, ChainLimits limits, std::uint64_t seed);

    // The chain that begins with this item. It is valid until the next call.
    Span<Link> chain_from(const Walk& walk, Index first);

    // A barred item is never chosen to continue a chain.
    void set_barred(Index item, bool is_barred) { is_barred_[item] = is_barred ? 1 : 0; }
    bool is_barred(Index item) const { return is_barred_[item] != 0; }

    // Visits the items that are not barred and whose flips would raise, or else lower, a row's
    // activity, from a random place on and until `visit` returns false.
    template <class Visit>
    void for_each_lever(const Walk& walk, Index row, bool to_raise, Visit visit) {
        const Span<Walk::Member> levers = walk.levers(row, to_raise);
        std::size_t place = random_.below(levers.size());
        for (std::size_t count = 0; count < levers.size(); ++count) {
            const Index item = levers[place].item;
            place = place + 1 == levers.size() ? 0 : place + 1;
            ++work_;
            if (!is_barred(item) && !visit(item)) return;
        }
    }

    Random& random() { return random_; }
    double work() const { return work_; }  // so far, in Budget's units

  private:
    static constexpr Index kNone = -1;

    void append(const Walk& walk, Index item);
    double slope(const Walk& walk, Index item);
    bool is_open(const Walk& walk, Index row) const;
    Index dearest_soft_row(const Walk& walk) const;
    Index best_remedy(const Walk& walk, Index row);

    ChainLimits limits_;
    Random random_;
    std::vector<std::uint8_t> is_barred_;  // which the items of the chain are too
    std::vector<Link> chain_;
    std::vector<double> shifts_;     // of each row's activity, by the chain
    std::vector<Index> touched_;     // the rows that it has shifted, with repeats
    std::vector<Index> opened_;      // the constraints that it has opened, oldest first
    std::vector<Weight> finalists_;  // for the next flip, with their costs
    double work_ = 0;
};

// Makes the first `length` flips of a chain.
inline void make_move(Walk& walk, Span<Link> chain, std::size_t length) {
    for (std::size_t k = 0; k < length; ++k) walk.flip(chain[k].item);
}

}  // namespace poset
