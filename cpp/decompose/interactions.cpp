#include "decompose/interactions.hpp"

#include <algorithm>

#include "decompose/constants.hpp"

namespace poset {
namespace {

constexpr Index kAbsent = -1;

}  // namespace

InteractionFinder::InteractionFinder(const Walk& walk, const MovePool& pool)
    : walk_(&walk), pool_(&pool), places_(pool.size(), kAbsent) {}

inline Interaction& InteractionFinder::with(Index move) {
    if (places_[move] == kAbsent) {
        places_[move] = static_cast<Index>(found_.size());
        found_.push_back({move, false, 0});
    }
    return found_[places_[move]];
}

Span<Interaction> InteractionFinder::of(Index move) {
    found_.clear();
    for (const Index item : pool_->items(move)) {
        pool_->for_each_move_with(item, [&](Index other) { with(other).is_conflict = true; });
        const double direction = walk_->direction(item);
        const Span<Weight> couplings = walk_->problem().couplings(item);
        for (const Weight& coupling : couplings) {
            const double bias = direction * walk_->direction(coupling.index) * coupling.value;
            pool_->for_each_move_with(coupling.index,
                                      [&](Index other) { with(other).coupling += bias; });
        }
        work_ += kWorkPerTracedCoupling * static_cast<double>(couplings.size());
    }
    for (const Weight& shift : pool_->shifts(move)) {
        if (const auto use = rows_.find(shift.index); use != rows_.end())
            add_row(shift, use->second);
    }
    work_ += kWorkPerInteraction * static_cast<double>(found_.size());
    for (const Interaction& own : found_) places_[own.move] = kAbsent;
    const auto is_void = [&](const Interaction& own) {
        return own.move == move || (!own.is_conflict && own.coupling == 0);
    };
    found_.erase(std::remove_if(found_.begin(), found_.end(), is_void), found_.end());
    return found_;
}

void InteractionFinder::admit(Index move) {
    for (const auto [row, shift] : pool_->shifts(move)) {
        RowUse& use = rows_[row];
        use.shifts.push_back({move, shift});
        use.least = std::min(use.least, shift);
        use.most = std::max(use.most, shift);
    }
}

void InteractionFinder::add_row(const Weight& shift, const RowUse& use) {
    const Tariff& tariff = pool_->tariff();
    // A row's cost is convex, so if the extreme shifts do not interact with this one, none does.
    if (tariff(second_difference(shift, use.least)) == 0 &&
        tariff(second_difference(shift, use.most)) == 0)
        return;
    for (const auto [other, its_shift] : use.shifts) {
        const Change change = second_difference(shift, its_shift);
        if (tariff.forbids(change)) {
            with(other).is_conflict = true;
        } else {
            with(other).coupling += tariff(change);
        }
    }
    work_ += kWorkPerInteraction * static_cast<double>(use.shifts.size());
}

Change InteractionFinder::second_difference(const Weight& shift, double other) const {
    const double activity = walk_->activity(shift.index);
    Change change;
    walk_->add_change(change, shift.index, activity + other, activity + other + shift.value);
    walk_->add_change(change, shift.index, activity + shift.value, activity);
    return change;
}

}  // namespace poset
