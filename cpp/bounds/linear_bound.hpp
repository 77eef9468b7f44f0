// A linear function that lies under the energy, in the form in which it is tested.
#pragma once

#include <vector>

#include "model/terms.hpp"
#include "support/types.hpp"

namespace poset {

// Within some domain, a state's energy is at least `least` plus |slopes[i]| for each free variable
// that has its dear value. This holds of these very numbers: whoever makes one takes all rounding
// off `least`. It has one slope for each variable, and those of fixed ones mean nothing.
struct LinearBound {
    double least = -Magnitudes::kInfinity;
    std::vector<double> slopes;

    bool cheap_value(Index variable) const { return slopes[variable] < 0; }
};

}  // namespace poset
