#include "support/exact_sum.hpp"

#include <cstddef>
#include <numeric>
#include <stdexcept>

namespace poset {

void ExactSum::grow(std::vector<double>& expansion, double term) {
    if (!std::isfinite(term)) throw std::overflow_error("a sum of biases overflows");
    std::size_t kept = 0;
    for (const double part : expansion) {
        const double rest = absorb(term, part);
        if (rest != 0) expansion[kept++] = rest;
    }
    expansion.resize(kept);
    if (term != 0) expansion.push_back(term);
}

double ExactSum::spilled_value() const {
    std::vector<double> expansion = spill_;
    grow(expansion, low_);
    grow(expansion, high_);
    return std::accumulate(expansion.begin(), expansion.end(), 0.0);
}

}  // namespace poset
