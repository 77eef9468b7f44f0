// From a sub-model to the Ising model on its qubits, and from the qubits' reads back to bits.
#pragma once

#include <optional>
#include <vector>

#include "decompose/sub_model.hpp"

namespace poset {

// The biases that a chip accepts.
struct Ranges {
    double field = 1;          // in magnitude
    double ferromagnetic = 1;  // the magnitude of a negative coupling
    double antiferromagnetic = 1;
    double total = Magnitudes::kInfinity;  // of one qubit's couplings of either sign
};

// The sub-model as it stands, in binary form. Its couplings are not sorted.
Terms logical_terms(const SubModel& sub);

// The variables are the layout's qubits, in its order. Without a `chain_strength`, each chain gets
// one to suit its couplings, and each connected part is scaled to fill the ranges. With one, the
// biases keep the model's units.
Terms embed(const SubModel& sub, const Ranges& ranges, std::optional<double> chain_strength);

struct Unembedded {
    std::vector<Value> reads;           // end to end
    std::vector<double> shares_broken;  // of the chains, in each read
};

// By majority vote. In a tie the move is not made.
Unembedded unembed(const Layout& layout, Span<Value> reads);

}  // namespace poset
