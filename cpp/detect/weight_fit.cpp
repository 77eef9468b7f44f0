#include "detect/weight_fit.hpp"

#include <algorithm>
#include <utility>

#include "detect/numbers.hpp"

namespace poset {
namespace {

// Calls visit(a member, another, their coupling) on an even sample of the members.
template <class Visit>
void sample_pairs(const Remainder& rest, Span<Weight> members, Visit visit) {
    const std::size_t stride = 1 + members.size() / kFittedMembers;
    for (std::size_t i = 0; i < members.size(); i += stride) {
        rest.for_each_among(members[i].index, members, [&](std::size_t other, double bias) {
            visit(members[i], members[other], bias);
        });
    }
}

// Each member must have couplings near the square's with two thirds of the others. Any cycle of
// four would pass that, so in a small square no pair may fall short.
bool is_covered(const Remainder& rest, const Candidate& square) {
    const std::size_t others = square.weights.size() - 1;
    return std::all_of(square.weights.begin(), square.weights.end(), [&](const Weight& own) {
        rest.execution().checkpoint(own.index);
        std::size_t near = 0;
        std::size_t reached = 0;
        rest.for_each_among(own.index, square.weights, [&](std::size_t other, double bias) {
            const double expected = 2 * square.strength * own.value * square.weights[other].value;
            near += is_near(bias, expected) ? 1 : 0;
            reached += bias / expected >= 1 - kNearShare ? 1 : 0;
        });
        return 3 * near >= 2 * others &&
               (reached == others || square.weights.size() >= kLeastSureSquare);
    });
}

// Alternating least squares, without outliers. Under a dense objective no coupling is exact, and a
// mean then averages the objective out better than a median.
void fit_least_squares(const Remainder& rest, std::vector<Weight>& members) {
    for (int round = 0; round < kLeastSquaresRounds; ++round) {
        for (Weight& own : members) {
            rest.execution().checkpoint(own.index);
            double product = 0;
            double norm = 0;
            rest.for_each_among(own.index, members, [&](std::size_t other, double bias) {
                const double weight = members[other].value;
                if (!is_near(bias, own.value * weight)) return;
                product += bias * weight;
                norm += weight * weight;
            });
            if (std::isnormal(product / norm)) own.value = product / norm;
        }
    }
}

// How well a square fits the couplings that are near its own. The others lie under other squares.
struct Misfit {
    double exact_share;
    double usual;  // by which nine in ten couplings miss at most, rounding included
};

Misfit measure_misfit(const Remainder& rest, Span<Weight> members, double strength) {
    std::vector<double> misses;
    double exact = 0;
    sample_pairs(rest, members, [&](const Weight& a, const Weight& b, double bias) {
        const double rounding =
            rest.tolerance(a.index, b.index) / 8 + 16 * kEpsilon * std::abs(bias);
        const double expected = 2 * strength * a.value * b.value;
        if (!is_near(bias, expected)) return;
        const double miss = std::abs(bias - expected);
        misses.push_back(std::max(miss, rounding));
        exact += miss <= rounding ? 1 : 0;
    });
    if (misses.empty()) return {0, Magnitudes::kInfinity};
    return {exact / static_cast<double>(misses.size()), quantile(misses, 0.9)};
}

// Each pair gives an estimate. Takes their mode if it is common, or else a round number among them.
double find_strength(const Remainder& rest, Span<Weight> weights) {
    std::vector<double> strengths;
    std::vector<double> products;
    sample_pairs(rest, weights, [&](const Weight& a, const Weight& b, double bias) {
        products.push_back(std::abs(a.value * b.value));
        strengths.push_back(bias / (2 * a.value * b.value));
    });
    if (strengths.empty()) return 0;
    const Cluster usual = largest_cluster(strengths, rest.grid() > 0 ? 0 : 64 * kEpsilon);
    const double step = rest.grid() / 2;
    if (static_cast<double>(usual.count) >
            kShareAtTheMode * static_cast<double>(strengths.size()) &&
        (step == 0 || std::fmod(usual.value, step) == 0)) {
        return usual.value;
    }
    // The objective disturbs the heavy pairs least.
    std::vector<double> ranked = products;
    const double heavy = quantile(ranked, 0.8);
    std::size_t kept = 0;
    for (std::size_t pair = 0; pair < products.size(); ++pair) {
        if (products[pair] >= heavy) strengths[kept++] = strengths[pair];
    }
    strengths.resize(kept);
    const double low = quantile(strengths, 0.1);
    const double high = quantile(strengths, 0.9);
    const double round =
        roundest(low - 2 * (high - low), quantile(strengths, 0.5), high + 2 * (high - low));
    return step > 0 ? std::round(round / step) * step : round;
}

// The smallest integer weights that fit nearly as well as the real ones. The real ones always fit
// somewhat better, because they absorb a part of the objective.
std::optional<Candidate> make_whole(const Remainder& rest, Span<Weight> members, double misfit,
                                    double typical) {
    for (const double width : {32.0, 8.0, 2.0}) {
        auto whole = least_integers(members, width * misfit / typical);
        if (!whole) continue;
        const double strength = find_strength(rest, *whole);
        if (measure_misfit(rest, *whole, strength).usual > kMostLossByRounding * misfit) continue;
        Candidate square{std::move(*whole), strength};
        if (is_covered(rest, square)) return square;
    }
    return std::nullopt;
}

}  // namespace

std::optional<Candidate> fit_square(const Remainder& rest, std::vector<Weight> members) {
    Misfit misfit = measure_misfit(rest, members, 0.5);
    const bool is_exact = misfit.exact_share > (members.size() < kLeastSureSquare ? 0.99 : 0.5);
    if (!is_exact && members.size() < kLeastInexactSquare) return std::nullopt;
    if (misfit.exact_share < 0.95) {
        fit_least_squares(rest, members);
        misfit = measure_misfit(rest, members, 0.5);
    }
    const double typical = weight_quantile(members, 0.75);
    const Evidence evidence = members.size() < kLeastSureSquare ? Evidence::kNone : Evidence::kSize;

    Candidate square;
    if (auto whole = make_whole(rest, members, misfit.usual, typical)) {
        square = std::move(*whole);
    } else {
        // Fractions would bring rounding into a model that has none.
        const bool is_close = misfit.usual <= kMostFractionalMisfit * typical * typical;
        if (rest.grid() > 0 || !is_close) return std::nullopt;
        const double unit = std::ldexp(1.0, std::ilogb(typical));
        for (Weight& member : members) member.value /= unit;
        square = {std::move(members), unit * unit / 2};
        if (!is_covered(rest, square)) return std::nullopt;
    }
    square.evidence = evidence;
    square.turn_positive();
    const bool is_usable = square.strength > 0 && std::isnormal(square.strength);
    return is_usable ? std::optional(std::move(square)) : std::nullopt;
}

}  // namespace poset
