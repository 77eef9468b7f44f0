// Squares whose weights are all 1 or -1: one-hot and cardinality equalities, and flow conservation.
//
// Such a square is a clique whose couplings have one magnitude, its *level*, except where the
// objective or another square lies over them. So each common magnitude is tried as a level, and
// cliques are grown from the couplings that have it.
#include <algorithm>
#include <utility>

#include "detect/cliques.hpp"
#include "detect/constants.hpp"
#include "detect/detectors.hpp"

namespace poset {
namespace {

struct Seed {
    double size;
    Pair ends;
};

// A run of seeds with one size.
struct Level {
    std::size_t begin;
    std::size_t end;
    double size;
    double rank;
};

std::vector<Seed> sort_couplings(const Remainder& rest) {
    std::vector<Seed> seeds;
    rest.for_each_coupling([&](Index i, Index j, double bias) {
        if (rest.degree(i) > 1) seeds.push_back({std::abs(bias), {i, j}});
    });
    const auto is_smaller = [](const Seed& a, const Seed& b) { return a.size < b.size; };
    if (!std::is_sorted(seeds.begin(), seeds.end(), is_smaller)) {
        std::stable_sort(seeds.begin(), seeds.end(), is_smaller);
    }
    return seeds;
}

// Levels go by the sum of their couplings, the largest first. Where squares overlap, couplings are
// small multiples of the true level. So a level that is common enough goes before its multiples.
std::vector<Level> rank_levels(const Remainder& rest, Span<Seed> seeds) {
    std::vector<Level> levels;
    for (std::size_t begin = 0, end = 0; begin < seeds.size(); begin = end) {
        const double top = seeds[begin].size * (1 + (rest.grid() > 0 ? 0 : kAgreement));
        while (end < seeds.size() && seeds[end].size <= top) ++end;
        const double size = seeds[(begin + end) / 2].size;
        if (end - begin >= 3)
            levels.push_back({begin, end, size, size * static_cast<double>(end - begin)});
    }
    for (auto level = levels.rbegin(); level != levels.rend(); ++level) {
        for (const double multiple : {2.0, 3.0, 4.0}) {
            const double size = level->size / multiple;
            const auto base = std::partition_point(
                levels.begin(), levels.end(),
                [&](const Level& other) { return other.size < size * (1 - kAgreement); });
            const bool is_common = 8 * (base->end - base->begin) >= level->end - level->begin;
            if (base->size <= size * (1 + kAgreement) && is_common) {
                base->rank = std::max(base->rank, level->rank);
            }
        }
    }
    std::stable_sort(levels.begin(), levels.end(),
                     [](const Level& a, const Level& b) { return a.rank > b.rank; });
    return levels;
}

bool is_at_level(const Remainder& rest, Index i, Index j, double bias, double level) {
    return std::abs(std::abs(bias) - level) <= rest.tolerance(i, j);
}

double share_at_level(const Remainder& rest, Span<Weight> members, double level) {
    double count = 0;
    for (const Weight& own : members) {
        rest.for_each_among(own.index, members, [&](std::size_t other, double bias) {
            count += is_at_level(rest, own.index, members[other].index, bias, level) ? 1 : 0;
        });
    }
    return count / static_cast<double>(2 * count_pairs(members.size()));
}

void take_level(Remainder& rest, Span<Seed> seeds, double level, Budget& failures) {
    // A level may be the objective's and yield nothing, so it gets only half of the work left.
    Budget own_failures(failures, failures.left() / 2);
    for (const Seed& seed : seeds) {
        if (own_failures.is_spent()) return;
        const auto [i, j] = seed.ends;
        if (!is_at_level(rest, i, j, rest.at(i, j), level)) continue;
        Budget attempt(0);
        Clique clique = grow_clique(rest, seed.ends, kLeastShareOfLevel * level, true, attempt);
        const std::size_t size = clique.members.size();
        const bool is_large = size >= kLeastSureClique;
        // A clique that holds few of the common neighbours is one of many in a dense graph.
        if (size < 3 || 4 * (size - 2) < clique.num_candidates ||
            share_at_level(rest, clique.members, level) <
                (is_large ? kShareAtLevelIfLarge : kShareAtLevel)) {
            own_failures.spend(-attempt.left());
            continue;
        }
        const bool is_sure = is_large && 2 * size > clique.num_candidates;
        Candidate square{std::move(clique.members), level / 2, 0,
                         is_sure ? Evidence::kSize : Evidence::kNone};
        square.turn_positive();
        rest.take(std::move(square));
    }
}

}  // namespace

void take_level_cliques(Remainder& rest) {
    Budget failures(kLevelFailures.of(rest.num_entries()));
    // Taking a square out can bring another's couplings down to their level.
    for (int round = 0; round < kMostLevelRounds; ++round) {
        const std::size_t before = rest.squares().size();
        const std::vector<Seed> seeds = sort_couplings(rest);
        for (const Level& level : rank_levels(rest, seeds)) {
            if (failures.left() < 1e3) return;
            take_level(rest, {&seeds[level.begin], level.end - level.begin}, level.size, failures);
        }
        if (rest.squares().size() == before) return;
    }
}

}  // namespace poset
