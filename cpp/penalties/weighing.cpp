#include "penalties/weighing.hpp"

#include <algorithm>
#include <utility>

#include "penalties/numbers.hpp"

namespace poset {
namespace {

constexpr std::size_t kSampledRows = 48;
constexpr std::size_t kLeastSureSize = 6;
constexpr std::size_t kLeastInexactSize = 8;
constexpr double kMostFractionalMisfit = 0.02;
constexpr int kLeastSquaresRounds = 4;

// Calls visit(a member, another, their coupling) on an even sample of the rows.
template <class Visit>
void sample_pairs(const Residue& residue, Span<Weight> members, Visit visit) {
    const std::size_t stride = 1 + members.size() / kSampledRows;
    for (std::size_t row = 0; row < members.size(); row += stride) {
        residue.for_each_among(members[row].index, members, [&](std::size_t other, double bias) {
            visit(members[row], members[other], bias);
        });
    }
}

// Each member must have couplings near the square's with two thirds of the others.
bool is_covered(const Residue& residue, const Square& square, Execution& execution) {
    return std::all_of(square.weights.begin(), square.weights.end(), [&](const Weight& own) {
        execution.checkpoint(own.index);
        std::size_t near = 0;
        residue.for_each_among(own.index, square.weights, [&](std::size_t other, double bias) {
            near += is_near(bias, 2 * square.strength * own.value * square.weights[other].value);
        });
        return 3 * near >= 2 * (square.weights.size() - 1);
    });
}

// Under a dense objective no coupling is exact, and means do better than medians.
void fit_least_squares(const Residue& residue, std::vector<Weight>& members, Execution& execution) {
    for (int round = 0; round < kLeastSquaresRounds; ++round) {
        for (Weight& own : members) {
            execution.checkpoint(own.index);
            double product = 0;
            double norm = 0;
            residue.for_each_among(own.index, members, [&](std::size_t other, double bias) {
                const double weight = members[other].value;
                if (!is_near(bias, own.value * weight)) return;
                product += bias * weight;
                norm += weight * weight;
            });
            if (std::isnormal(product / norm)) own.value = product / norm;
        }
    }
}

struct Misfit {
    double exact_share;  // of the pairs
    double usual;        // by which nine in ten couplings miss at most
};

Misfit measure_misfit(const Residue& residue, Span<Weight> members) {
    std::vector<double> misses;
    double exact = 0;
    sample_pairs(residue, members, [&](const Weight& a, const Weight& b, double bias) {
        misses.push_back(std::abs(bias - a.value * b.value));
        exact += misses.back() <= kAgreement / 64 * std::abs(bias) ? 1 : 0;
    });
    if (misses.empty()) return {0, Magnitudes::kInfinity};
    return {exact / static_cast<double>(misses.size()), quantile(misses, 0.9)};
}

// The value that many pairs give exactly, or else a round one among those that they give.
double find_strength(const Residue& residue, Span<Weight> weights) {
    std::vector<double> strengths;
    sample_pairs(residue, weights, [&](const Weight& a, const Weight& b, double bias) {
        strengths.push_back(bias / (2 * a.value * b.value));
    });
    const Cluster usual = largest_cluster(strengths, residue.grid() > 0 ? 0 : 64 * kEpsilon);
    const double step = residue.grid() / 2;
    if (8 * usual.count > strengths.size() && (step == 0 || std::fmod(usual.value, step) == 0)) {
        return usual.value;
    }
    const double low = quantile(strengths, 0.1);
    const double high = quantile(strengths, 0.9);
    const double round = roundest(2 * low - high, quantile(strengths, 0.5), 2 * high - low);
    return step > 0 ? std::round(round / step) * step : round;
}

}  // namespace

std::optional<Square> weigh(const Residue& residue, std::vector<Weight> members,
                            Execution& execution) {
    Misfit misfit = measure_misfit(residue, members);
    const bool is_exact = misfit.exact_share > (members.size() < kLeastSureSize ? 0.99 : 0.5);
    if (!is_exact && members.size() < kLeastInexactSize) return std::nullopt;
    std::vector<double> sizes;
    for (const Weight& member : members) sizes.push_back(std::abs(member.value));
    const double typical = quantile(sizes, 0.75);
    const double heaviest = quantile(sizes, 1);

    auto whole = is_exact ? least_integers(members, 64 * kEpsilon * heaviest) : std::nullopt;
    if (!whole && misfit.exact_share < 0.99) {
        fit_least_squares(residue, members, execution);
        misfit = measure_misfit(residue, members);
        whole = least_integers(members, 2 * misfit.usual / typical);
    }
    Square square;
    square.evidence = members.size() < kLeastSureSize ? Evidence::kNone : Evidence::kSize;
    if (whole) {
        square.weights = std::move(*whole);
        square.strength = find_strength(residue, square.weights);
    } else {
        // Fractions would bring rounding into a model that has none.
        const bool is_close = misfit.usual <= kMostFractionalMisfit * typical * typical;
        if (residue.grid() > 0 || !is_close) return std::nullopt;
        const double unit = std::ldexp(1.0, std::ilogb(typical));
        for (Weight& member : members) member.value /= unit;
        square.weights = std::move(members);
        square.strength = unit * unit / 2;
    }
    if (square.most() < -square.least()) {
        for (Weight& weight : square.weights) weight.value = -weight.value;
    }
    const bool is_usable = square.strength > 0 && std::isnormal(square.strength);
    return is_usable && is_covered(residue, square, execution) ? std::optional(std::move(square))
                                                               : std::nullopt;
}

}  // namespace poset
