// Turns estimated weights into a square's own: the least integers, and the strength beside them.
#pragma once

#include <cmath>
#include <optional>
#include <vector>

#include "detect/constants.hpp"
#include "detect/remainder.hpp"

namespace poset {

inline bool is_near(double value, double expected) {
    return std::abs(value - expected) <= kNearShare * std::abs(expected);
}

// The members' couplings should be about the products of their weights. Gives nothing unless
// they are so closely enough to rule out chance. The constant is left at 0.
std::optional<Candidate> fit_square(const Remainder& rest, std::vector<Weight> members);

}  // namespace poset
