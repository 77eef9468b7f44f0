// The baseline for speed: Ohno and Togawa's Algorithm 1, with its loops as they are printed.
#include <cstddef>
#include <vector>

namespace {

bool score_stays_non_positive(double score, const double* of_i, const double* of_j, std::size_t i,
                              std::size_t j, std::size_t n) {
    for (std::size_t k = 0; k < n; ++k) {
        if (k != i && k != j && of_j[k] > of_i[k]) {
            score += of_j[k] - of_i[k];
            if (score > 0) return false;
        }
    }
    return true;
}

}  // namespace

// `matrix` is symmetric, with the linear biases on its diagonal.
extern "C" std::size_t order_size(const double* matrix, std::size_t n) {
    std::vector<std::vector<bool>> is_edge(n, std::vector<bool>(n));
    std::size_t size = 0;
    for (std::size_t i = 0; i < n; ++i) {
        const double* const of_i = matrix + i * n;
        for (std::size_t j = 0; j < n; ++j) {
            const double* const of_j = matrix + j * n;
            if (i != j && !is_edge[j][i] && of_j[j] <= of_i[i]) {
                is_edge[i][j] = score_stays_non_positive(of_j[j] - of_i[i], of_i, of_j, i, j, n);
                size += is_edge[i][j] ? 1 : 0;
            }
        }
    }
    return size;
}
