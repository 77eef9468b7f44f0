// Puts back the squares that are likely to be chance.
//
// Small cliques occur in any model, but an author's penalty is steeper than the objective. So a
// square that has no other evidence is compared with the biases that are left on its members.
#include <algorithm>

#include "detect/constants.hpp"
#include "detect/detectors.hpp"

namespace poset {
namespace {

std::vector<double> largest_couplings(const Remainder& rest) {
    std::vector<double> largest(rest.num_variables());
    rest.for_each_coupling([&](Index i, Index j, double bias) {
        for (const Index end : {i, j}) largest[end] = std::max(largest[end], std::abs(bias));
    });
    return largest;
}

// The mean of a bias over a square's members, as a share of their couplings in the square.
template <class Bias>
double share_of(const Candidate& square, Bias bias_of) {
    double sum = 0;
    for (const Weight& weight : square.weights)
        sum += std::abs(bias_of(weight.index) / weight.value);
    return sum / (2 * square.strength * static_cast<double>(square.weights.size()));
}

bool is_doubtful(const Candidate& square) { return square.evidence == Evidence::kNone; }

// The strength above the widest gap among those of the doubtful squares, or 0 if none is wide.
double find_upper_tier(const std::vector<Candidate>& squares) {
    std::vector<double> strengths;
    for (const Candidate& square : squares) {
        if (is_doubtful(square)) strengths.push_back(square.strength);
    }
    std::sort(strengths.begin(), strengths.end());
    double widest = kGapBetweenTiers;
    double upper = 0;
    for (std::size_t k = 1; k < strengths.size(); ++k) {
        if (strengths[k] < widest * strengths[k - 1]) continue;
        widest = strengths[k] / strengths[k - 1];
        upper = strengths[k];
    }
    return upper;
}

// Judges the doubtful squares with a strength from `low` up to `high`. They go together if they
// are shallow on average, or are too many equalities for any state to meet. Else each is judged
// alone.
void drop_from_tier(Remainder& rest, double low, double high) {
    const auto is_judged = [&](const Candidate& square) {
        return is_doubtful(square) && low <= square.strength && square.strength < high;
    };
    const std::vector<double> largest = largest_couplings(rest);
    const auto coupling_share = [&](const Candidate& square) {
        return share_of(square, [&](Index i) { return largest[i]; });
    };
    const auto linear_share = [&](const Candidate& square) {
        return share_of(square, [&](Index i) { return rest.linear(i); });
    };
    double count = 0;
    double shares = 0;
    Index equalities = 0;
    for (const Candidate& square : rest.squares()) {
        if (!is_judged(square)) continue;
        ++count;
        shares += std::min(coupling_share(square) + linear_share(square), 2.0);
        equalities += square.is_conflict() ? 0 : 1;
    }
    const bool are_all_chance =
        shares > kUsualObjectiveShare * count || equalities >= rest.num_variables();
    const auto is_chance = [&](const Candidate& square) {
        return is_judged(square) &&
               (are_all_chance || coupling_share(square) > kUsualObjectiveShare ||
                linear_share(square) > kMostObjectiveShare);
    };
    if (!rest.put_back_if(is_chance).empty()) fit_constants(rest);
}

}  // namespace

// Looks at couplings only, since the linear biases mean nothing until the constants are fitted.
void drop_outweighed_squares(Remainder& rest) {
    const std::vector<double> largest = largest_couplings(rest);
    rest.put_back_if([&](const Candidate& square) {
        return is_doubtful(square) &&
               share_of(square, [&](Index i) { return largest[i]; }) > kMostObjectiveShare;
    });
}

// An objective of few values yields many shallow squares, which would outvote the steep ones in an
// average. So the shallow tier is judged first, and the steep one against what that leaves.
void drop_chance_squares(Remainder& rest) {
    const double upper = find_upper_tier(rest.squares());
    if (upper > 0) drop_from_tier(rest, 0, upper);
    drop_from_tier(rest, upper, Magnitudes::kInfinity);
}

}  // namespace poset
