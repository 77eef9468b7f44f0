// The form that the tuner gives every row: a price and a square, with no slack.
#pragma once

#include <cmath>

#include "model/row.hpp"
#include "tune/constants.hpp"

namespace poset {

// price * (activity - target) + strength * (activity - target)^2.
struct PricedPenalty {
    double target = 0;
    double price = 0;
    double strength = 0;
};

inline PricedPenalty as_it_is(const Square& square) {
    return {-square.constant, 0, square.strength};
}

// Towards zero, to a multiple of the power of two that leaves `size` with a few bits. A sampler
// takes its last temperature from the smallest bias, which would otherwise be some accident of
// cancellation.
inline double coarsen(double value, double size) {
    const double grid = std::ldexp(1, std::ilogb(size) - kBitsInATunedPenalty);
    return grid * std::trunc(value / grid);
}

}  // namespace poset
