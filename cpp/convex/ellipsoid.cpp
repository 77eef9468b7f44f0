#include "convex/ellipsoid.hpp"

#include <algorithm>
#include <cmath>

#include "convex/constants.hpp"

namespace poset {
namespace {

// Covers underflow, which no relative bound does.
constexpr double kTiny = 0x1p-1000;

// At least twice the relative error of a sum of this many products.
double rounding(std::size_t terms) { return static_cast<double>(terms + 8) * kEpsilon; }

}  // namespace

std::optional<Ellipsoid> Ellipsoid::prove(const Slice& slice, const std::vector<double>& shifts,
                                          const std::vector<std::size_t>& order,
                                          const Lapack& lapack, Budget& budget) {
    const std::size_t size = slice.size();
    Ellipsoid found;
    Matrix matrix(size);
    ExactSum least(slice.constant);
    double diagonal = 0;
    for (std::size_t i = 0; i < size; ++i) {
        const Slice::Axis& axis = found.axes_.emplace_back(slice.axes[order[i]]);
        found.target_.push_back(-slice.linear[order[i]]);
        for (std::size_t j = i; j < size; ++j) matrix[i][j] = slice.matrix.at(order[i], order[j]);
        const double shift = axis.is_binary() ? shifts[order[i]] : std::min(shifts[order[i]], 0.0);
        least += shift;
        found.concave_weights_.push_back(axis.is_binary() ? 0 : -shift);
        diagonal += std::abs(matrix[i][i] -= shift) + found.concave_weights_.back();
    }
    const auto n = static_cast<double>(size);
    budget.spend(n * n * (kWorkPerVerifiedEntry + kWorkPerProduct * n / 6));
    found.factor_ = matrix;
    if (!lapack.factor(found.factor_, budget)) return std::nullopt;
    solve_transposed(found.factor_, found.target_);

    for (std::size_t k = 0; k < size; ++k) {
        double row = std::abs(found.target_[k]);
        for (std::size_t j = k; j < size; ++j) row += std::abs(found.factor_[k][j]);
        found.row_sizes_.push_back(row);
    }
    // Forming R'R, d and d . d errs by one share of this in all, and an evaluation by two.
    const double share = rounding(size) * dot(found.row_sizes_, found.row_sizes_);
    const double error =
        slice.error + found.mismatch(matrix) + rounding(size) * diagonal + 3 * share;
    if (!std::isfinite(error + least.value())) return std::nullopt;
    least += -dot(found.target_, found.target_);
    least += -(kRoundUp * error + kTiny);
    found.least_ = least.below();
    return found;
}

// The sum of the magnitudes of R'R - matrix.
double Ellipsoid::mismatch(const Matrix& matrix) const {
    const std::size_t size = matrix.size();
    std::vector<double> sums(size);
    double total = 0;
    for (std::size_t i = 0; i < size; ++i) {
        std::fill(sums.begin(), sums.end(), 0);
        std::size_t k = 0;
        for (; k < i; k += 2) {
            const double* const first = factor_[k];
            const double* const second = factor_[k + 1];
            const double a = first[i];
            const double b = second[i];
            for (std::size_t j = i; j < size; ++j) sums[j] += a * first[j] + b * second[j];
        }
        for (std::size_t j = i; j < size; ++j) {
            if (k == i) sums[j] += factor_[i][i] * factor_[i][j];
            total += (j == i ? 1 : 2) * std::abs(sums[j] - matrix[i][j]);
        }
    }
    return total;
}

Range Ellipsoid::projection(std::size_t axis, double gap, Budget& budget) const {
    const std::size_t size = axes_.size();
    std::vector<double> direction(size);  // p
    direction[axis] = 1;
    solve_transposed(factor_, direction, axis);
    const double centre = dot(direction, target_);
    const double variance = dot(direction, direction) + kTiny;
    double reach = 1;
    for (std::size_t k = axis; k < size; ++k) reach += std::abs(direction[k]) * row_sizes_[k];
    const double error = 2 * rounding(size) * reach;  // in t[i] - centre = p . (R t - d)
    const auto rest = static_cast<double>(size - axis);
    budget.spend(kWorkPerProduct * rest * rest / 2 +
                 3 * kWorkPerVerifiedEntry * static_cast<double>(size));

    const Range whole = axes_[axis].range;
    const double radius = kRoundUp * (std::sqrt(variance) * std::sqrt(gap) + error);
    if (!std::isfinite(radius + centre)) return whole;
    // Counted from the low end, so that only this small offset is rounded.
    const double half = whole.width() / 2;
    const double first = std::ceil((centre - radius + 1) * half);
    const double last = std::floor((centre + radius + 1) * half);
    return {whole.low + std::max(first, 0.0), whole.low + std::min(last, 2 * half)};
}

}  // namespace poset
