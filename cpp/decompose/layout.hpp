// A minor-embedding that grows with its model, one chain at a time.
//
// A new chain is a Steiner tree, found greedily: it starts at the free qubit that touches most of
// its neighbours' chains, and takes the shortest way through free qubits to each of the others.
// No chain is ever moved. A bit that finds no room is left out of the model instead.
#pragma once

#include <cstdint>
#include <vector>

#include "support/random.hpp"
#include "support/types.hpp"

namespace poset {

class WorkingGraph {
  public:
    // Throws invalid_argument for a coupler that names no qubit. Repeats and loops are dropped.
    WorkingGraph(Index num_qubits, Span<Pair> couplers);

    Index num_qubits() const { return static_cast<Index>(starts_.size() - 1); }
    Span<Index> neighbours(Index qubit) const {
        return {neighbours_.data() + starts_[qubit], starts_[qubit + 1] - starts_[qubit]};
    }

  private:
    std::vector<std::size_t> starts_;
    std::vector<Index> neighbours_;
};

class Layout {
  public:
    static constexpr Index kNobody = -1;

    // `graph` must outlive this.
    explicit Layout(const WorkingGraph& graph);

    // Gives the next bit a chain that touches those of these earlier bits, if there is room.
    bool place(Span<Index> neighbours, Random& random);

    const WorkingGraph& graph() const { return *graph_; }
    Index num_bits() const { return static_cast<Index>(starts_.size() - 1); }
    // The qubits in use, chain after chain.
    const std::vector<Index>& qubits() const { return qubits_; }
    Span<Index> chain(Index bit) const {
        return {qubits_.data() + starts_[bit], starts_[bit + 1] - starts_[bit]};
    }
    Index owner(Index qubit) const { return owners_[qubit]; }
    bool is_full() const { return qubits_.size() == owners_.size(); }
    double work() const { return work_; }  // so far, in Budget's units

  private:
    using Mask = std::uint64_t;  // has a bit for each neighbour of the chain that is growing

    Index roomy_qubit(Random& random) const;
    Index mark_contacts(Span<Index> neighbours);
    bool extend(Mask& missing);

    const WorkingGraph* graph_;
    std::vector<Index> owners_;
    std::vector<Index> room_;  // how many of a qubit's neighbours are free
    std::vector<Index> qubits_;
    std::vector<std::size_t> starts_{0};
    double work_ = 0;

    std::vector<Index> chain_;
    std::vector<Mask> contacts_;  // the neighbours' chains that each free qubit touches
    std::vector<Index> marked_;
    std::vector<Index> parents_;  // in the breadth-first search, or kNobody
    std::vector<Index> queue_;
};

}  // namespace poset
