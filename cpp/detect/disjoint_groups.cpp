// Small one-hot groups that share no variable, under an objective that may be nearly as steep.
//
// One such group is a mere triangle, and the objective may have moved all its couplings. But it is
// no chance if the heaviest couplings form many disjoint cliques and nothing else. Single-linkage
// clustering finds the threshold: couplings are joined from the heaviest down, as in Kruskal's
// algorithm, and the clusters are cliques when they hold as many couplings as pairs.
#include <algorithm>
#include <optional>
#include <utility>

#include "detect/constants.hpp"
#include "detect/detectors.hpp"
#include "detect/numbers.hpp"
#include "support/disjoint_sets.hpp"

namespace poset {
namespace {

struct Coupling {
    double bias;
    Pair ends;
};

// The couplings of the groups, and the largest magnitude of any other.
struct Split {
    std::vector<Coupling> inside;
    double outside = 0;
};

// Takes the lowest threshold that will do.
std::optional<Split> find_split(const Remainder& rest) {
    std::vector<Coupling> heavy;
    rest.for_each_coupling(
        [&](Index row, Index column, double bias) { heavy.push_back({bias, {row, column}}); });
    heavy.push_back({0, {}});
    std::size_t num_coupled = 0;
    for (Index row = 0; row < rest.num_variables(); ++row) num_coupled += rest.degree(row) > 0;
    const auto is_heavier = [](const Coupling& a, const Coupling& b) {
        return std::abs(a.bias) > std::abs(b.bias);
    };
    const std::size_t most = std::min(heavy.size() - 1, num_coupled * (kLargestGroup - 1) / 2);
    const auto last = heavy.begin() + static_cast<std::ptrdiff_t>(most);
    std::nth_element(heavy.begin(), last, heavy.end(), is_heavier);
    std::sort(heavy.begin(), last, is_heavier);

    DisjointSets clusters(rest.num_variables());
    std::vector<std::size_t> sizes(rest.num_variables(), 1);
    std::size_t pairs = 0;
    std::size_t members = 0;
    std::size_t joins = 0;
    std::size_t best = 0;
    for (std::size_t count = 1; count <= most && pairs <= most; ++count) {
        rest.execution().checkpoint(count);
        const auto [bias, ends] = heavy[count - 1];
        if (bias < 0) break;
        const Index a = clusters.find(ends.first);
        const Index b = clusters.find(ends.second);
        if (a != b) {
            pairs += sizes[a] * sizes[b];
            members += (sizes[a] == 1 ? 1 : 0) + (sizes[b] == 1 ? 1 : 0);
            ++joins;
            clusters.join(a, b);
            sizes[a] = sizes[b] = sizes[a] + sizes[b];
        }
        // Any few couplings are likely to be disjoint pairs, so those need a wider gap.
        const std::size_t groups = members - joins;
        const double gap = pairs >= 2 * groups ? kGapBelowGroups : kGapBelowPairs;
        if (pairs == count && groups >= kLeastSureGroups && 2 * members >= num_coupled &&
            bias >= gap * std::abs(heavy[count].bias)) {
            best = count;
        }
    }
    if (best == 0) return std::nullopt;
    const double outside = std::abs(heavy[best].bias);
    heavy.resize(best);
    return Split{std::move(heavy), outside};
}

// Their mode if it is common, or else a round number near their median.
double usual_coupling(const Remainder& rest, std::vector<double> biases) {
    const Cluster mode = largest_cluster(biases, rest.grid() > 0 ? 0 : kAgreement);
    if (static_cast<double>(mode.count) > kShareAtTheMode * static_cast<double>(biases.size()) &&
        mode.count > 1) {
        return mode.value;
    }
    const double low = quantile(biases, 0.25);
    const double high = quantile(biases, 0.75);
    const double round = roundest(low, quantile(biases, 0.5), high);
    return rest.grid() > 0 ? std::round(round / rest.grid()) * rest.grid() : round;
}

// A clique is a group if one coupling fits all its pairs to within the size of the objective. The
// groups are likely to share theirs, and then the objective averages out.
std::vector<Candidate> make_groups(const Remainder& rest, const Split& split) {
    DisjointSets clusters(rest.num_variables());
    std::vector<double> all;
    for (const auto [bias, ends] : split.inside) {
        clusters.join(ends.first, ends.second);
        all.push_back(bias);
    }
    std::vector<std::vector<double>> biases(rest.num_variables());
    for (const auto [bias, ends] : split.inside) biases[clusters.find(ends.first)].push_back(bias);
    std::vector<Candidate> groups(rest.num_variables(), {{}, 0, 0, Evidence::kSize});
    for (Index row = 0; row < rest.num_variables(); ++row)
        groups[clusters.find(row)].weights.push_back({row, 1});

    const double shared = usual_coupling(rest, std::move(all));
    for (Index first = 0; first < rest.num_variables(); ++first) {
        std::vector<double>& own = biases[first];
        if (own.empty()) continue;
        rest.execution().checkpoint(first);
        for (const double coupling : {shared, quantile(own, 0.5)}) {
            const auto fits = [&](double bias) {
                return std::abs(bias - coupling) <= split.outside + kAgreement * coupling;
            };
            if (groups[first].strength == 0 && std::all_of(own.begin(), own.end(), fits))
                groups[first].strength = coupling / 2;
        }
    }
    const auto is_unfit = [](const Candidate& group) { return group.strength == 0; };
    groups.erase(std::remove_if(groups.begin(), groups.end(), is_unfit), groups.end());
    return groups;
}

}  // namespace

// The squares without evidence may be some of the groups, or pieces of them. So they are put back
// first, and taken again unless they share a pair with a group.
void take_disjoint_groups(Remainder& rest) {
    if (static_cast<std::size_t>(rest.num_variables()) < 2 * kLeastSureGroups) return;
    std::vector<Candidate> doubtful = rest.put_back_if(
        [](const Candidate& square) { return square.evidence == Evidence::kNone; });
    DisjointSets groups(rest.num_variables());
    if (const auto split = find_split(rest)) {
        for (Candidate& group : make_groups(rest, *split)) {
            for (const Weight& member : group.weights)
                groups.join(group.weights[0].index, member.index);
            rest.take(std::move(group));
        }
    }
    for (Candidate& square : doubtful) {
        std::vector<Index> names;
        names.reserve(square.weights.size());
        for (const Weight& member : square.weights) names.push_back(groups.find(member.index));
        std::sort(names.begin(), names.end());
        if (std::adjacent_find(names.begin(), names.end()) == names.end())
            rest.take(std::move(square));
    }
}

}  // namespace poset
