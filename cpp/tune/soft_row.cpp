#include "tune/soft_row.hpp"

#include <cmath>

#include "tune/constants.hpp"

namespace poset {

SoftRow::SoftRow(const Row& row)
    : row_(&row), unit_(typical_weight(row.weights)), origin_(row.can_exceed ? row.high : row.low) {
    observe(origin_, 1);
    if (row.can_exceed && row.can_undercut) observe(row.low, 1);
}

void SoftRow::observe(double activity, double share) {
    for (const double near : {activity - unit_, activity, activity + unit_}) {
        // A limit that no state can pass is only where the row's reach ends.
        const bool is_out_of_reach =
            (near > row_->high && !row_->can_exceed) || (near < row_->low && !row_->can_undercut);
        const double cost = is_out_of_reach ? 0 : row_->cost(near);
        double term = share;
        for (std::size_t k = 0; k < powers_.size(); ++k) {
            powers_[k] += term;
            if (k < costs_.size()) costs_[k] += term * cost;
            term *= (near - origin_) / unit_;
        }
    }
}

void SoftRow::update(Span<State> reads) {
    for (double& sum : powers_) sum *= kSoftMemory;
    for (double& sum : costs_) sum *= kSoftMemory;
    for (const State& read : reads)
        observe(row_->activity(read), 1 / static_cast<double>(reads.size()));
}

PricedPenalty SoftRow::penalty() const {
    if (row_->slack.empty() && !row_->is_hinge) return as_it_is(row_->penalty);
    // The normal equations for the regressors t and t^2, with their means taken out.
    const double mean = powers_[1] / powers_[0];
    const double mean_square = powers_[2] / powers_[0];
    const double tt = powers_[2] - mean * powers_[1];
    const double ts = powers_[3] - mean * powers_[2];
    const double ss = powers_[4] - mean_square * powers_[2];
    const double tc = costs_[1] - mean * costs_[0];
    const double sc = costs_[2] - mean_square * costs_[0];
    double curvature = (tt * sc - ts * tc) / (tt * ss - ts * ts);
    // A square that changes next to nothing is not worth its couplings.
    const double size = row_->penalty.strength * (row_->is_hinge ? unit_ : unit_ * unit_);
    if (!(curvature > kLeastSoftCurvature * size)) curvature = 0;
    const double slope = (tc - curvature * ts) / tt;

    const double centre = std::round(mean);
    return {origin_ + centre * unit_, coarsen(slope + 2 * curvature * centre, size) / unit_,
            coarsen(curvature, size) / unit_ / unit_};
}

}  // namespace poset
