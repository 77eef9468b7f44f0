#include "decompose/embed.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "decompose/constants.hpp"
#include "support/disjoint_sets.hpp"

namespace poset {
namespace {

// The sub-model's bits as spins.
struct Spin {
    double field = 0;
    double total = 0;  // of its couplings' magnitudes
    double norm = 0;   // the root of the sum of their squares
};

std::vector<Spin> spins_of(const SubModel& sub) {
    std::vector<Spin> spins;
    spins.reserve(sub.linear.size());
    for (const double bias : sub.linear) spins.push_back({bias / 2});
    for (const SubModel::Coupling& own : sub.couplings) {
        for (const Index bit : {own.first, own.second}) {
            spins[bit].field += own.bias / 4;
            spins[bit].total += std::abs(own.bias / 4);
            spins[bit].norm = std::hypot(spins[bit].norm, own.bias / 4);
        }
    }
    // A field that outweighs all its couplings decides its spin, and any excess only costs range.
    for (Spin& spin : spins) {
        if (spin.total > 0) spin.field = std::clamp(spin.field, -2 * spin.total, 2 * spin.total);
    }
    return spins;
}

// Its ends are positions among the layout's qubits.
struct Coupler {
    Index row;
    Index column;
    Index owner;  // the bit at `column`
};

// The couplers within a bit's chain, and from it to the chains of earlier bits.
std::vector<Coupler> earlier_couplers(const Layout& layout, Span<Index> positions, Index bit) {
    std::vector<Coupler> couplers;
    for (const Index qubit : layout.chain(bit)) {
        for (const Index other : layout.graph().neighbours(qubit)) {
            if (layout.owner(other) != Layout::kNobody && positions[other] < positions[qubit])
                couplers.push_back({positions[qubit], positions[other], layout.owner(other)});
        }
    }
    return couplers;
}

// Parts that no coupling joins may each have a scale of their own.
void scale_parts(Terms& terms, const Ranges& ranges) {
    const Index count = terms.view().num_variables();
    std::vector<double> positive(count);
    std::vector<double> negative(count);
    std::vector<double> units(count);
    DisjointSets parts(count);
    for (std::size_t edge = 0; edge < terms.biases.size(); ++edge) {
        const double bias = terms.biases[edge];
        parts.join(terms.rows[edge], terms.columns[edge]);
        for (const Index qubit : {terms.rows[edge], terms.columns[edge]}) {
            (bias > 0 ? positive : negative)[qubit] += std::abs(bias);
            units[qubit] = std::max(
                {units[qubit], bias / ranges.antiferromagnetic, -bias / ranges.ferromagnetic});
        }
    }
    for (Index qubit = 0; qubit < count; ++qubit) {
        double& unit = units[parts.find(qubit)];
        unit = std::max({unit, units[qubit], std::abs(terms.linear[qubit]) / ranges.field,
                         std::max(positive[qubit], negative[qubit]) / ranges.total});
    }
    const auto scale = [&](double& bias, Index qubit, double low, double high) {
        const double unit = units[parts.find(qubit)];
        if (unit > 0) bias = std::clamp(bias / unit, -low, high);  // against rounding
    };
    for (Index qubit = 0; qubit < count; ++qubit)
        scale(terms.linear[qubit], qubit, ranges.field, ranges.field);
    for (std::size_t edge = 0; edge < terms.biases.size(); ++edge)
        scale(terms.biases[edge], terms.rows[edge], ranges.ferromagnetic, ranges.antiferromagnetic);
}

}  // namespace

Terms logical_terms(const SubModel& sub) {
    Terms terms;
    terms.linear = sub.linear;
    for (const SubModel::Coupling& own : sub.couplings)
        terms.add_coupling(own.first, own.second, own.bias);
    return terms;
}

Terms embed(const SubModel& sub, const Ranges& ranges, std::optional<double> chain_strength) {
    if (!sub.layout) throw std::invalid_argument("the sub-model has no chains");
    const Layout& layout = *sub.layout;
    std::vector<Index> positions(layout.graph().num_qubits());
    for (std::size_t k = 0; k < layout.qubits().size(); ++k)
        positions[layout.qubits()[k]] = static_cast<Index>(k);
    const std::vector<Spin> spins = spins_of(sub);
    Terms terms;
    terms.spin = true;
    auto coupling = sub.couplings.begin();
    for (Index bit = 0; bit < sub.num_bits(); ++bit) {
        const Span<Index> chain = layout.chain(bit);
        terms.linear.insert(terms.linear.end(), chain.size(),
                            spins[bit].field / static_cast<double>(chain.size()));
        const std::vector<Coupler> couplers = earlier_couplers(layout, positions, bit);
        // Torque compensation, for each chain by its own couplings.
        const double strength = chain_strength.value_or(kChainStrength * spins[bit].norm);
        for (const Coupler& own : couplers) {
            if (own.owner == bit) terms.add_coupling(own.row, own.column, -strength);
        }
        for (; coupling != sub.couplings.end() && coupling->first == bit; ++coupling) {
            const auto joins = [&](const Coupler& own) { return own.owner == coupling->second; };
            const auto count = std::count_if(couplers.begin(), couplers.end(), joins);
            const double share = coupling->bias / 4 / static_cast<double>(count);
            for (const Coupler& own : couplers) {
                if (joins(own)) terms.add_coupling(own.row, own.column, share);
            }
        }
    }
    if (!chain_strength) scale_parts(terms, ranges);
    return terms;
}

Unembedded unembed(const Layout& layout, Span<Value> reads) {
    if (layout.qubits().empty() || reads.size() % layout.qubits().size() != 0)
        throw std::invalid_argument("each qubit needs one value");
    Unembedded result;
    for (const Value* values = reads.begin(); values != reads.end();) {
        double num_broken = 0;
        for (Index bit = 0; bit < layout.num_bits(); ++bit) {
            const auto length = static_cast<std::ptrdiff_t>(layout.chain(bit).size());
            const std::ptrdiff_t ones = std::count(values, values + length, 1);
            values += length;
            num_broken += ones > 0 && ones < length ? 1 : 0;
            result.reads.push_back(2 * ones > length ? 1 : 0);
        }
        result.shares_broken.push_back(num_broken / layout.num_bits());
    }
    return result;
}

}  // namespace poset
