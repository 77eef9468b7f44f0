// Merging by the rows of two vertices: one heavy edge, close rows, proportional rows and twins.
//
// To show that some optimum has s[u] = s[v], take any state in which they differ. Flipping either
// of them mends that. With J = J[u,v] of any sign, flipping u changes the energy by 2 (a - J) and
// flipping v by 2 (b - J), where
//
//     a = s[u] sum of J[u,k] s[k],    b = s[v] sum of J[v,k] s[k],    over all other k.
//
// So the tie is safe unless some state has both a > J and b > J. Let A and B be the sums of the
// magnitudes in a and b. A neighbour of only one of the two, or of both with edges of unlike
// signs, can add its magnitudes to both sums. A neighbour k with edges of like signs adds to one
// and takes from the other: either a falls short of A by 2 |J[u,k]|, or b of B by 2 |J[v,k]|.
// Hence the tie is safe if these burdens cannot be shared so that u bears less than A - J and v
// less than B - J. For s[u] = -s[v], negate the row of v first.
//
// Known cases are J >= A (Lange, Andres and Swoboda), J at least half the L1 distance of the rows
// (FastHare), proportional rows (Rehfeldt, Koch and Shinano), and adjacent unit twins that share
// an odd number of neighbours (Charfreitag et al.).

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "rules/merge.hpp"

namespace poset {
namespace {

constexpr Index kMostCandidates = 32;
constexpr double kPairCost = 30;
constexpr double kLookupCost = 25;
constexpr double kHashCost = 150;

std::uint64_t mix(std::uint64_t bits) {
    bits = (bits ^ bits >> 32) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 29) * 0xbf58476d1ce4e5b9;
    return bits ^ bits >> 32;
}

}  // namespace

std::optional<Tie> find_heavy_edge(const SpinGraph& graph, Index vertex) {
    for (const Arc& arc : graph.row(vertex)) {
        if (arc.weight.magnitude().twice() >= graph.strength(vertex)) {
            return Tie{arc.to, vertex, arc.weight.is_negative()};
        }
    }
    return std::nullopt;
}

std::optional<Tie> RowTest::test(Index u, Index v, Quanta coupling, Meter& meter) {
    if (graph_->degree(u) > graph_->degree(v)) std::swap(u, v);
    meter.spend(1, kPairCost + kLookupCost * graph_->degree(u));
    alike_.clear();
    unlike_.clear();
    for (const Arc& arc : graph_->row(u)) {
        const Quanta other = arc.to == v ? Quanta() : graph_->weight(v, arc.to);
        if (other.is_zero()) continue;
        (arc.weight.is_negative() == other.is_negative() ? alike_ : unlike_)
            .push_back({arc.weight.magnitude().twice(), other.magnitude().twice()});
    }
    for (const bool opposite : {coupling.is_negative(), !coupling.is_negative()}) {
        const Quanta own = coupling.magnitude() + coupling.negated_if(opposite);
        const Burden limits{graph_->strength(u) - own, graph_->strength(v) - own};
        if (cannot_share(opposite ? unlike_ : alike_, limits, meter)) return Tie{v, u, opposite};
    }
    return std::nullopt;
}

std::optional<Tie> RowTest::find_adjacent(Index vertex, Meter& meter) {
    for (const Arc& arc : graph_->row(vertex)) {
        if (meter.is_spent()) break;
        if (const auto tie = test(vertex, arc.to, arc.weight, meter)) return tie;
    }
    return std::nullopt;
}

// The last vertex whose row was a multiple of this one, unless two hashes collide.
std::optional<Index> RowTest::find_same_row(Index vertex, Meter& meter) {
    const Span<Arc> row = graph_->row(vertex);
    meter.spend(1, kHashCost + kLookupCost * graph_->degree(vertex));
    const auto is_before = [](const Arc& a, const Arc& b) { return a.to < b.to; };
    const double first = std::min_element(row.begin(), row.end(), is_before)->weight.value();
    std::uint64_t hash = 0;
    for (const Arc& arc : row) {
        const double ratio = arc.weight.value() / first;
        std::uint64_t bits = 0;
        std::memcpy(&bits, &ratio, sizeof bits);
        hash += mix(mix(bits) + static_cast<std::uint64_t>(arc.to));
    }
    const auto [entry, is_new] = rows_by_hash_.try_emplace(hash, vertex);
    if (is_new || entry->second == vertex) return std::nullopt;
    return std::exchange(entry->second, vertex);
}

std::optional<Tie> RowTest::find_apart(Index vertex, Meter& meter) {
    if (graph_->degree(vertex) == 0) return std::nullopt;
    // A partner must share nearly the whole row, so two short rows among the neighbours name it.
    const auto is_shorter = [&](const Arc& a, const Arc& b) {
        return std::pair(graph_->degree(a.to), a.to) < std::pair(graph_->degree(b.to), b.to);
    };
    const Span<Arc> row = graph_->row(vertex);
    std::array<Arc, 2> shortest{};
    const Arc* const end = std::partial_sort_copy(row.begin(), row.end(), shortest.data(),
                                                  shortest.data() + shortest.size(), is_shorter);
    candidates_.clear();
    for (const Arc* arc = shortest.data(); arc != end; ++arc) {
        if (graph_->degree(arc->to) <= kMostCandidates) {
            for (const Arc& next : graph_->row(arc->to)) candidates_.push_back(next.to);
        } else if (arc == shortest.data()) {
            if (const auto same = find_same_row(vertex, meter)) candidates_.push_back(*same);
        }
    }
    for (const Index other : candidates_) {
        // A vertex that is gone has no edges.
        if (other == vertex || graph_->degree(other) == 0) continue;
        if (!graph_->weight(vertex, other).is_zero()) continue;
        if (const auto tie = test(vertex, other, Quanta(), meter)) return tie;
    }
    return std::nullopt;
}

}  // namespace poset
