// Conflicts that were written pair by pair, as M x y. They are covered with cliques, since a clique
// bounds the energy far better than its pairs do:
//
//     M (the sum of x_i x_j over a clique) = M/2 ((sum x - 1/2)^2 - 1/4).
#include <algorithm>
#include <optional>
#include <utility>

#include "detect/cliques.hpp"
#include "detect/constants.hpp"
#include "detect/detectors.hpp"

namespace poset {
namespace {

// The most that setting each variable to 1 can save.
std::vector<double> find_gains(const Remainder& rest) {
    std::vector<double> gains;
    for (Index i = 0; i < rest.num_variables(); ++i) {
        double gain = -rest.linear(i);
        for (const double bias : rest.couplings(i)) gain -= std::min(bias, 0.0);
        gains.push_back(gain);
    }
    return gains;
}

// The evidence that the heavy couplings are conflicts, if there is any. A conflict costs more than
// one of its variables can gain. That is also true of any coupling between variables that gain
// nothing, so those count only if the couplings are uniform.
std::optional<Evidence> judge_conflicts(const Remainder& rest, const HeavyCouplings& heavy) {
    if (heavy.next > 0 && heavy.least >= kConflictGap * heavy.next) return Evidence::kNone;
    const std::vector<double> gains = find_gains(rest);
    double count = 0;
    double binding = 0;
    double clear = 0;
    rest.for_each_coupling([&](Index i, Index j, double bias) {
        if (bias < heavy.least) return;
        const auto [less, more] = std::minmax(gains[i], gains[j]);
        const double tolerance = rest.tolerance(i) + rest.tolerance(j);
        ++count;
        binding += bias + tolerance >= less && (heavy.is_uniform || less > tolerance) ? 1 : 0;
        clear += bias > more + tolerance && less > tolerance ? 1 : 0;
    });
    if (count >= kLeastSureConflicts && clear == count) return Evidence::kSize;
    return count >= 3 && binding >= kShareOfOneKind * count ? std::optional(Evidence::kNone)
                                                            : std::nullopt;
}

double least_coupling(const Remainder& rest, Span<Weight> members) {
    double least = Magnitudes::kInfinity;
    for (const Weight& own : members) {
        rest.for_each_among(own.index, members,
                            [&](std::size_t, double bias) { least = std::min(least, bias); });
    }
    return least;
}

double largest_coupling(const Remainder& rest) {
    double largest = 0;
    rest.for_each_coupling([&](Index, Index, double bias) { largest = std::max(largest, bias); });
    return largest;
}

// Greedy edge clique cover: takes each clique at its least coupling, until no coupling of `least`
// or more is left. Once the work is spent, the rest are taken as pairs.
void cover(Remainder& rest, double least, Evidence evidence) {
    const double floor = least * (1 - kAgreement);
    Budget budget(kCliqueCoverWork.of(rest.num_entries()));
    // Large cliques go first, before small ones take their couplings.
    for (const std::size_t least_size : {8, 5, 4, 3, 2}) {
        Budget round(budget, budget.left() / (least_size > 3 ? 4 : 1));
        rest.for_each_coupling([&](Index i, Index j, double bias) {
            while (bias >= floor && (least_size == 2 || !round.is_spent())) {
                std::vector<Weight> members{{j, 1}, {i, 1}};
                if (!round.is_spent()) {
                    members = grow_clique(rest, {i, j}, floor, false, round).members;
                }
                if (members.size() < least_size) return;
                const double strength = least_coupling(rest, members) / 2;
                rest.take({std::move(members), strength, -0.5, evidence});
                bias = rest.at(i, j);
            }
        });
    }
}

// A cover whose cliques may share couplings, or none if it needs more than `most` of them.
std::vector<Candidate> cover_with_overlaps(const Remainder& rest, double strength,
                                           std::size_t most) {
    const double floor = 2 * strength * (1 - kAgreement);
    Budget budget(kCliqueCoverWork.of(rest.num_entries()));
    Remainder uncovered = rest;
    std::vector<Candidate> cliques;
    const auto has_failed = [&] { return cliques.size() > most || budget.is_spent(); };
    uncovered.for_each_coupling([&](Index i, Index j, double bias) {
        if (bias < floor || has_failed()) return;
        Clique clique = grow_clique(rest, {i, j}, floor, false, budget);
        cliques.push_back({std::move(clique.members), strength, -0.5, Evidence::kSize});
        uncovered.take(cliques.back());
    });
    if (has_failed()) cliques.clear();
    return cliques;
}

}  // namespace

void take_conflicts(Remainder& rest) {
    const HeavyCouplings heavy = find_heavy_couplings(rest, 1);
    const auto evidence = heavy.least > 0 ? judge_conflicts(rest, heavy) : std::nullopt;
    if (!evidence) return;
    cover(rest, heavy.least, *evidence);
    fit_constants(rest);
}

// A pair that is in two at-most-one constraints is often penalised only once. The first clique to
// take its coupling then breaks the other into pieces, though a bound needs both whole. So if a
// few overlapping cliques cover all the conflicts, each gets a share of the strength, and the rest
// of it is covered as before.
void widen_conflicts(Remainder& rest) {
    const auto is_clique = [](const Candidate& square) {
        return square.has_unit_weights() && square.constant == -0.5;
    };
    std::size_t count = 0;
    double strength = 0;
    for (const Candidate& square : rest.squares()) {
        if (!is_clique(square)) continue;
        if (count++ == 0) strength = square.strength;
        if (std::abs(square.strength - strength) > kAgreement * strength) return;
    }
    const double share = 2 * strength / kSharesOfAConflict;
    if (count < kLeastSureConflicts || largest_coupling(rest) >= share / 2) return;
    std::vector<Candidate> pieces = rest.put_back_if(is_clique);
    std::vector<Candidate> cliques = cover_with_overlaps(rest, strength, count / 3);
    if (cliques.empty()) {
        for (Candidate& piece : pieces) rest.take(std::move(piece));
        return;
    }
    for (Candidate& clique : cliques) {
        if (least_coupling(rest, clique.weights) < share * (1 - kAgreement)) continue;
        clique.strength = share / 2;
        rest.take(std::move(clique));
    }
    for (int shares = kSharesOfAConflict - 1; shares > 0; --shares) {
        cover(rest, shares * share, Evidence::kSize);
    }
}

}  // namespace poset
