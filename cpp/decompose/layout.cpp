#include "decompose/layout.hpp"

#include <algorithm>
#include <bitset>
#include <limits>
#include <stdexcept>
#include <utility>

#include "decompose/constants.hpp"

namespace poset {
namespace {

constexpr std::size_t kMostNeighbours = std::numeric_limits<std::uint64_t>::digits - 1;

std::size_t count_bits(std::uint64_t mask) { return std::bitset<64>(mask).count(); }

}  // namespace

WorkingGraph::WorkingGraph(Index num_qubits, Span<Pair> couplers) : starts_{0} {
    std::vector<std::vector<Index>> lists(std::max(num_qubits, 0));
    for (const auto [first, second] : couplers) {
        if (std::min(first, second) < 0 || std::max(first, second) >= num_qubits)
            throw std::invalid_argument("a coupler joins a qubit that is not in the graph");
        if (first == second) continue;
        lists[first].push_back(second);
        lists[second].push_back(first);
    }
    for (std::vector<Index>& list : lists) {
        std::sort(list.begin(), list.end());
        neighbours_.insert(neighbours_.end(), list.begin(), std::unique(list.begin(), list.end()));
        starts_.push_back(neighbours_.size());
    }
}

Layout::Layout(const WorkingGraph& graph)
    : graph_(&graph),
      owners_(graph.num_qubits(), kNobody),
      contacts_(graph.num_qubits()),
      parents_(graph.num_qubits(), kNobody) {
    for (Index qubit = 0; qubit < graph.num_qubits(); ++qubit)
        room_.push_back(static_cast<Index>(graph.neighbours(qubit).size()));
}

bool Layout::place(Span<Index> neighbours, Random& random) {
    if (is_full() || neighbours.size() > kMostNeighbours) return false;
    const Index root = neighbours.empty() ? roomy_qubit(random) : mark_contacts(neighbours);
    bool fits = root != kNobody;
    if (fits) {
        chain_ = {root};
        Mask missing = ((Mask{1} << neighbours.size()) - 1) & ~contacts_[root];
        while (fits && missing != 0) fits = extend(missing);
    }
    for (const Index qubit : marked_) contacts_[qubit] = 0;
    marked_.clear();
    if (!fits) return false;
    for (const Index qubit : chain_) {
        owners_[qubit] = num_bits();
        qubits_.push_back(qubit);
        for (const Index other : graph_->neighbours(qubit)) --room_[other];
    }
    starts_.push_back(qubits_.size());
    return true;
}

// Of some free qubits drawn at random, the one with most room to grow.
Index Layout::roomy_qubit(Random& random) const {
    Index best = kNobody;
    for (int draw = 0; draw < kSeedDraws; ++draw) {
        auto qubit = static_cast<Index>(random.below(owners_.size()));
        while (owners_[qubit] != kNobody) qubit = qubit + 1 == graph_->num_qubits() ? 0 : qubit + 1;
        if (best == kNobody || room_[qubit] > room_[best]) best = qubit;
    }
    return best;
}

// Returns the free qubit with most contacts, or kNobody if a neighbour is walled in.
Index Layout::mark_contacts(Span<Index> neighbours) {
    for (std::size_t k = 0; k < neighbours.size(); ++k) {
        bool is_open = false;
        for (const Index qubit : chain(neighbours[k])) {
            if (room_[qubit] == 0) continue;
            is_open = true;
            for (const Index other : graph_->neighbours(qubit)) {
                if (owners_[other] != kNobody) continue;
                if (contacts_[other] == 0) marked_.push_back(other);
                contacts_[other] |= Mask{1} << k;
            }
            work_ += kWorkPerCoupler * static_cast<double>(graph_->neighbours(qubit).size());
        }
        if (!is_open) return kNobody;
    }
    Index root = kNobody;
    // Of equals the most hemmed in, which keeps the layout tight.
    std::pair<std::size_t, Index> most;
    for (const Index qubit : marked_) {
        const std::pair merit(count_bits(contacts_[qubit]), -room_[qubit]);
        if (merit <= most) continue;
        most = merit;
        root = qubit;
    }
    return root;
}

// Adds the shortest path to a qubit that touches a missing neighbour, and of those the one that
// touches most.
bool Layout::extend(Mask& missing) {
    queue_ = chain_;
    for (const Index qubit : chain_) parents_[qubit] = qubit;
    Index best = kNobody;
    std::pair<std::size_t, Index> most;
    const std::size_t reach = std::min(kLongestQubitChain - chain_.size(), kLongestHop);
    for (std::size_t depth = 0, head = 0; depth < reach && best == kNobody; ++depth) {
        for (const std::size_t end = queue_.size(); head < end; ++head) {
            const Span<Index> others = graph_->neighbours(queue_[head]);
            work_ += kWorkPerCoupler * static_cast<double>(others.size());
            for (const Index other : others) {
                if (owners_[other] != kNobody || parents_[other] != kNobody) continue;
                parents_[other] = queue_[head];
                queue_.push_back(other);
                if ((contacts_[other] & missing) == 0) continue;
                const std::pair merit(count_bits(contacts_[other] & missing), room_[other]);
                if (merit <= most) continue;
                most = merit;
                best = other;
            }
        }
    }
    for (Index qubit = best; best != kNobody && parents_[qubit] != qubit; qubit = parents_[qubit]) {
        chain_.push_back(qubit);
        missing &= ~contacts_[qubit];
    }
    for (const Index qubit : queue_) parents_[qubit] = kNobody;
    return best != kNobody;
}

}  // namespace poset
