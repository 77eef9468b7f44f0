#include "convex/barrier.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "convex/constants.hpp"

namespace poset {
namespace {

struct Iterate {
    std::vector<double> shifts;
    Matrix factor;
    std::vector<double> centre;
    double bound = 0;
    double barrier = 0;
};

class Newton {
  public:
    Newton(const Slice& slice, bool is_warm, const Lapack& lapack, Budget& budget)
        : slice_(&slice),
          lapack_(&lapack),
          budget_(&budget),
          size_(slice.size()),
          weight_(is_warm ? 0 : Magnitudes::kInfinity) {
        for (const Slice::Axis& axis : slice.axes) num_logarithms_ += axis.is_binary() ? 1 : 2;
    }

    std::optional<Iterate> evaluate(std::vector<double> shifts) {
        spend();
        Iterate at{std::move(shifts), slice_->matrix, slice_->linear, slice_->constant};
        for (std::size_t i = 0; i < size_; ++i) at.factor[i][i] -= at.shifts[i];
        if (!lapack_->factor(at.factor, *budget_)) return std::nullopt;
        solve_transposed(at.factor, at.centre);
        at.bound -= dot(at.centre, at.centre);
        solve(at.factor, at.centre);
        for (std::size_t i = 0; i < size_; ++i) {
            at.centre[i] = -at.centre[i];
            at.bound += at.shifts[i];
            at.barrier += 2 * std::log(at.factor[i][i]);
            if (!slice_->axes[i].is_binary()) at.barrier += std::log(-at.shifts[i]);
        }
        if (!std::isfinite(at.bound + at.barrier)) return std::nullopt;
        return at;
    }

    // The next iterate, unless this one is good enough or no better one is found.
    std::optional<Iterate> step(const Iterate& from, const Matrix& inverse, double gap) {
        const double aim = gap / (kBarrierReduction * num_logarithms_);
        weight_ = std::clamp(weight_, aim, kColdBarrierFactor * aim);
        std::vector<double> direction(size_);
        const double decrement = find_direction(from, inverse, direction);
        if (!(decrement > (weight_ == aim ? kNewtonTolerance * gap : 0))) return std::nullopt;

        double length = 1;
        for (std::size_t i = 0; i < size_; ++i) {
            if (!(direction[i] > 0)) continue;
            double room = 1 / inverse[i][i];
            if (!slice_->axes[i].is_binary()) room = std::min(room, -from.shifts[i]);
            length = std::min(length, kFractionToBoundary * room / direction[i]);
        }
        for (int halving = 0; halving < kMostBacktracks; ++halving, length /= 2) {
            std::vector<double> shifts = from.shifts;
            for (std::size_t i = 0; i < size_; ++i) shifts[i] += length * direction[i];
            std::optional<Iterate> next = evaluate(std::move(shifts));
            if (!next) continue;
            const double gain = next->bound - from.bound + weight_ * (next->barrier - from.barrier);
            if (!(gain >= kArmijoShare * decrement * length)) continue;
            // Short steps mean that A is nearly singular too early, where the method would crawl.
            weight_ *= length >= kLongNewtonStep ? 0.5 : length < kShortNewtonStep ? 3 : 1;
            return next;
        }
        return std::nullopt;
    }

  private:
    // The Newton direction. Returns the slope along it, or 0 if there is none.
    double find_direction(const Iterate& from, const Matrix& inverse,
                          std::vector<double>& direction) {
        spend();
        Matrix hessian(size_);  // times the weight, so that it is free of the model's scale
        for (std::size_t i = 0; i < size_; ++i) {
            const double own = from.centre[i];
            for (std::size_t j = i; j < size_; ++j) {
                const double spread = weight_ * inverse[i][j];
                hessian[i][j] = spread * (spread + 2 * own * from.centre[j]);
            }
            const double push = slice_->axes[i].is_binary() ? 0 : weight_ / from.shifts[i];
            hessian[i][i] += push * push + kHessianRegularisation * hessian[i][i];
            direction[i] = 1 - own * own - weight_ * inverse[i][i] + push;
        }
        if (!lapack_->factor(hessian, *budget_)) return 0;
        solve_transposed(hessian, direction);
        const double slope = weight_ * dot(direction, direction);
        solve(hessian, direction);
        for (double& change : direction) change *= weight_;
        return slope;
    }

    void spend() {
        const auto size = static_cast<double>(size_);
        budget_->spend(size * (kWorkPerNewtonAxis + kWorkPerNewtonEntry * size));
    }

    const Slice* slice_;
    const Lapack* lapack_;
    Budget* budget_;
    std::size_t size_;
    double num_logarithms_ = 1;
    double weight_;  // the barrier parameter
};

}  // namespace

std::optional<Convexification> convexify(const Slice& slice, std::vector<double> shifts,
                                         double cutoff, bool is_warm, const Lapack& lapack,
                                         Budget& budget, Execution& execution) {
    Newton newton(slice, is_warm, lapack, budget);
    std::optional<Iterate> at = newton.evaluate(std::move(shifts));
    if (!at) return std::nullopt;
    for (int step = 0;; ++step) {
        execution.checkpoint();
        const double gap = cutoff + 4 * slice.error - at->bound;
        Matrix inverse;
        std::optional<Iterate> next;
        if (gap > 0) {
            inverse = std::move(at->factor);
            if (!lapack.invert(inverse, budget)) return std::nullopt;
            if (step < (is_warm ? kMostWarmNewtonSteps : kMostColdNewtonSteps) &&
                !budget.is_spent())
                next = newton.step(*at, inverse, gap);
        }
        if (!next) {
            return Convexification{std::move(at->shifts), at->bound, std::move(at->centre),
                                   std::move(inverse)};
        }
        at = std::move(next);
    }
}

}  // namespace poset
