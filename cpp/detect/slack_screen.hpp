// A constant-time guess at whether two coupled variables are slack bits of one penalty.
//
// A slack bit y of strength * (u . x + c)^2 has the couplings 2 strength u[y] u[k], and the field
// 2 a[y] + sum_k a[y,k] = 2 strength u[y] (2 c + sum u). Both are proportional to u[y], and so is
// any projection of its couplings. A random projection thus serves as a fingerprint. The screen may
// pass a wrong pair, which inequalities.cpp then declines.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/model.hpp"

namespace poset {

class SlackScreen {
  public:
    SlackScreen(const Model& model, Execution& execution);

    // A cheaper first look: whether the fields' magnitudes are equal, or one twice the other.
    bool fields_could_match(Index y, Index z) const {
        const double a = std::abs(signatures_[y].field);
        const double b = std::abs(signatures_[z].field);
        const double miss =
            std::min(std::abs(a - b), std::abs(std::max(a, b) - 2 * std::min(a, b)));
        return miss <= 2 * (signatures_[y].tolerance + signatures_[z].tolerance);
    }

    // Whether u[z] = ratio * u[y] is plausible. `coupling` is the stored a[y,z].
    bool passes(Index y, Index z, double coupling, double ratio) const {
        const Signature& a = signatures_[y];
        const Signature& b = signatures_[z];
        const double tolerance = b.tolerance + std::abs(ratio) * a.tolerance;
        const double of_y = a.projection - coupling * b.coordinate;
        const double of_z = b.projection - coupling * a.coordinate;
        return std::abs(of_z - ratio * of_y) <= tolerance &&
               std::abs(b.field - ratio * a.field) <= tolerance;
    }

  private:
    struct Signature {
        double coordinate = 0;  // of a fixed, random direction
        double projection = 0;  // of the variable's couplings on that direction
        double field = 0;
        double tolerance = 0;
    };

    std::vector<Signature> signatures_;
};

}  // namespace poset
