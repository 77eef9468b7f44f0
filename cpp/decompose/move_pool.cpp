#include "decompose/move_pool.hpp"

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "decompose/constants.hpp"

namespace poset {

void Shifts::append(const Walk& walk, Span<Index> items, std::vector<Weight>& shifts) {
    const RowModel& model = walk.problem().model();
    for (const Index item : items) {
        for (const auto [row, weight] : model.memberships(item))
            sums_[row] += walk.direction(item) * weight;
    }
    for (const Index item : items) {
        for (const Weight& membership : model.memberships(item)) {
            const double sum = std::exchange(sums_[membership.index], 0);
            if (sum != 0) shifts.push_back({membership.index, sum});
        }
    }
}

MovePool::MovePool(const Problem& problem, Span<Value> domain, std::uint64_t seed)
    : tariff_(problem),
      finder_(problem, {kPoolBreadth, kPoolChainLength}, seed),
      adder_(problem),
      is_due_(problem.num_variables()),
      latest_(problem.num_variables(), kNone) {
    for (const Index item : problem.items()) {
        if (domain[item] == kFree) free_items_.push_back(item);
    }
    cursor_ = free_items_.size();
}

void MovePool::refill(const Walk& walk, std::size_t most_items) {
    for (const Index item : items_) latest_[item] = kNone;
    prices_.clear();
    items_.clear();
    shifts_.clear();
    entries_.clear();
    item_starts_ = shift_starts_ = {0};
    std::unordered_set<std::uint64_t> known;
    for (const Index first : next_window(walk.problem(), most_items)) {
        const Span<Link> chain = finder_.chain_from(walk, first);
        const Link* last = nullptr;
        for (const Link& link : chain) {
            if (tariff_.forbids(link.change)) continue;
            if (last == nullptr || tariff_(link.change) < tariff_(last->change)) last = &link;
        }
        if (last == nullptr) continue;
        const Span<Link> move(chain.begin(), last + 1 - chain.begin());
        std::uint64_t hash = 0;
        for (const Link& link : move) hash += Random(link.item).next();
        if (move.size() == 1 || known.insert(hash).second) add(walk, move);
    }
}

// A window grows breadth-first along the couplings, so that its moves interact. One pass of
// windows covers every item.
std::vector<Index> MovePool::next_window(const Problem& problem, std::size_t most_items) {
    if (free_items_.size() <= most_items) return free_items_;
    std::vector<Index> window;
    const auto include = [&](Index item) {
        if (std::exchange(is_due_[item], 0) != 0) window.push_back(item);
    };
    if (cursor_ == free_items_.size()) {
        for (const Index item : free_items_) is_due_[item] = 1;
        finder_.random().shuffle(free_items_);
        cursor_ = 0;
    }
    for (std::size_t head = 0; window.size() < most_items && cursor_ < free_items_.size();) {
        if (head == window.size()) {
            include(free_items_[cursor_++]);
            continue;
        }
        for (const Weight& coupling : problem.couplings(window[head++])) include(coupling.index);
    }
    return window;
}

void MovePool::add(const Walk& walk, Span<Link> move) {
    const Index position = size();
    for (const Link& link : move) {
        entries_.push_back({position, latest_[link.item]});
        latest_[link.item] = static_cast<Index>(items_.size());
        items_.push_back(link.item);
    }
    item_starts_.push_back(items_.size());
    adder_.append(walk, items(position), shifts_);
    shift_starts_.push_back(shifts_.size());
    prices_.push_back(tariff_(move[move.size() - 1].change));
}

}  // namespace poset
