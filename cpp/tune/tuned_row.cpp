#include "tune/tuned_row.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/row_presolve.hpp"
#include "tune/constants.hpp"

namespace poset {
namespace {

constexpr double kInfinity = Magnitudes::kInfinity;

// A detected square may be a mere cost, so it is never made steeper than its author's.
Ceiling ceiling_for(const Row& row, double strength) {
    if (row.is_hinge) return {strength / typical_weight(row.weights), strength, true};
    if (!row.is_hard && row.kind != Kind::kConflict) return {strength, kInfinity, true};
    return {row.origin == Origin::kDetected ? strength : kInfinity};
}

bool is_constraint(const Row& row) { return row.is_hard || row.kind == Kind::kConflict; }

}  // namespace

struct TunedRow::Activities {
    double mean = 0;
    double deviation = 0;
    double least = kInfinity;
    double most = -kInfinity;
    double share_broken = 0;
};

TunedRow::TunedRow(std::vector<Weight> weights, double low, double high, double tolerance,
                   Ceiling ceiling)
    : weights_(std::move(weights)),
      low_(low),
      high_(high),
      tolerance_(tolerance),
      ceiling_(ceiling),
      unit_(typical_weight(weights_)),
      shape_(high - low > unit_ ? Shape::kWide : Shape::kNarrow) {
    if (high - low == 1 && unit_ == 1) shape_ = Shape::kTwoValued;
}

void TunedRow::start(double dual, double scale) {
    if (is_hard_range()) scale *= kWideShareOfFirstStrength;
    first_strength_ = least_strength_ =
        std::min(kFirstStrength * scale / unit_ / unit_, ceiling_.strength);
    strength_ = shape_ == Shape::kWide && dual == 0 ? 0 : least_strength_;
    price_ = shape_ == Shape::kTwoValued ? 0 : std::clamp(dual, -ceiling_.price, ceiling_.price);
    // With no price, the square alone must bear the pull on the row.
    if (shape_ == Shape::kTwoValued)
        strength_ = std::clamp(std::abs(dual) / 2, strength_, ceiling_.strength);
    side_ = dual < 0 ? -1 : 1;
}

TunedRow::Activities TunedRow::observe(Span<State> reads) const {
    Activities seen;
    double squares = 0;
    const double share = 1 / static_cast<double>(reads.size());
    for (const State& read : reads) {
        double activity = 0;
        for (const auto [item, weight] : weights_) activity += weight * read[item];
        seen.mean += share * activity;
        squares += share * activity * activity;
        seen.least = std::min(seen.least, activity);
        seen.most = std::max(seen.most, activity);
        if (activity > high_ + tolerance_ || activity < low_ - tolerance_)
            seen.share_broken += share;
    }
    seen.deviation = std::sqrt(std::max(squares - seen.mean * seen.mean, 0.0));
    return seen;
}

// The method of multipliers, damped because the reads are noisy. A capped row stands for its
// author's square, so the part of the price beyond that square's first step takes a proximal step
// instead: it settles at the square's slope, and vanishes as the strength reaches the cap.
void TunedRow::move_price(double residual) {
    const double gain = kPriceGain * 2 * strength_;
    price_ += gain * std::clamp(residual, -kLongestResidual * unit_, kLongestResidual * unit_);
    if (std::isfinite(ceiling_.price)) {
        price_ = std::clamp(price_, -ceiling_.price, ceiling_.price);
        return;
    }
    const double spare = ceiling_.strength - strength_;
    if (const double excess = std::abs(price_) - spare; excess > 0)
        price_ = std::copysign(spare + excess * 2 * spare / (2 * spare + gain), price_);
}

// A soft row's margin is the newsvendor's: it pays to break the row with a chance of its price
// over what breaking it costs.
double TunedRow::margin(const Feedback& feedback) const {
    if (!ceiling_.is_soft) return feedback.margin;
    const double share_broken = std::abs(price_) / (ceiling_.strength * unit_);
    return margin_at(std::clamp(share_broken, kLeastSoftShareBroken, 0.5));
}

void TunedRow::update_wide(const Activities& seen, const Feedback& feedback) {
    // By how much the reads overstep each limit. The worst read caps the normal estimate, which is
    // far too wide for a row that takes only a few values.
    const double spread = margin(feedback) * seen.deviation;
    const double above = std::min(seen.mean + spread, seen.most) - high_;
    const double below = low_ - std::max(seen.mean - spread, seen.least);
    if (price_ == 0 && std::max(above, below) > 0) {
        side_ = above >= below ? 1 : -1;
        strength_ = std::max(strength_, least_strength_);
    }
    if (strength_ == 0) return;
    const double excess = side_ > 0 ? above : below;
    move_price(side_ * excess);
    if (side_ * price_ > 0) return;
    // Complementary slackness: a row with room to spare has no price, and loses its square too.
    price_ = 0;
    if (excess < 0) strength_ *= kIdleDecay;
    if (strength_ < least_strength_ * kIdleDecay * kIdleDecay) strength_ = 0;
}

// A price moves in steps that are proportional to the strength. So a soft row that pays for room
// it does not need grows as a broken one does, or its price would take too long to come down.
bool TunedRow::is_overpriced(const Activities& seen, const Feedback& feedback) const {
    const double room = side_ > 0 ? high_ - seen.mean : seen.mean - low_;
    return ceiling_.is_soft && shape_ == Shape::kWide && price_ != 0 &&
           room > unit_ / 2 + margin(feedback) * seen.deviation;
}

void TunedRow::update(Span<State> reads, const Feedback& feedback) {
    const Activities seen = observe(reads);
    if (shape_ == Shape::kNarrow) move_price(seen.mean - (low_ + high_) / 2);
    if (shape_ == Shape::kWide) update_wide(seen, feedback);
    const double share_wrong = is_overpriced(seen, feedback) ? 1 : seen.share_broken;
    const double urgency = std::min(std::sqrt(share_wrong / kShareForFullGrowth), 1.0) *
                           (is_hard_range() ? kWideShareOfGrowth : 1);
    strength_ *= share_wrong > 0 ? std::pow(kStrengthGrowth, urgency) : feedback.decay;
    least_strength_ = std::min(least_strength_ * feedback.common_growth, ceiling_.strength);
    if (share_wrong > 0) strength_ = std::max(strength_, least_strength_);
    strength_ = std::min(strength_, ceiling_.strength);
}

PricedPenalty TunedRow::penalty() const {
    if (!(strength_ > 0)) return {};
    const double target = shape_ != Shape::kWide ? (low_ + high_) / 2
                          : side_ > 0            ? high_ - unit_ / 2
                                                 : low_ + unit_ / 2;
    // The first step past a hinge's limit costs no more than the hinge, so at its full price a row
    // has no square.
    const double room =
        (ceiling_.price - std::abs(price_)) / unit_ / (shape_ == Shape::kNarrow ? 1 : 2);
    return {target, coarsen(price_, strength_ * unit_),
            coarsen(std::min(strength_, room), strength_)};
}

double TunedRow::doublings(double strength) const {
    return std::log2(std::max(kGentlestShare, strength / first_strength_));
}

double margin_at(double share_broken) {
    // The logistic approximation to the normal quantile.
    return std::log((1 - share_broken) / share_broken) / 1.702;
}

bool is_tunable(const Row& row) {
    return is_constraint(row) || row.origin == Origin::kGiven || !row.slack.empty() ||
           row.weights.empty();
}

std::vector<TunedRow> tunable_rows(const RowModel& model, Execution& execution) {
    const std::vector<Row>& rows = model.rows();
    std::vector<TunedRow> tuned;
    std::vector<bool> is_presolved(rows.size());
    for (PresolvedRow& row : presolve_rows(rows, is_constraint, execution)) {
        for (const Index source : row.sources) is_presolved[source] = true;
        if (!row.binds()) continue;
        const double strength = std::max(row.above.steepest(), row.below.steepest());
        tuned.emplace_back(std::move(row.weights), row.low, row.high, 0,
                           ceiling_for(rows[row.sources[0]], strength));
    }
    // What is left is soft, or has fractional or huge weights, or cannot be met.
    for (std::size_t k = 0; k < rows.size(); ++k) {
        const Row& row = rows[k];
        if (is_presolved[k] || !is_tunable(row) || row.weights.empty()) continue;
        tuned.emplace_back(row.weights, row.low, row.high,
                           row.kind == Kind::kConflict ? 0 : row.tolerance(),
                           ceiling_for(row, row.penalty.strength));
    }
    return tuned;
}

}  // namespace poset
