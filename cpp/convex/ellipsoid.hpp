// A proven ellipsoid around the wanted states of a box.
//
// For each state in the box, energy >= least + |R t - d|^2, with R upper triangular. LAPACK only
// proposes R. Since every |t[i]| <= 1, whatever R'R misses of the shifted matrix can change the
// energy by no more than the sum of its magnitudes, and `least` is lowered by that sum and by a
// bound on all rounding. So the inequality holds for any R, and needs no definiteness.
//
// If R'p = e[i], then t[i] - p . d = p . (R t - d), which Cauchy-Schwarz bounds by |p| sqrt(gap).
// The kernel solves for p itself, and allows for the rounding of that (Higham, "Accuracy and
// Stability of Numerical Algorithms", chapter 8).
#pragma once

#include <optional>
#include <vector>

#include "convex/barrier.hpp"
#include "support/rounding.hpp"

namespace poset {

class Ellipsoid {
  public:
    // `order` is a permutation of the slice's axes, and becomes the order of this one's.
    static std::optional<Ellipsoid> prove(const Slice& slice, const std::vector<double>& shifts,
                                          const std::vector<std::size_t>& order,
                                          const Lapack& lapack, Budget& budget);

    const std::vector<Slice::Axis>& axes() const { return axes_; }
    const Matrix& factor() const { return factor_; }
    const std::vector<double>& target() const { return target_; }  // d

    // The energy is higher still by concave_weights[k] (1 - t[k]^2) for each axis. None is
    // negative.
    const std::vector<double>& concave_weights() const { return concave_weights_; }

    // Has room for the rounding of one plain evaluation of |R t - d|^2 and the concave terms.
    double least() const { return least_; }
    // Rounded up, and negative if the box holds no state at or under the cutoff.
    double gap(double cutoff) const { return gap_between(least_, cutoff); }

    // The values that the ellipsoid leaves to one axis, which may be none. The gap must not be
    // negative.
    Range projection(std::size_t axis, double gap, Budget& budget) const;

  private:
    double mismatch(const Matrix& matrix) const;

    std::vector<Slice::Axis> axes_;
    Matrix factor_;
    std::vector<double> target_;
    std::vector<double> concave_weights_;
    std::vector<double> row_sizes_;  // at least |R t - d|, row by row
    double least_ = 0;
};

}  // namespace poset
