#include "detect/numbers.hpp"

#include <algorithm>
#include <cmath>

#include "detect/constants.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

bool is_near_integer(double value, double error) {
    return std::abs(value - std::round(value)) <= error;
}

// The first denominator in the continued fraction of `value` that makes it an integer, or 0.
double denominator(double value, double error) {
    double rest = value - std::floor(value);
    for (double before = 0, current = 1; current <= kLargestWeight;) {
        if (is_near_integer(current * value, current * error)) return current;
        if (rest == 0) break;
        const double whole = std::floor(1 / rest);
        rest = 1 / rest - whole;
        const double next = whole * current + before;
        before = current;
        current = next;
    }
    return 0;
}

// The common denominator of the weights as shares of the heaviest, or 0.
double scale_by_fractions(Span<double> shares, double error) {
    double scale = 1;
    for (const double share : shares) {
        scale *= denominator(scale * share, scale * error);
        if (scale == 0 || scale > kLargestWeight) return 0;
    }
    // Any number is within 1 / q^2 of some p / q. So a large q needs many weights to confirm it.
    return scale * scale * error < 1e-3 || shares.size() > 4 ? scale : 0;
}

double scale_by_trial(Span<double> shares, double error) {
    for (int scale = 1; scale <= kLargestScaleTried; ++scale) {
        const double allowed = std::min(kMostScaledError, scale * error);
        const auto fits = [&](double share) {
            return scale * share > 0.5 && is_near_integer(scale * share, allowed);
        };
        if (std::all_of(shares.begin(), shares.end(), fits)) return scale;
        if (scale * error > 4 * kMostScaledError) break;
    }
    return 0;
}

}  // namespace

std::optional<std::vector<Weight>> least_integers(Span<Weight> weights, double error) {
    double heaviest = 0;
    for (const Weight& weight : weights) heaviest = std::max(heaviest, std::abs(weight.value));
    if (!std::isnormal(heaviest)) return std::nullopt;
    std::vector<double> shares;
    for (const Weight& weight : weights) shares.push_back(std::abs(weight.value) / heaviest);
    const double relative = std::max(error / heaviest, 8 * kEpsilon);
    const double scale = relative <= kMostErrorForFractions ? scale_by_fractions(shares, relative)
                                                            : scale_by_trial(shares, relative);
    std::vector<Weight> whole;
    for (const Weight& weight : weights) {
        whole.push_back({weight.index, std::round(weight.value / heaviest * scale)});
        if (whole.back().value == 0) return std::nullopt;
    }
    return whole;
}

Cluster largest_cluster(std::vector<double> values, double width) {
    values.erase(std::remove_if(values.begin(), values.end(),
                                [](double value) { return !std::isfinite(value); }),
                 values.end());
    std::sort(values.begin(), values.end());
    Cluster best;
    for (std::size_t first = 0, last = 0; last < values.size(); ++last) {
        while (values[last] - values[first] > width * std::abs(values[last])) ++first;
        if (last - first + 1 >= best.count) best = {values[(first + last) / 2], last - first + 1};
    }
    return best;
}

double quantile(std::vector<double>& values, double share) {
    POSET_ASSERT(!values.empty() && 0 <= share && share <= 1);
    const auto place = values.begin() +
                       static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size() - 1));
    std::nth_element(values.begin(), place, values.end());
    return *place;
}

double roundest(double low, double middle, double high) {
    // Powers of ten are exact up to here, so that the result is the double nearest to a decimal.
    constexpr int kMostDigits = 22;
    for (int exponent = kMostDigits; exponent >= -kMostDigits; --exponent) {
        double power = 1;
        for (int digit = 0; digit < std::abs(exponent); ++digit) power *= 10;
        const double rounded =
            exponent >= 0 ? std::round(middle / power) * power : std::round(middle * power) / power;
        if (rounded > 0 && low <= rounded && rounded <= high) return rounded;
    }
    return middle;
}

double weight_quantile(Span<Weight> weights, double share) {
    std::vector<double> sizes;
    sizes.reserve(weights.size());
    for (const Weight& weight : weights) sizes.push_back(std::abs(weight.value));
    return quantile(sizes, share);
}

}  // namespace poset
