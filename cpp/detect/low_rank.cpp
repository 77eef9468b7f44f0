// Several equalities over the same variables, such as a budget beside a cardinality.
//
// Their couplings form a Gram matrix of low rank: each variable has a vector with one entry for
// each square. Factorising gives those vectors up to a rotation. The weights are integers, so the
// vectors generate a rectangular lattice, and lattice reduction finds its axes: the squares.
#include <algorithm>
#include <optional>
#include <utility>

#include "detect/constants.hpp"
#include "detect/detectors.hpp"
#include "detect/lattice.hpp"
#include "detect/numbers.hpp"

namespace poset {
namespace {

// Variables whose vectors span all others.
struct Basis {
    std::vector<Index> variables;
    Vector diagonal;   // the squared lengths of their vectors, which no coupling gives
    double noise = 0;  // the largest coupling that they leave unexplained
    double last_pivot = 0;
};

// Rank-revealing Gaussian elimination with full pivoting. It runs on the couplings between two
// halves of the sample, a block that avoids the unknown diagonal. An identity matrix beside the
// block records the row operations.
std::optional<Basis> find_basis(const Remainder& rest, Span<Index> sample) {
    const std::size_t half = sample.size() / 2;
    Vectors block(half, Vector(2 * half));
    for (std::size_t row = 0; row < half; ++row) {
        for (std::size_t column = 0; column < half; ++column) {
            block[row][column] = rest.at(sample[2 * row], sample[2 * column + 1]);
        }
        block[row][half + row] = 1;
    }
    Basis basis;
    std::vector<std::size_t> pivots;
    double first_pivot = 0;
    while (true) {
        std::pair<std::size_t, std::size_t> place;
        double pivot = 0;
        for (std::size_t entry = 0; entry < half * half; ++entry) {
            if (std::abs(block[entry / half][entry % half]) <= pivot) continue;
            place = {entry / half, entry % half};
            pivot = std::abs(block[place.first][place.second]);
        }
        first_pivot = std::max(first_pivot, pivot);
        basis.noise = std::max(pivot, 4 * kEpsilon * first_pivot);
        // The rank is where the pivots drop. A drop after the first may be one far steeper square.
        if (pivot * kLeastPivotDrop <= basis.last_pivot && pivots.size() > 1) break;
        if (pivot == 0 || pivots.size() == kMostRank || pivots.size() + 2 >= half)
            return std::nullopt;
        const Vector taken = std::exchange(block[place.first], Vector(2 * half));
        for (Vector& row : block) {
            const double factor = row[place.second] / taken[place.second];
            for (std::size_t k = 0; k < row.size(); ++k) row[k] -= factor * taken[k];
        }
        pivots.push_back(place.first);
        basis.last_pivot = pivot;
    }
    // Each row that is left records a linear dependence, which can be solved for the diagonal.
    for (const std::size_t own : pivots) {
        const Vector& zero =
            *std::max_element(block.begin(), block.end(), [&](const Vector& a, const Vector& b) {
                return std::abs(a[half + own]) < std::abs(b[half + own]);
            });
        double others = 0;
        for (std::size_t row = 0; row < half; ++row) {
            if (row != own) others += zero[half + row] * rest.at(sample[2 * row], sample[2 * own]);
        }
        basis.variables.push_back(sample[2 * own]);
        basis.diagonal.push_back(-others / zero[half + own]);
    }
    return basis;
}

// A variable's inner products with the basis.
Vector products_of(const Remainder& rest, const Basis& basis, Index variable) {
    Vector products;
    for (const Index other : basis.variables) {
        products.push_back(other == variable ? basis.diagonal[products.size()]
                                             : rest.at(variable, other));
    }
    return products;
}

// Calls visit(the products of a pair's weights in each square, its coupling).
template <class Visit>
void for_each_pair(const Remainder& rest, Span<Index> sample, const Vectors& weights, Visit visit) {
    Vector products(weights[0].size());
    for (std::size_t row = 0; row < sample.size(); ++row) {
        for (std::size_t column = 0; column < row; ++column) {
            for (std::size_t k = 0; k < products.size(); ++k) {
                products[k] = 2 * weights[sample[row]][k] * weights[sample[column]][k];
            }
            visit(products, rest.at(sample[row], sample[column]));
        }
    }
}

// Least squares by the normal equations, with one round of iterative refinement.
std::optional<Vector> fit_strengths(const Remainder& rest, Span<Index> sample,
                                    const Vectors& weights, double noise) {
    const std::size_t count = weights[0].size();
    Vectors normal(count, Vector(count));
    for_each_pair(rest, sample, weights, [&](const Vector& products, double) {
        for (std::size_t k = 0; k < count; ++k) {
            for (std::size_t l = 0; l <= k && products[k] != 0; ++l)
                normal[k][l] += products[k] * products[l];
        }
    });
    const auto factor = cholesky_factor(normal);
    if (!factor) return std::nullopt;
    Vector strengths(count);
    for (int round = 0; round < 2; ++round) {
        Vector right(count);
        for_each_pair(rest, sample, weights, [&](const Vector& products, double bias) {
            const double miss = bias - inner(products, strengths);
            for (std::size_t k = 0; k < count; ++k) right[k] += products[k] * miss;
        });
        const Vector step = solve_symmetric(*factor, right);
        for (std::size_t k = 0; k < count; ++k) strengths[k] += step[k];
    }
    for (std::size_t k = 0; k < count; ++k) {
        const double leeway =
            noise / std::sqrt(normal[k][k] / static_cast<double>(count_pairs(sample.size())));
        const double step = rest.grid() / 2;
        strengths[k] = roundest(strengths[k] - leeway, strengths[k], strengths[k] + leeway);
        if (step > 0) strengths[k] = std::round(strengths[k] / step) * step;
        if (!(strengths[k] > 0)) return std::nullopt;
    }
    bool fits = true;
    for_each_pair(rest, sample, weights, [&](const Vector& products, double bias) {
        fits &= std::abs(bias - inner(products, strengths)) <= 64 * noise;
    });
    return fits ? std::optional(strengths) : std::nullopt;
}

}  // namespace

void take_low_rank_squares(Remainder& rest) {
    std::vector<Index> coupled;
    std::size_t entries = 0;
    for (Index variable = 0; variable < rest.num_variables(); ++variable) {
        if (rest.degree(variable) > 0) coupled.push_back(variable);
        entries += rest.degree(variable);
    }
    if (coupled.size() < 8 || 2 * entries < count_pairs(coupled.size())) return;
    std::vector<Index> sample(std::min(kLowRankSample, coupled.size()));
    for (std::size_t k = 0; k < sample.size(); ++k)
        sample[k] = coupled[k * coupled.size() / sample.size()];

    const auto basis = find_basis(rest, sample);
    if (!basis) return;
    Vectors gram;
    for (const Index variable : basis->variables)
        gram.push_back(products_of(rest, *basis, variable));
    const auto factor = cholesky_factor(gram);
    if (!factor) return;
    const auto vector_of = [&](Index i) {
        return solve_lower(*factor, products_of(rest, *basis, i));
    };
    Vectors vectors;
    for (const Index variable : sample) vectors.push_back(vector_of(variable));
    const auto axes =
        find_axes(vectors, basis->noise / std::sqrt(basis->last_pivot), rest.execution());
    if (!axes) return;

    Vectors weights(rest.num_variables(), Vector(axes->size()));
    for (const Index variable : coupled) {
        rest.execution().checkpoint(variable);
        const Vector vector = vector_of(variable);
        for (std::size_t k = 0; k < axes->size(); ++k) {
            const double weight = inner(vector, (*axes)[k]) / inner((*axes)[k], (*axes)[k]);
            weights[variable][k] = std::round(weight);
            if (!(std::abs(weight - weights[variable][k]) < 0.25)) return;
        }
    }
    const auto strengths = fit_strengths(rest, sample, weights, basis->noise);
    for (std::size_t k = 0; strengths && k < axes->size(); ++k) {
        Candidate square{{}, (*strengths)[k], 0, Evidence::kSize};
        for (const Index i : coupled) {
            if (weights[i][k] != 0) square.weights.push_back({i, weights[i][k]});
        }
        if (square.weights.size() < 2) continue;
        square.turn_positive();
        rest.take(std::move(square));
    }
}

}  // namespace poset
