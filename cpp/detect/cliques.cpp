#include "detect/cliques.hpp"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "detect/constants.hpp"

namespace poset {
namespace {

// The common neighbours of both ends, each with the sign that it would have in the clique.
std::vector<Weight> find_candidates(const Remainder& rest, Pair ends, double floor,
                                    bool is_signed) {
    const double second_sign = rest.at(ends.first, ends.second) < 0 ? -1 : 1;
    std::vector<Weight> near;
    const Span<double> couplings = rest.couplings(ends.first);
    for (std::size_t entry = 0; entry < couplings.size(); ++entry) {
        const double sign = is_signed && couplings[entry] < 0 ? -1 : 1;
        if (sign * couplings[entry] >= floor) {
            near.push_back({rest.neighbors(ends.first)[entry], sign});
        }
    }
    std::vector<Weight> common;
    rest.for_each_among(ends.second, near, [&](std::size_t position, double bias) {
        if (second_sign * near[position].value * bias >= floor) common.push_back(near[position]);
    });
    return common;
}

// Greedy peeling: drops the vertex of least degree until a clique is left, then takes back those
// that fit. `linked` is the adjacency matrix, and `links` holds the degrees.
std::vector<std::size_t> peel(const std::vector<std::uint8_t>& linked,
                              std::vector<std::size_t> links) {
    const std::size_t count = links.size();
    std::vector<std::size_t> kept(count);
    for (std::size_t vertex = 0; vertex < count; ++vertex) kept[vertex] = vertex;
    std::vector<std::size_t> dropped;
    while (!kept.empty()) {
        const auto weakest =
            std::min_element(kept.begin(), kept.end(),
                             [&](std::size_t a, std::size_t b) { return links[a] < links[b]; });
        if (links[*weakest] + 1 >= kept.size()) break;
        dropped.push_back(*weakest);
        kept.erase(weakest);
        for (const std::size_t other : kept) links[other] -= linked[dropped.back() * count + other];
    }
    for (auto vertex = dropped.rbegin(); vertex != dropped.rend(); ++vertex) {
        const auto is_linked = [&](std::size_t other) {
            return linked[*vertex * count + other] != 0;
        };
        if (std::all_of(kept.begin(), kept.end(), is_linked)) kept.push_back(*vertex);
    }
    return kept;
}

}  // namespace

Clique grow_clique(const Remainder& rest, Pair ends, double floor, bool is_signed, Budget& budget) {
    if (rest.width(ends.first) > rest.width(ends.second)) std::swap(ends.first, ends.second);
    const std::vector<Weight> candidates = find_candidates(rest, ends, floor, is_signed);
    const std::size_t count = candidates.size();
    budget.spend(static_cast<double>(rest.width(ends.first) + count * count));
    rest.execution().checkpoint(count > 8 ? ~std::size_t{0} : ends.first);
    std::vector<std::uint8_t> linked(count * count);
    std::vector<std::size_t> links(count);
    for (std::size_t i = 0; i < count; ++i) {
        rest.execution().checkpoint(i);
        const Weight& own = candidates[i];
        rest.for_each_among(own.index, candidates, [&](std::size_t other, double bias) {
            linked[i * count + other] = own.value * candidates[other].value * bias >= floor;
            links[i] += linked[i * count + other];
        });
    }
    const double second_sign = rest.at(ends.first, ends.second) < 0 ? -1 : 1;
    Clique clique{{{ends.first, 1}, {ends.second, second_sign}}, count};
    for (const std::size_t vertex : peel(linked, std::move(links))) {
        clique.members.push_back(candidates[vertex]);
    }
    std::sort(clique.members.begin(), clique.members.end(), by_variable);
    return clique;
}

HeavyCouplings find_heavy_couplings(const Remainder& rest, double sign) {
    std::vector<double> sizes;
    rest.for_each_coupling([&](Index, Index, double bias) {
        if (sign * bias > 0) sizes.push_back(sign * bias);
    });
    if (sizes.empty()) return {};
    HeavyCouplings heavy{*std::max_element(sizes.begin(), sizes.end())};
    for (double above = 0; above != heavy.least;) {
        rest.execution().checkpoint();
        above = heavy.least;
        for (const double size : sizes) {
            if (size >= above / 2) heavy.least = std::min(heavy.least, size);
        }
    }
    double count = 0;
    double at_least = 0;
    rest.for_each_coupling([&](Index i, Index j, double bias) {
        const double size = std::abs(bias);
        if (size < heavy.least) heavy.next = std::max(heavy.next, size);
        if (sign * bias < heavy.least) return;
        ++count;
        at_least += size - heavy.least <= 2 * rest.tolerance(i, j) ? 1 : 0;
    });
    heavy.is_uniform = count >= 3 && at_least >= kUniformShare * count;
    return heavy;
}

}  // namespace poset
