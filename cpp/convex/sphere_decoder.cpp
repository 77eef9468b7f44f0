#include "convex/sphere_decoder.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "convex/constants.hpp"

namespace poset {
namespace {

constexpr std::size_t kStepsPerCharge = 256;

class Decoder {
  public:
    explicit Decoder(const Ellipsoid& ellipsoid)
        : axes_(ellipsoid.axes()),
          concave_weights_(ellipsoid.concave_weights()),
          factor_(&ellipsoid.factor()),
          size_(axes_.size()),
          sums_(size_ + 1),
          levels_(size_ + 1) {
        for (std::size_t k = 0; k < size_; ++k) {
            sums_[k][size_] = -ellipsoid.target()[k];
            levels_[k].stale = size_ - 1;
            levels_[k].step = 2 / axes_[k].range.width();
        }
        while (num_slacks_ < size_ && axes_[num_slacks_].is_slack) ++num_slacks_;
    }

    std::size_t num_slacks() const { return num_slacks_; }

    // All later axes must be set.
    void enter(std::size_t k) {
        Level& level = levels_[k];
        const double* const row = (*factor_)[k];
        double* const sums = sums_[k];
        for (std::size_t j = level.stale; j > k; --j) {
            sums[j] = sums[j + 1] + row[j] * levels_[j].position;
        }
        if (k > 0) levels_[k - 1].stale = std::max(levels_[k - 1].stale, level.stale);
        level.stale = k;
        const double width = axes_[k].range.width();
        if (width == 1) {
            level.below = 0;
        } else {
            const double ideal = std::floor((1 - sums[k + 1] / row[k]) * width / 2);
            level.below = ideal > 0 ? std::min(ideal, width) : 0;
        }
        level.above = level.below + 1;
    }

    enum class Outcome : std::uint8_t { kInside, kOutside, kExhausted };

    // Moves an axis to the nearest value that is left.
    Outcome advance(std::size_t k, double gap) {
        Level& level = levels_[k];
        const auto cost = [&](double count) {
            const double row = sums_[k][k + 1] + (*factor_)[k][k] * (count * level.step - 1);
            return row * row;
        };
        const bool can_fall = level.below >= 0;
        const bool can_rise = level.above <= axes_[k].range.width();
        if (!can_fall && !can_rise) return Outcome::kExhausted;
        const double down = can_fall ? cost(level.below) : Magnitudes::kInfinity;
        const double up = can_rise ? cost(level.above) : Magnitudes::kInfinity;
        level.distance = levels_[k + 1].distance + std::min(down, up);
        if (level.distance > gap) return Outcome::kExhausted;
        level.count = can_fall && down <= up ? level.below-- : level.above++;
        level.position = level.count * level.step - 1;
        if (k > 0) levels_[k - 1].stale = std::max(levels_[k - 1].stale, k);
        // This term is concave, so it says nothing about the values further out.
        level.distance += concave_weights_[k] * (1 - level.position * level.position);
        return level.distance > gap ? Outcome::kOutside : Outcome::kInside;
    }

    void write(Point& point) const {
        for (std::size_t k = num_slacks_; k < size_; ++k) {
            point[axes_[k].coordinate] = axes_[k].range.low + levels_[k].count;
        }
    }

  private:
    // Values are counted from the low end of the range.
    struct Level {
        double step = 0;
        double count = 0;
        double position = 0;
        double below = 0;  // the next values on either side
        double above = 0;
        double distance = 0;    // of this row and the later ones
        std::size_t stale = 0;  // the last axis that has moved since this row was summed
    };

    Span<Slice::Axis> axes_;
    Span<double> concave_weights_;
    const Matrix* factor_;
    std::size_t size_;
    std::size_t num_slacks_ = 0;
    Matrix sums_;  // [k][j] is row k of R t - d, over the axes from j on
    std::vector<Level> levels_;
};

}  // namespace

std::vector<std::size_t> order_for_enumeration(const Slice& slice, const Matrix& inverse,
                                               Budget& budget) {
    const std::size_t size = slice.size();
    std::vector<std::size_t> order(size);
    std::iota(order.begin(), order.end(), 0);
    if (size == 0 || inverse.size() != size) return order;
    const auto first_item = std::stable_partition(
        order.begin(), order.end(), [&](std::size_t axis) { return slice.axes[axis].is_slack; });
    const auto num_slacks = static_cast<std::size_t>(first_item - order.begin());

    // Both by position in the order: the variances that are left, and what each step explained.
    std::vector<double> variances(size);
    Matrix explained(size);
    for (std::size_t k = 0; k < size; ++k) variances[k] = inverse[order[k]][order[k]];
    const auto breadth = [&](std::size_t k) {
        const double width = slice.axes[order[k]].range.width();
        return variances[k] * width * width;
    };
    for (std::size_t last = size - 1; last > num_slacks; --last) {
        std::size_t best = last;
        for (std::size_t k = num_slacks; k < last; ++k) {
            if (breadth(k) < breadth(best)) best = k;
        }
        std::swap(order[best], order[last]);
        std::swap(variances[best], variances[last]);
        if (!(variances[last] > 0)) break;
        double* const row = explained[last];
        for (std::size_t k = 0; k < last; ++k) row[k] = inverse.at(order[k], order[last]);
        for (std::size_t step = last + 1; step < size; ++step) {
            double* const earlier = explained[step];
            std::swap(earlier[best], earlier[last]);
            const double share = earlier[last];
            for (std::size_t k = 0; k < last; ++k) row[k] -= share * earlier[k];
        }
        const double scale = 1 / std::sqrt(variances[last]);
        for (std::size_t k = 0; k < last; ++k) {
            row[k] *= scale;
            variances[k] -= row[k] * row[k];
        }
    }
    const auto n = static_cast<double>(size);
    budget.spend(n * n * (kWorkPerMatrixEntry + kWorkPerProduct * n / 6));
    return order;
}

bool enumerate(const Ellipsoid& ellipsoid, const Box& box, double cutoff,
               const std::function<double(const Point&)>& visit, Budget& budget,
               Execution& execution) {
    Decoder decoder(ellipsoid);
    Point point;
    for (const Range& range : box) point.push_back(range.low);
    const std::size_t size = ellipsoid.axes().size();
    if (decoder.num_slacks() == size) {
        visit(point);
        return true;
    }
    double gap = ellipsoid.gap(cutoff);
    std::size_t k = size - 1;
    decoder.enter(k);
    for (std::size_t steps = 0; k < size; ++steps) {
        execution.checkpoint(steps);
        if (steps % kStepsPerCharge == kStepsPerCharge - 1) {
            budget.spend(kStepsPerCharge * kWorkPerDecoderStep);
            if (budget.is_spent()) return false;
        }
        const Decoder::Outcome outcome = decoder.advance(k, gap);
        if (outcome == Decoder::Outcome::kOutside) continue;
        if (outcome == Decoder::Outcome::kExhausted) {
            ++k;
        } else if (k > decoder.num_slacks()) {
            decoder.enter(--k);
        } else {
            decoder.write(point);
            gap = ellipsoid.gap(visit(point));
            if (budget.is_spent()) return false;
        }
    }
    return true;
}

}  // namespace poset
