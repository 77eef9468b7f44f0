#include "detect/lattice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "detect/constants.hpp"

namespace poset {
namespace {

struct Generator {
    Vector entries;
    double norm;      // squared
    double variance;  // of the error that the steps so far have summed

    bool is_zero() const { return !(norm > kErrorsInAZero * kErrorsInAZero * variance); }
};

// Subtracts the whole multiple of another generator that shortens this one most, if any does.
bool shorten(Generator& own, const std::vector<Generator>& all) {
    const Generator* best = nullptr;
    double best_multiple = 0;
    double best_gain = 1e-3 * own.norm;
    for (const Generator& other : all) {
        if (&other == &own || other.is_zero()) continue;
        const double product = inner(own.entries, other.entries);
        const double multiple = std::round(product / other.norm);
        const double gain = multiple * (2 * product - multiple * other.norm);
        if (gain > std::min(best_gain, best == nullptr ? 1e-2 * other.norm : best_gain)) {
            best = &other;
            best_multiple = multiple;
            best_gain = gain;
        }
    }
    if (best == nullptr) return false;
    for (std::size_t k = 0; k < own.entries.size(); ++k)
        own.entries[k] -= best_multiple * best->entries[k];
    own.norm = inner(own.entries, own.entries);
    own.variance += best_multiple * best_multiple * best->variance;
    return true;
}

}  // namespace

std::optional<Vectors> cholesky_factor(Vectors matrix) {
    for (std::size_t row = 0; row < matrix.size(); ++row) {
        for (std::size_t column = 0; column <= row; ++column) {
            double rest = matrix[row][column];
            for (std::size_t k = 0; k < column; ++k) rest -= matrix[row][k] * matrix[column][k];
            if (column == row && !(rest > 0)) return std::nullopt;
            matrix[row][column] = column == row ? std::sqrt(rest) : rest / matrix[column][column];
        }
    }
    return matrix;
}

Vector solve_lower(const Vectors& factor, Vector right) {
    for (std::size_t row = 0; row < right.size(); ++row) {
        for (std::size_t k = 0; k < row; ++k) right[row] -= factor[row][k] * right[k];
        right[row] /= factor[row][row];
    }
    return right;
}

Vector solve_symmetric(const Vectors& factor, Vector right) {
    right = solve_lower(factor, std::move(right));
    for (std::size_t row = right.size(); row-- > 0;) {
        for (std::size_t k = row + 1; k < right.size(); ++k)
            right[row] -= factor[k][row] * right[k];
        right[row] /= factor[row][row];
    }
    return right;
}

std::optional<Vectors> find_axes(const Vectors& vectors, double error, Execution& execution) {
    std::vector<Generator> all;
    for (const Vector& vector : vectors)
        all.push_back({vector, inner(vector, vector), error * error});
    bool has_changed = true;
    for (int sweep = 0; sweep < kMostReductionSweeps && has_changed; ++sweep) {
        execution.checkpoint();
        std::stable_sort(all.begin(), all.end(),
                         [](const Generator& a, const Generator& b) { return a.norm > b.norm; });
        has_changed = false;
        for (Generator& own : all) has_changed |= !own.is_zero() && shorten(own, all);
        all.erase(
            std::remove_if(all.begin(), all.end(), [](const Generator& g) { return g.is_zero(); }),
            all.end());
    }
    if (all.size() != vectors[0].size()) return std::nullopt;
    Vectors axes;
    for (const Generator& own : all) {
        for (const Vector& axis : axes) {
            const double product = inner(axis, own.entries);
            if (product * product > 1e-3 * own.norm * inner(axis, axis)) return std::nullopt;
        }
        axes.push_back(own.entries);
    }
    return axes;
}

}  // namespace poset
