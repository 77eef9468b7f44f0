// Merging two vertices whose couplings are similar: a heavy edge, near twins, triangles.
//
// To show that some optimum has s[u] = s[v], take any state in which they differ. Flipping either
// of them mends that. With J = J[u,v] of any sign, flipping u changes the energy by 2 (a - J) and
// flipping v by 2 (b - J), where
//
//     a = s[u] sum of J[u,k] s[k],    b = s[v] sum of J[v,k] s[k],    over all other k.
//
// So merging is safe unless some state has both a > J and b > J. Let A and B be the sums of the
// magnitudes in a and b. A neighbour of only one of the two, or of both with edges of unlike
// signs, can add its magnitudes to both sums. A neighbour k with edges of like signs adds to one
// and takes from the other: either a falls short of A by 2 |J[u,k]|, or b of B by 2 |J[v,k]|.
// Hence merging is safe if these neighbours cannot be split so that a loses less than A - J and b
// less than B - J (graph/partition.hpp). For s[u] = -s[v], negate the couplings of v first.
//
// Known cases are J >= A (Lange, Andres and Swoboda), J at least half the L1 distance of the
// couplings (FastHare), proportional couplings (Rehfeldt, Koch and Shinano), and adjacent unit
// twins that share an odd number of neighbours (Charfreitag et al.).
//
// So is the triangle. With o[i] the magnitude that leaves it at i, J12 + J13 >= o1 and
// J12 + J23 >= o2 say that 3 fits on the side of neither 1 nor 2. Its other form has o2 + o3 in
// place of o1. Then either J23 + J13 >= o3, which is the first form for the pair 2 and 3, or
// J12 >= o2 + |J23|, which is a heavy edge.

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "graph/constants.hpp"
#include "rules/graph/merge.hpp"
#include "support/random.hpp"

namespace poset {

std::optional<Equivalence> find_heavy_edge(const SpinGraph& graph, Index vertex) {
    for (const Arc& arc : graph.arcs_of(vertex)) {
        if (arc.weight.magnitude().twice() >= graph.strength(vertex)) {
            return Equivalence{arc.to, vertex, arc.weight.is_negative()};
        }
    }
    return std::nullopt;
}

void SimilarityTest::index_neighbors(Index vertex) {
    vertex_ = vertex;
    const Span<Arc> arcs = graph_->arcs_of(vertex);
    for (Index place = 0; place < graph_->degree(vertex); ++place) places_[arcs[place].to] = place;
}

const Arc* SimilarityTest::arc_to(Index other) const {
    const Span<Arc> arcs = graph_->arcs_of(vertex_);
    const auto place = static_cast<std::size_t>(places_[other]);
    return place < arcs.size() && arcs[place].to == other ? &arcs[place] : nullptr;
}

void SimilarityTest::list_shared_neighbors(Index other, Budget& budget) {
    alike_.clear();
    unlike_.clear();
    const auto add = [&](FixedPoint own, FixedPoint others) {
        (own.is_negative() == others.is_negative() ? alike_ : unlike_)
            .push_back({own.magnitude().twice(), others.magnitude().twice()});
    };
    const double scanning = kWorkPerScannedArc * graph_->degree(other);
    const double looking_up = kWorkPerLookup * graph_->degree(vertex_);
    if (scanning <= looking_up) {
        for (const Arc& arc : graph_->arcs_of(other)) {
            if (const Arc* const own = arc_to(arc.to)) add(own->weight, arc.weight);
        }
    } else {
        for (const Arc& own : graph_->arcs_of(vertex_)) {
            const FixedPoint others = graph_->weight(other, own.to);
            if (!others.is_zero()) add(own.weight, others);
        }
    }
    budget.spend(kWorkPerVertexPair + std::min(scanning, looking_up));
    budget.spend(kWorkPerSharedNeighbor * static_cast<double>(alike_.size() + unlike_.size()));
}

std::optional<Equivalence> SimilarityTest::test(Index other, FixedPoint coupling, Budget& budget) {
    list_shared_neighbors(other, budget);
    if (alike_.size() + unlike_.size() > kArcsPerCheckpoint) execution_->checkpoint();
    for (const bool opposite : {coupling.is_negative(), !coupling.is_negative()}) {
        const FixedPoint own = coupling.magnitude() + coupling.negated_if(opposite);
        const Loads limits{graph_->strength(vertex_) - own, graph_->strength(other) - own};
        if (has_no_partition(opposite ? unlike_ : alike_, limits, budget)) {
            return Equivalence{other, vertex_, opposite};
        }
    }
    return std::nullopt;
}

std::optional<Equivalence> SimilarityTest::find_adjacent(Index vertex, Budget& budget) {
    index_neighbors(vertex);
    for (const Arc& arc : graph_->arcs_of(vertex)) {
        if (budget.is_spent()) break;
        if (const auto pair = test(arc.to, arc.weight, budget)) return pair;
    }
    return std::nullopt;
}

// Vertices whose couplings are in proportion have the same hash.
std::uint64_t SimilarityTest::hash_arcs(Budget& budget) const {
    const Span<Arc> arcs = graph_->arcs_of(vertex_);
    budget.spend(kWorkPerHash + kWorkPerLookup * graph_->degree(vertex_));
    const auto is_before = [](const Arc& a, const Arc& b) { return a.to < b.to; };
    const double first = std::min_element(arcs.begin(), arcs.end(), is_before)->weight.value();
    std::uint64_t hash = 0;
    for (const Arc& arc : arcs) {
        const double ratio = arc.weight.value() / first;
        std::uint64_t bits = 0;
        std::memcpy(&bits, &ratio, sizeof bits);
        hash += Random(Random(bits).next() + arc.to).next();
    }
    return hash;
}

// A twin shares nearly all neighbours, so it is adjacent to one of the two of lowest degree. Those
// are the cheapest to scan.
void SimilarityTest::list_candidates(Budget& budget) {
    const auto is_shorter = [&](const Arc& a, const Arc& b) {
        return std::pair(graph_->degree(a.to), a.to) < std::pair(graph_->degree(b.to), b.to);
    };
    const Span<Arc> arcs = graph_->arcs_of(vertex_);
    std::array<Arc, 2> shortest{};
    const Arc* const end = std::partial_sort_copy(arcs.begin(), arcs.end(), shortest.data(),
                                                  shortest.data() + shortest.size(), is_shorter);
    candidates_.clear();
    for (const Arc* arc = shortest.data(); arc != end; ++arc) {
        const Index length = graph_->degree(arc->to);
        if (length > kHubDegree) break;
        budget.spend(kWorkPerScannedArc * length);
        for (const Arc& next : graph_->arcs_of(arc->to)) {
            const Index gap = std::abs(graph_->degree(next.to) - graph_->degree(vertex_));
            if (length <= kLowDegree || gap <= kMostDegreeGap) candidates_.push_back(next.to);
        }
        if (length > kLowDegree) break;
    }
}

std::optional<Equivalence> SimilarityTest::find_non_adjacent(Index vertex, Budget& budget) {
    if (graph_->degree(vertex) == 0) return std::nullopt;
    index_neighbors(vertex);
    const auto try_with = [&](Index other) -> std::optional<Equivalence> {
        // A vertex that is gone has no edges.
        if (other == vertex || graph_->degree(other) == 0 || arc_to(other) != nullptr) return {};
        return test(other, FixedPoint(), budget);
    };
    const Span<Arc> arcs = graph_->arcs_of(vertex);
    const auto leads_to_hub = [&](const Arc& arc) { return graph_->degree(arc.to) > kLowDegree; };
    if (std::all_of(arcs.begin(), arcs.end(), leads_to_hub)) {
        Index& known = vertices_by_hash_.try_emplace(hash_arcs(budget), vertex).first->second;
        if (const auto pair = try_with(known)) return pair;
        known = vertex;
    }
    list_candidates(budget);
    for (const Index other : candidates_) {
        if (const auto pair = try_with(other)) return pair;
    }
    return std::nullopt;
}

}  // namespace poset
