// A row as a slack-free augmented Lagrangian term, with the feedback that tunes it.
//
// The price carries the objective's pull on the row, so the square need only hold the activity near
// its target, and can be as gentle as the objective itself. A soft row is tuned in the same way,
// but its price and its square never come to more than breaking it costs.
#pragma once

#include <vector>

#include "model/row_model.hpp"
#include "tune/priced_penalty.hpp"

namespace poset {

// How many standard deviations inside its limit a mean activity lies, if this share of reads break
// it.
double margin_at(double share_broken);

// What one round asks of every row.
struct Feedback {
    // A range's mean activity is kept this many standard deviations inside its limit.
    double margin = 0;
    // Of every row's least strength. Where rows are many, each breaks too seldom to grow by itself.
    double common_growth = 1;
    double decay = 1;  // of the strength of a row that no read breaks
};

// What breaking a row really costs, which its penalty need not exceed. Infinite for a given hard
// row.
struct Ceiling {
    double strength = Magnitudes::kInfinity;
    double price = Magnitudes::kInfinity;  // finite for a hinge, whose cost is linear in the miss
    bool is_soft = false;
};

class TunedRow {
  public:
    TunedRow(std::vector<Weight> weights, double low, double high, double tolerance,
             Ceiling ceiling = {});

    const std::vector<Weight>& weights() const { return weights_; }
    double low() const { return low_; }
    double high() const { return high_; }
    double unit() const { return unit_; }
    const Ceiling& ceiling() const { return ceiling_; }
    bool is_two_valued() const { return shape_ == Shape::kTwoValued; }
    // Whether it is a hard range whose limit the reads come up against.
    bool is_pressed() const { return is_hard_range() && strength_ > 0; }

    // `dual` is the row's price in a relaxation, and `scale` the size of a typical reduced cost.
    void start(double dual, double scale);
    void update(Span<State> reads, const Feedback& feedback);

    PricedPenalty penalty() const;
    // The binary logarithm of a strength over this row's first.
    double doublings(double strength) const;

  private:
    enum class Shape : std::uint8_t {
        kNarrow,     // an equality, or a range that one flip crosses: held at its middle
        kTwoValued,  // unit weights and two neighbouring values: both cost the same, so no price
        kWide,       // held just inside the side that it presses against, if any
    };

    struct Activities;

    bool is_hard_range() const { return shape_ == Shape::kWide && !ceiling_.is_soft; }
    Activities observe(Span<State> reads) const;
    bool is_overpriced(const Activities& seen, const Feedback& feedback) const;
    double margin(const Feedback& feedback) const;
    void move_price(double residual);
    void update_wide(const Activities& seen, const Feedback& feedback);

    std::vector<Weight> weights_;
    double low_;
    double high_;
    double tolerance_;
    Ceiling ceiling_;
    double unit_;  // a typical weight
    Shape shape_;
    double side_ = 1;  // of a wide row: 1 for its upper limit, -1 for its lower
    double price_ = 0;
    double strength_ = 0;
    double first_strength_ = 0;
    double least_strength_ = 0;  // of a row that is broken
};

// The rows that some state can break, presolved and without their slack.
std::vector<TunedRow> tunable_rows(const RowModel& model, Execution& execution);

// Whether a row is among their sources. The others are plain squares in a BQM's objective.
bool is_tunable(const Row& row);

}  // namespace poset
