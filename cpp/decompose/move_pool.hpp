// The moves (heuristics/moves.hpp) that a state offers, from which a sub-model takes its bits.
#pragma once

#include <cstdint>
#include <vector>

#include "heuristics/moves.hpp"

namespace poset {

// Puts one number on a change. Given constraints cost a toll to break, which outweighs whatever an
// item could gain. Detected ones cost their own penalties, since those are the caller's energy.
class Tariff {
  public:
    explicit Tariff(const Problem& problem)
        : toll_(must_be_feasible(problem) ? 4 * (problem.reach() > 0 ? problem.reach() : 1) : 0) {}

    bool forbids(const Change& change) const {
        return toll_ > 0 && change.violation > kNegligibleViolation;
    }
    double operator()(const Change& change) const {
        if (toll_ == 0) return change.cost + change.penalty;
        const bool counts = std::abs(change.violation) > kNegligibleViolation;
        return change.cost + (counts ? toll_ * change.violation : 0);
    }

  private:
    double toll_;
};

// Adds up what flips do to the rows' activities.
class Shifts {
  public:
    explicit Shifts(const Problem& problem) : sums_(problem.rows().size()) {}

    // Appends the rows that these flips shift on balance, each with its shift.
    void append(const Walk& walk, Span<Index> items, std::vector<Weight>& shifts);

  private:
    std::vector<double> sums_;
};

class MovePool {
  public:
    // Only the items that are kFree in `domain` move.
    MovePool(const Problem& problem, Span<Value> domain, std::uint64_t seed);

    // Finds a move from each item of the next window, which is all of them unless there are more
    // than `most_items`. No move breaks a given constraint, and none is there twice.
    void refill(const Walk& walk, std::size_t most_items);

    Index size() const { return static_cast<Index>(prices_.size()); }
    double price(Index move) const { return prices_[move]; }
    Span<Index> items(Index move) const {
        return {items_.data() + item_starts_[move], item_starts_[move + 1] - item_starts_[move]};
    }
    Span<Weight> shifts(Index move) const {
        return {shifts_.data() + shift_starts_[move],
                shift_starts_[move + 1] - shift_starts_[move]};
    }

    template <class Visit>
    void for_each_move_with(Index item, Visit visit) const {
        for (Index entry = latest_[item]; entry != kNone; entry = entries_[entry].earlier)
            visit(entries_[entry].move);
    }

    const Tariff& tariff() const { return tariff_; }

  private:
    static constexpr Index kNone = -1;

    // One for each of `items_`. Those of one item form a list.
    struct Entry {
        Index move;
        Index earlier;
    };

    std::vector<Index> next_window(const Problem& problem, std::size_t most_items);
    void add(const Walk& walk, Span<Link> move);

    Tariff tariff_;
    MoveFinder finder_;
    Shifts adder_;
    std::vector<Index> free_items_;
    std::vector<std::uint8_t> is_due_;  // whether an item has yet to be in a window of this pass
    std::size_t cursor_ = 0;            // in `free_items_`; none before it is due

    std::vector<double> prices_;
    std::vector<Index> items_;
    std::vector<std::size_t> item_starts_;
    std::vector<Weight> shifts_;
    std::vector<std::size_t> shift_starts_;
    std::vector<Entry> entries_;
    std::vector<Index> latest_;  // of each item's entries
};

}  // namespace poset
