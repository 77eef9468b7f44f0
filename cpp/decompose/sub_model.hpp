// A small quadratic model in which each bit says whether to make a move.
//
// With disjoint moves d_k, the objective at x + sum z_k d_k is exactly quadratic in the bits z, and
// an equality that each move keeps needs no penalty. Two moves that overlap, or that break a row
// together, are in *conflict*, and get a coupling that keeps them apart.
//
// On a chip, a dense model runs out of short chains long before it runs out of qubits. The rest of
// the chip then holds further *blocks*. No coupling joins two blocks, so each is a sub-model of its
// own at the same state, and reads.hpp sees to it that their answers do not clash.
#pragma once

#include <optional>
#include <vector>

#include "decompose/layout.hpp"
#include "decompose/move_pool.hpp"

namespace poset {

// What a sampler can hold.
struct Capacity {
    std::size_t most_bits = 0;
    const WorkingGraph* graph = nullptr;  // null if any bits may be coupled
};

struct SubModel {
    struct Coupling {
        Index first;  // the later bit
        Index second;
        double bias;
        bool is_conflict;
    };

    std::vector<Index> moves;  // of the pool, for each bit
    std::vector<double> linear;
    std::vector<double> rebates;      // the random part of each linear bias, with its sign reversed
    std::vector<Coupling> couplings;  // sorted by `first`
    std::optional<Layout> layout;     // if there is a working graph

    Index num_bits() const { return static_cast<Index>(moves.size()); }
};

// Takes the most promising moves, and those that interact with them, until the sampler is full.
// At a `temperature` above 0 the moves get random rebates, so that the least state may lead uphill.
SubModel choose_sub_model(const Walk& walk, const MovePool& pool, Capacity capacity,
                          double temperature, Random& random, Execution& execution);

}  // namespace poset
