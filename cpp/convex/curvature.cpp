#include "convex/curvature.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "convex/constants.hpp"
#include "support/random.hpp"

namespace poset {
namespace {

std::vector<double> multiply(const Matrix& matrix, const std::vector<double>& vector) {
    std::vector<double> product(vector.size());
    for (std::size_t i = 0; i < vector.size(); ++i) product[i] = dot(matrix[i], vector);
    return product;
}

}  // namespace

bool looks_convex(const Quadratic& quadratic, Budget& budget) {
    const Form& objective = quadratic.objective();
    const Box box = quadratic.whole_box();
    const std::size_t size = box.size();
    Matrix couplings(size);  // between spins, with both triangles
    std::vector<double> fields = objective.linear;
    double total = 0;
    for (std::size_t i = 0; i < size; ++i) {
        for (std::size_t j = 0; j < size; ++j) {
            fields[i] += objective.matrix[i][j] * box[j].middle();
            if (j == i) continue;
            couplings[i][j] = objective.matrix[i][j] * box[i].width() * box[j].width() / 4;
            total += couplings[i][j] * couplings[i][j];
        }
        fields[i] *= box[i].width() / 2;
    }
    if (dot(fields, fields) >= kLeastFieldRatio * total) return true;

    // Hutchinson's estimate of the mean cube of the eigenvalues, in units of their deviation.
    const auto n = static_cast<double>(size);
    const double deviation = std::sqrt(total / n);
    const std::size_t num_probes = std::min(kSampledEntries / size + 1, 4 * size);
    Random random(0);
    double cubes = 0;
    for (std::size_t count = 0; count < num_probes; ++count) {
        std::vector<double> probe(size);
        for (double& entry : probe) entry = (random.below(2) == 0 ? 1 : -1) / deviation;
        const std::vector<double> image = multiply(couplings, probe);
        cubes += dot(image, multiply(couplings, image)) / deviation;
    }
    budget.spend(n * n * (3 + 2 * kWorkPerProduct * static_cast<double>(num_probes)));
    return cubes >= kLeastSkewness * n * static_cast<double>(num_probes);
}

}  // namespace poset
