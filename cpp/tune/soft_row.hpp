// A soft row as a slack-free penalty: the parabola that best fits its true cost.
//
// The cost is flat within the row's limits and rises outside them, which no parabola does. But it
// need only fit where the reads are, so it is a least-squares fit at their activities and one flip
// to either side. Where the reads never break the row the fit vanishes. Where they always do it is
// the cost itself, which for a hinge is a price with no square. Only a row whose limit they come
// up against keeps a square of its own.
#pragma once

#include <array>

#include "model/row.hpp"
#include "tune/priced_penalty.hpp"

namespace poset {

class SoftRow {
  public:
    // The first fit is at the limits. `row` must outlive this.
    explicit SoftRow(const Row& row);

    const Row& row() const { return *row_; }
    void update(Span<State> reads);
    PricedPenalty penalty() const;

  private:
    void observe(double activity, double share);

    const Row* row_;
    double unit_;    // a typical weight
    double origin_;  // activities are counted from here, in units
    // Over all that was observed, the weighted sums of t^k and of t^k times the cost.
    std::array<double, 5> powers_{};
    std::array<double, 3> costs_{};
};

}  // namespace poset
