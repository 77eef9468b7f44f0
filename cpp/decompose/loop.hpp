// One run of a decomposition: it proposes a sub-model, takes a sampler's reads, and so on.
#pragma once

#include <cstdint>

#include "decompose/start.hpp"
#include "decompose/sub_model.hpp"

namespace poset {

class Loop {
  public:
    // `start` and the working graph must outlive this.
    Loop(const Start& start, Capacity capacity, std::uint64_t seed);

    // Chooses the next sub-model, which has no bits if the state offers no move.
    // `progress` is the share of the run that is over.
    void propose(double progress, Execution& execution);
    const SubModel& sub_model() const { return sub_; }
    // Takes reads of the sub-model, end to end. There may be none.
    void apply(Span<Value> reads, Execution& execution);

    // The best state so far, as one of the input, and its energy as in `Start::energy`.
    const State& best() const { return state_of(best_); }
    double energy() const { return start_->energy(best_); }

  private:
    bool beats(const Standing& a, const Standing& b) const;
    void adjust_heat(bool has_gained);
    double typical_rise() const;

    const Start* start_;
    Capacity capacity_;
    bool is_strict_;  // whether the constraints were given
    Random random_;
    Walk walk_;
    MovePool pool_;
    SubModel sub_;
    Incumbent best_;
    Standing least_;  // of the states that the walk has been at
    Standing latest_;
    double heat_ = 0;
    std::size_t idle_bits_ = 0;  // of the sub-models since the last gain
};

}  // namespace poset
