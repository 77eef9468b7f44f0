#include "decompose/reads.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>
#include <vector>

#include "support/disjoint_sets.hpp"

namespace poset {
namespace {

struct Cluster {
    double energy = 0;  // in the sub-model
    std::vector<Index> bits;
};

// Of two chosen moves in conflict, the one that joined the sub-model first stays.
void settle_conflicts(const SubModel& sub, State& read) {
    for (const SubModel::Coupling& own : sub.couplings) {
        if (own.is_conflict && read[own.second] != 0) read[own.first] = 0;
    }
}

// A read's energy in each group of bits. `groups` names each bit's group by one of its bits.
std::vector<double> energies_by(const std::vector<Index>& groups, const SubModel& sub,
                                const State& read) {
    std::vector<double> energies(read.size());
    for (Index bit = 0; bit < sub.num_bits(); ++bit)
        energies[groups[bit]] += sub.linear[bit] * read[bit];
    for (const SubModel::Coupling& own : sub.couplings)
        energies[groups[own.first]] += own.bias * (read[own.first] & read[own.second]);
    return energies;
}

// The connected components of the bits that are 1.
std::vector<Index> components(const SubModel& sub, const State& is_in) {
    DisjointSets sets(is_in.size());
    for (const SubModel::Coupling& own : sub.couplings) {
        if (is_in[own.first] != 0 && is_in[own.second] != 0) sets.join(own.first, own.second);
    }
    std::vector<Index> groups(is_in.size());
    for (Index bit = 0; bit < sub.num_bits(); ++bit) groups[bit] = sets.find(bit);
    return groups;
}

State best_of_each_part(const SubModel& sub, Span<Value> reads, Execution& execution) {
    const std::size_t width = sub.moves.size();
    const std::vector<Index> parts = components(sub, State(width, 1));
    std::vector<double> least(width, Magnitudes::kInfinity);
    State best(width);
    for (const Value* values = reads.begin(); values != reads.end(); values += width) {
        execution.checkpoint();
        State read(values, values + width);
        settle_conflicts(sub, read);
        const std::vector<double> energies = energies_by(parts, sub, read);
        for (std::size_t bit = 0; bit < width; ++bit) {
            if (energies[parts[bit]] < least[parts[bit]]) best[bit] = read[bit];
        }
        for (std::size_t part = 0; part < width; ++part)
            least[part] = std::min(least[part], energies[part]);
    }
    return best;
}

// Those that do not raise the sub-model's energy, best first.
std::vector<Cluster> gainful_clusters(const SubModel& sub, const State& read) {
    const std::vector<Index> groups = components(sub, read);
    const std::vector<double> energies = energies_by(groups, sub, read);
    std::vector<Cluster> clusters(read.size());
    for (Index bit = 0; bit < sub.num_bits(); ++bit) {
        if (read[bit] == 0 || energies[groups[bit]] > 0) continue;
        clusters[groups[bit]].energy = energies[groups[bit]];
        clusters[groups[bit]].bits.push_back(bit);
    }
    const auto is_empty = [](const Cluster& own) { return own.bits.empty(); };
    clusters.erase(std::remove_if(clusters.begin(), clusters.end(), is_empty), clusters.end());
    std::stable_sort(clusters.begin(), clusters.end(),
                     [](const Cluster& a, const Cluster& b) { return a.energy < b.energy; });
    return clusters;
}

// Makes the flips, unless they break a constraint or cost more than the rebate.
void try_flips(Walk& walk, Span<Index> flips, double rebate, const Tariff& tariff, Shifts& adder) {
    std::vector<Weight> shifts;
    adder.append(walk, flips, shifts);
    Change change;
    for (const auto [row, shift] : shifts)
        walk.add_change(change, row, walk.activity(row), walk.activity(row) + shift);
    if (tariff.forbids(change)) return;
    for (const Index item : flips) {
        change.cost += walk.slope(item);
        walk.flip(item);
    }
    if (tariff(change) <= rebate) return;
    for (const Index item : flips) walk.flip(item);
}

}  // namespace

void apply_reads(Walk& walk, const MovePool& pool, const SubModel& sub, Span<Value> reads,
                 Execution& execution) {
    if (sub.moves.empty() || reads.size() % sub.moves.size() != 0)
        throw std::invalid_argument("each bit needs one value");
    const State before = walk.state();
    const auto has_moved = [&](Index item) { return walk.state()[item] != before[item]; };
    Shifts adder(walk.problem());
    for (const Cluster& cluster : gainful_clusters(sub, best_of_each_part(sub, reads, execution))) {
        std::vector<Index> flips;
        double rebate = 0;
        for (const Index bit : cluster.bits) {
            const Span<Index> items = pool.items(sub.moves[bit]);
            // Another block may have got there first.
            if (std::any_of(items.begin(), items.end(), has_moved)) continue;
            flips.insert(flips.end(), items.begin(), items.end());
            rebate += sub.rebates[bit];
        }
        try_flips(walk, flips, rebate, pool.tariff(), adder);
    }
}

}  // namespace poset
