#include "convex/lapack.hpp"

#include <array>
#include <cmath>

#include "convex/constants.hpp"

namespace poset {
namespace {

bool call(Lapack::Routine routine, Matrix& matrix) {
    if (matrix.size() == 0) return true;
    char triangle = 'L';  // Fortran stores by columns
    int size = static_cast<int>(matrix.size());
    int stride = size;
    int status = 0;
    routine(&triangle, &size, matrix[0], &stride, &status);
    for (std::size_t k = 0; k < matrix.size(); ++k) {
        if (!(matrix[k][k] > 0 && std::isfinite(matrix[k][k]))) return false;
    }
    return status == 0;
}

// Separate lanes let the compiler vectorise without reordering a sum.
double dot(const double* a, const double* b, std::size_t length) {
    std::array<double, 4> lanes{};
    std::size_t k = 0;
    for (; k + lanes.size() <= length; k += lanes.size()) {
        for (std::size_t lane = 0; lane < lanes.size(); ++lane) {
            lanes[lane] += a[k + lane] * b[k + lane];
        }
    }
    for (; k < length; ++k) lanes[0] += a[k] * b[k];
    return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

}  // namespace

double Lapack::work_to_factor(std::size_t size) {
    const auto n = static_cast<double>(size);
    return kWorkPerLapackCall + n * n * (kWorkPerLapackEntry + kWorkPerLapackProduct * n);
}

bool Lapack::factor(Matrix& matrix, Budget& budget) const {
    budget.spend(work_to_factor(matrix.size()));
    return call(dpotrf_, matrix);
}

bool Lapack::invert(Matrix& factor, Budget& budget) const {
    budget.spend(kFactorisationsPerInversion * work_to_factor(factor.size()));
    return call(dpotri_, factor);
}

void solve_transposed(const Matrix& factor, std::vector<double>& values, std::size_t first) {
    for (std::size_t k = first; k < factor.size(); ++k) {
        const double* const row = factor[k];
        const double value = values[k] /= row[k];
        for (std::size_t j = k + 1; j < factor.size(); ++j) values[j] -= value * row[j];
    }
}

void solve(const Matrix& factor, std::vector<double>& values) {
    for (std::size_t k = factor.size(); k-- > 0;) {
        values[k] -= dot(factor[k] + k + 1, values.data() + k + 1, factor.size() - k - 1);
        values[k] /= factor[k][k];
    }
}

double dot(const double* a, const std::vector<double>& b) { return dot(a, b.data(), b.size()); }

}  // namespace poset
