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

// Tries clusters on the whole model.
class Applier {
  public:
    Applier(Walk& walk, const MovePool& pool, const SubModel& sub)
        : walk_(&walk), pool_(&pool), sub_(&sub), adder_(walk.problem()), before_(walk.state()) {}

    // Where the sub-model has promised too much, the cluster may still pay without its worst moves.
    void try_cluster(std::vector<Index> bits) {
        const auto is_stale = [&](Index bit) { return has_moved(bit); };
        bits.erase(std::remove_if(bits.begin(), bits.end(), is_stale), bits.end());
        total_ = {};
        for (const Index bit : bits) toggle(bit);
        if (pays()) return;
        std::stable_sort(bits.begin(), bits.end(),
                         [&](Index a, Index b) { return sub_->linear[a] > sub_->linear[b]; });
        for (const Index bit : bits) {
            const double price = pool_->tariff()(total_);
            toggle(bit);
            if (pool_->tariff()(total_) >= price) toggle(bit);
        }
        if (pays()) return;
        for (const Index bit : bits) {
            if (has_moved(bit)) toggle(bit);
        }
    }

  private:
    // Before a cluster is tried, this means that another block has got there first.
    bool has_moved(Index bit) const {
        const Span<Index> items = pool_->items(sub_->moves[bit]);
        return std::any_of(items.begin(), items.end(),
                           [&](Index item) { return walk_->state()[item] != before_[item]; });
    }

    bool pays() const { return !pool_->tariff().forbids(total_) && pool_->tariff()(total_) <= 0; }

    // Makes a move, or takes it back.
    void toggle(Index bit) {
        const Span<Index> items = pool_->items(sub_->moves[bit]);
        total_.cost += has_moved(bit) ? sub_->rebates[bit] : -sub_->rebates[bit];
        shifts_.clear();
        adder_.append(*walk_, items, shifts_);
        for (const auto [row, shift] : shifts_)
            walk_->add_change(total_, row, walk_->activity(row), walk_->activity(row) + shift);
        for (const Index item : items) {
            total_.cost += walk_->slope(item);
            walk_->flip(item);
        }
    }

    Walk* walk_;
    const MovePool* pool_;
    const SubModel* sub_;
    Shifts adder_;
    State before_;
    Change total_;  // of this cluster's moves that stand made
    std::vector<Weight> shifts_;
};

}  // namespace

void apply_reads(Walk& walk, const MovePool& pool, const SubModel& sub, Span<Value> reads,
                 Execution& execution) {
    if (sub.moves.empty() || reads.size() % sub.moves.size() != 0)
        throw std::invalid_argument("each bit needs one value");
    Applier applier(walk, pool, sub);
    for (Cluster& cluster : gainful_clusters(sub, best_of_each_part(sub, reads, execution)))
        applier.try_cluster(std::move(cluster.bits));
}

}  // namespace poset
