// Small dense matrices, and the axes of a rectangular lattice.
#pragma once

#include <numeric>
#include <optional>
#include <vector>

#include "support/execution.hpp"

namespace poset {

using Vector = std::vector<double>;
using Matrix = std::vector<Vector>;  // by rows

inline double dot(const Vector& a, const Vector& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// The lower triangle L of a symmetric matrix L L', if that is positive definite.
std::optional<Matrix> cholesky_factor(Matrix matrix);
Vector solve_lower(const Matrix& factor, Vector right);
Vector solve_symmetric(const Matrix& factor, Vector right);

// An orthogonal basis of the integer combinations of the vectors, if shortening them by each
// other leads to one. Each vector may be off by `error`.
std::optional<Matrix> find_axes(const Matrix& vectors, double error, Execution& execution);

}  // namespace poset
