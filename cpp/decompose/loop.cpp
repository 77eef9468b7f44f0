#include "decompose/loop.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "decompose/constants.hpp"
#include "decompose/reads.hpp"

namespace poset {

Loop::Loop(const Start& start, Capacity capacity, std::uint64_t seed)
    : start_(&start),
      capacity_(capacity),
      is_strict_(must_be_feasible(start.open().problem())),
      random_(seed),
      walk_(start.open().problem()),
      pool_(walk_.problem(), start.open().domain(), random_.next()),
      best_(start.incumbent()) {
    walk_.go_to(start.state().data());
    least_ = latest_ = walk_.standing();
}

void Loop::propose(double progress, Execution& execution) {
    const std::size_t most_bits = std::min(capacity_.most_bits, walk_.state().size());
    pool_.refill(walk_, std::max(kFewestWindowItems, kWindowItemsPerBit * most_bits));
    const double temperature = heat_ * (1 - progress) * typical_rise();
    sub_ = choose_sub_model(walk_, pool_, capacity_, temperature, random_, execution);
}

void Loop::apply(Span<Value> reads, Execution& execution) {
    if (!reads.empty()) apply_reads(walk_, pool_, sub_, reads, execution);
    if (is_strict_ && !walk_.broken_rows().empty()) {
        State state = walk_.state();
        start_->repair(state, execution);
        walk_.go_to(state.data());
        walk_.urge_broken_rows();
    }
    const Standing before = std::exchange(latest_, walk_.standing());
    adjust_heat(beats(latest_, before));
    if (!beats(latest_, least_)) return;
    least_ = latest_;
    start_->offer(best_, walk_.state(), execution);
}

bool Loop::beats(const Standing& a, const Standing& b) const {
    return is_strict_ && a.violation != b.violation ? a.violation < b.violation
                                                    : a.energy < b.energy;
}

// The walk has stalled once it is cold, and half of the pool's worth of moves has gained nothing.
void Loop::adjust_heat(bool has_gained) {
    heat_ *= kCooling;
    idle_bits_ = has_gained ? 0 : idle_bits_ + sub_.moves.size();
    if (heat_ > kColdShare * kHeat || 2 * idle_bits_ < static_cast<std::size_t>(pool_.size()))
        return;
    heat_ = kHeat;
    idle_bits_ = 0;
}

// The lower quartile of the moves that lead uphill.
double Loop::typical_rise() const {
    std::vector<double> rises;
    for (Index move = 0; move < pool_.size(); ++move) {
        if (pool_.price(move) > 0) rises.push_back(pool_.price(move));
    }
    if (rises.empty()) return 0;
    const auto quartile = rises.begin() + static_cast<std::ptrdiff_t>(rises.size() / 4);
    std::nth_element(rises.begin(), quartile, rises.end());
    return *quartile;
}

}  // namespace poset
