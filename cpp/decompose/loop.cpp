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
    const bool is_strict = must_be_feasible(walk_.problem());
    if (is_strict && !walk_.broken_rows().empty()) {
        State state = walk_.state();
        start_->repair(state, 1, execution);
        walk_.go_to(state.data());
        walk_.urge_broken_rows();
    }
    const auto beats = [&](const Standing& a, const Standing& b) {
        if (is_strict && a.violation != b.violation) return a.violation < b.violation;
        return a.energy < b.energy;
    };
    const Standing before = std::exchange(latest_, walk_.standing());
    heat_ = beats(latest_, before) || heat_ > kColdShare * kHeat ? kCooling * heat_ : kHeat;
    if (!beats(latest_, least_)) return;
    least_ = latest_;
    start_->offer(best_, walk_.state(), execution);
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
