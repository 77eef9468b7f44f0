// The dense inverse of a simplex basis of the matrix [A, -I], with its steepest-edge weights.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "lp/constants.hpp"
#include "model/row_model.hpp"

namespace poset {

class BasisInverse {
  public:
    explicit BasisInverse(std::size_t size) : size_(size), cells_(size * size), norms_(size) {
        reset();
    }

    // To the basis -I.
    void reset() {
        std::fill(cells_.begin(), cells_.end(), 0);
        for (std::size_t place = 0; place < size_; ++place) cells_[place * (size_ + 1)] = -1;
        std::fill(norms_.begin(), norms_.end(), 1);
    }

    const double* row(std::size_t place) const { return cells_.data() + place * size_; }
    double squared_norm(std::size_t place) const { return norms_[place]; }

    double times(std::size_t place, Span<Weight> column) const {
        const double* const cells = row(place);
        double sum = 0;
        for (const auto [index, value] : column) sum += cells[index] * value;
        return sum;
    }

    void solve(Span<Weight> column, std::vector<double>& result) const {
        for (std::size_t place = 0; place < size_; ++place) result[place] = times(place, column);
    }

    // Puts a column, given as `solve` returned it, at a place. Returns the cells that it touched.
    std::size_t replace(std::size_t place, const std::vector<double>& solved) {
        double* const pivot = cells_.data() + place * size_;
        support_.clear();
        norms_[place] = 0;
        for (std::size_t k = 0; k < size_; ++k) {
            pivot[k] = std::abs(pivot[k]) > kDropTolerance ? pivot[k] / solved[place] : 0;
            if (pivot[k] != 0) support_.push_back({static_cast<Index>(k), pivot[k]});
            norms_[place] += pivot[k] * pivot[k];
        }
        std::size_t touched = 2 * size_;
        for (std::size_t other = 0; other < size_; ++other) {
            const double factor = solved[other];
            if (other == place || std::abs(factor) <= kDropTolerance) continue;
            double* const cells = cells_.data() + other * size_;
            double overlap = 0;
            for (const auto [k, value] : support_) {
                overlap += cells[k] * value;
                cells[k] -= factor * value;
            }
            norms_[other] = std::max(
                norms_[other] + factor * (factor * norms_[place] - 2 * overlap), kLeastEdgeWeight);
            touched += support_.size();
        }
        return touched;
    }

  private:
    std::size_t size_;
    std::vector<double> cells_;
    std::vector<double> norms_;
    std::vector<Weight> support_;
};

}  // namespace poset
