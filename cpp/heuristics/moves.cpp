#include "heuristics/moves.hpp"

#include <algorithm>

namespace poset {

MoveFinder::MoveFinder(const Problem& problem, ChainLimits limits, std::uint64_t seed)
    : limits_(limits),
      random_(seed),
      is_barred_(problem.num_variables()),
      shifts_(problem.rows().size()) {}

Span<Link> MoveFinder::chain_from(const Walk& walk, Index first) {
    chain_.clear();
    if (walk.problem().model().memberships(first).empty()) {
        work_ += kWorkPerLoneFlip;
        chain_.push_back({first, {walk.slope(first)}});
        return chain_;
    }
    const bool was_barred = is_barred(first);
    append(walk, first);
    const std::size_t longest = std::min(limits_.length + opened_.size(), kLongestChain);
    bool may_ease_soft_row = true;
    for (std::size_t oldest = 0; chain_.size() < longest;) {
        while (oldest < opened_.size() && !is_open(walk, opened_[oldest])) ++oldest;
        Index row = oldest < opened_.size() ? opened_[oldest] : kNone;
        if (row == kNone && may_ease_soft_row) {
            row = dearest_soft_row(walk);
            may_ease_soft_row = false;
        }
        const Index item = row == kNone ? kNone : best_remedy(walk, row);
        if (item == kNone) break;
        append(walk, item);
    }
    for (const Link& link : chain_) set_barred(link.item, false);
    set_barred(first, was_barred);
    for (const Index row : touched_) shifts_[row] = 0;
    touched_.clear();
    opened_.clear();
    return chain_;
}

void MoveFinder::append(const Walk& walk, Index item) {
    Change change = chain_.empty() ? Change() : chain_.back().change;
    change.cost += slope(walk, item);
    const Span<Weight> memberships = walk.problem().model().memberships(item);
    for (const auto [row, weight] : memberships) {
        const double from = walk.activity(row) + shifts_[row];
        shifts_[row] += walk.direction(item) * weight;
        walk.add_change(change, row, from, walk.activity(row) + shifts_[row]);
        touched_.push_back(row);
        if (is_open(walk, row)) opened_.push_back(row);
    }
    work_ += kWorkPerLink + kWorkPerLinkedWeight * static_cast<double>(memberships.size());
    chain_.push_back({item, change});
    set_barred(item, true);
}

// What a flip adds to the objective after those of the chain.
double MoveFinder::slope(const Walk& walk, Index item) {
    double slope = walk.slope(item);
    if (walk.problem().couplings(item).empty()) return slope;
    for (const Link& link : chain_) {
        slope += walk.direction(item) * walk.direction(link.item) *
                 walk.problem().model().objective_coupling(std::max(item, link.item),
                                                           std::min(item, link.item));
    }
    work_ += kWorkPerLookUp * static_cast<double>(chain_.size());
    return slope;
}

// A constraint is open if the chain has made it worse, or has taken it past its other limit.
bool MoveFinder::is_open(const Walk& walk, Index row) const {
    const double before = walk.activity(row);
    const double after = before + shifts_[row];
    const double violation = walk.violation(row, after);
    return violation > 0 && (violation > walk.violation(row, before) ||
                             walk.is_below(row, before) != walk.is_below(row, after));
}

// The row whose cost the chain has raised most, if any.
Index MoveFinder::dearest_soft_row(const Walk& walk) const {
    Index dearest = kNone;
    double most = 0;
    for (const Index row : touched_) {
        if (walk.is_constraint(row)) continue;
        Change change;
        walk.add_change(change, row, walk.activity(row), walk.activity(row) + shifts_[row]);
        if (change.cost <= most) continue;
        most = change.cost;
        dearest = row;
    }
    return dearest;
}

// Of the items that remove most violation, the cheapest. Costs come last, as they are dear to find.
Index MoveFinder::best_remedy(const Walk& walk, Index open_row) {
    const double excess = chain_.back().change.violation;
    double least = Magnitudes::kInfinity;
    std::size_t num_items = 0;
    std::size_t num_weights = 0;
    finalists_.clear();
    const bool to_raise = walk.is_below(open_row, walk.activity(open_row) + shifts_[open_row]);
    for_each_lever(walk, open_row, to_raise, [&](Index item) {
        Change change;
        const Span<Weight> memberships = walk.problem().model().memberships(item);
        for (const auto [row, weight] : memberships) {
            const double from = walk.activity(row) + shifts_[row];
            const double to = from + walk.direction(item) * weight;
            if (walk.is_constraint(row)) {
                change.violation += walk.violation(row, to) - walk.violation(row, from);
            } else {
                walk.add_change(change, row, from, to);
            }
        }
        if (change.violation < least - kNegligibleViolation) {
            least = change.violation;
            finalists_.clear();
        }
        if (change.violation < least + kNegligibleViolation)
            finalists_.push_back({item, change.cost});
        // The one item that closes two rows at once is worth a longer look.
        num_weights += memberships.size();
        const bool closes = excess + least < kNegligibleViolation;
        return ++num_items < limits_.breadth || (!closes && num_weights < kMostWeightsToClose);
    });
    work_ += kWorkPerWeight * static_cast<double>(num_weights);
    if (finalists_.size() <= 1) return finalists_.empty() ? kNone : finalists_[0].index;
    for (auto& [item, cost] : finalists_) cost += slope(walk, item);
    const auto is_cheaper = [](const Weight& a, const Weight& b) { return a.value < b.value; };
    return std::min_element(finalists_.begin(), finalists_.end(), is_cheaper)->index;
}

}  // namespace poset
