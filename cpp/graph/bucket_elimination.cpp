#include "graph/bucket_elimination.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <unordered_map>
#include <utility>

#include "graph/constants.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

constexpr std::size_t kBlockBits = 8;

double entry_cost(std::size_t tables) {
    return kWorkPerTableEntry + kWorkPerTableRead * static_cast<double>(tables);
}

// A function of some places in the order. Bit k of an entry's number is the value of scope[k].
struct Table {
    std::vector<Index> scope;  // ascending
    std::vector<FixedPoint> entries;
};

// The best value of a member for each state of its scope.
struct Choice {
    std::vector<Index> scope;
    std::vector<bool> values;
};

// The sums of all subsets of terms[begin, end), each with `base` added.
template <class T>
void sum_subsets(const std::vector<T>& terms, std::size_t begin, std::size_t end, T base,
                 std::vector<T>& sums) {
    sums.resize(std::size_t{1} << (end - begin));
    sums[0] = base;
    for (std::size_t k = begin, size = 1; k < end; ++k, size *= 2) {
        for (std::size_t subset = 0; subset < size; ++subset) {
            sums[size + subset] = sums[subset] + terms[k];
        }
    }
}

// A sum over the set bits of a number, looked up in two small tables in place of one large one.
template <class T>
struct SubsetSums {
    SubsetSums(const std::vector<T>& terms, T base) {
        const std::size_t split = std::min(terms.size(), kBlockBits);
        sum_subsets(terms, 0, split, base, low);
        sum_subsets(terms, split, terms.size(), T(), high);
    }

    std::vector<T> low;
    std::vector<T> high;
};

// Members have the places 0, 1, ... in their order, and the neighbours but the first follow.
class BucketElimination {
  public:
    BucketElimination(const SpinGraph& graph, Span<Index> order, Minima& minima, Budget& budget,
                      Execution& execution)
        : graph_(&graph),
          order_(order),
          minima_(&minima),
          budget_(&budget),
          execution_(&execution),
          buckets_(order.size()) {
        for (Index place = 0; place < size(); ++place) places_.emplace(order[place], place);
        std::vector<Index>& neighbors = minima.neighbors;
        neighbors.clear();
        for (const Index member : order) {
            for (const Arc& arc : graph.arcs_of(member)) {
                if (places_.emplace(arc.to, kHeld).second) neighbors.push_back(arc.to);
            }
        }
        POSET_ASSERT(std::size_t{1} << neighbors.size() <= 2 * Minima::kStates);
        std::sort(neighbors.begin(), neighbors.end(), std::greater<>());
        for (std::size_t k = 1; k < neighbors.size(); ++k) {
            places_[neighbors[k]] = size() + static_cast<Index>(k) - 1;
        }
    }

    bool run() {
        minima_->energies = {};
        for (Index place = 0; place < size(); ++place) {
            std::vector<Index> scope = scope_of(place);
            if (!fits_in_memory(place, scope.size())) return false;
            pass_on(minimize_over(place, std::move(scope)));
        }
        trace_back();
        return true;
    }

  private:
    static constexpr Index kHeld = -1;

    Index size() const { return static_cast<Index>(order_.size()); }

    // Whether the memory limit allows a member's table. It and the choices replace the tables in
    // the member's bucket.
    bool fits_in_memory(Index place, std::size_t scope_size) {
        const double entries = std::ldexp(1, static_cast<int>(scope_size));
        bytes_ += entries * (sizeof(FixedPoint) + 1.0 / 8);
        const double lookups =
            std::min(entries, 1.0 * (1 << kBlockBits)) + entries / (1 << kBlockBits);
        const auto tables = static_cast<double>(buckets_[place].size());
        if (bytes_ + tables * lookups * sizeof(std::size_t) > kMostTableBytes) return false;
        for (const Table& table : buckets_[place]) {
            bytes_ -= static_cast<double>(table.entries.size() * sizeof(FixedPoint));
        }
        return true;
    }

    void trace_back() {
        std::vector<std::uint8_t>& values = minima_->best_values;
        values.assign(order_.size(), 0);
        values.insert(values.end(), {0b1010, 0b1100});
        for (Index place = size() - 1; place >= 0; --place) {
            const Choice& choice = choices_[place];
            for (std::size_t state = 0; state < Minima::kStates; ++state) {
                std::size_t entry = 0;
                for (std::size_t k = 0; k < choice.scope.size(); ++k) {
                    entry |= static_cast<std::size_t>(values[choice.scope[k]] >> state & 1) << k;
                }
                if (choice.values[entry]) values[place] |= 1U << state;
            }
        }
        values.resize(order_.size());
    }

    std::vector<Index> scope_of(Index place) const {
        std::vector<Index> scope;
        for (const Arc& arc : graph_->arcs_of(order_[place])) {
            if (places_.at(arc.to) > place) scope.push_back(places_.at(arc.to));
        }
        for (const Table& table : buckets_[place]) {
            scope.insert(scope.end(), table.scope.begin() + 1, table.scope.end());
        }
        std::sort(scope.begin(), scope.end());
        scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
        return scope;
    }

    static std::size_t bit_of(const std::vector<Index>& scope, Index place) {
        return std::lower_bound(scope.begin(), scope.end(), place) - scope.begin();
    }

    // The field on a member from the held neighbour and from its scope.
    SubsetSums<FixedPoint> fields_on(Index place, const std::vector<Index>& scope) const {
        std::vector<FixedPoint> changes(scope.size());
        FixedPoint base;
        for (const Arc& arc : graph_->arcs_of(order_[place])) {
            const Index other = places_.at(arc.to);
            if (other == kHeld) base += arc.weight;
            if (other < place) continue;
            base -= arc.weight;
            changes[bit_of(scope, other)] = arc.weight.twice();
        }
        return {changes, base};
    }

    // Where each state of `scope` lies in a table, with that table's first place at -1.
    static SubsetSums<std::size_t> entries_in(const Table& table, const std::vector<Index>& scope) {
        std::vector<std::size_t> strides(scope.size());
        for (std::size_t k = 1; k < table.scope.size(); ++k) {
            strides[bit_of(scope, table.scope[k])] = std::size_t{1} << k;
        }
        return {strides, 0};
    }

    Table minimize_over(Index place, std::vector<Index> scope) {
        Table result{std::move(scope), {}};
        const std::vector<Table> tables = std::move(buckets_[place]);
        const SubsetSums<FixedPoint> fields = fields_on(place, result.scope);
        std::vector<SubsetSums<std::size_t>> entries;
        entries.reserve(tables.size());
        for (const Table& table : tables) entries.push_back(entries_in(table, result.scope));

        const std::size_t block = fields.low.size();
        result.entries.resize(block * fields.high.size());
        Choice choice{result.scope, std::vector<bool>(result.entries.size())};
        budget_->spend(kWorkPerBucket);
        for (std::size_t high = 0; high < fields.high.size(); ++high) {
            execution_->checkpoint(num_blocks_++);
            budget_->spend(entry_cost(tables.size()) * static_cast<double>(block));
            for (std::size_t low = 0; low < block; ++low) {
                FixedPoint down = fields.low[low] + fields.high[high];
                FixedPoint up = -down;
                for (std::size_t k = 0; k < tables.size(); ++k) {
                    const std::size_t entry = entries[k].low[low] + entries[k].high[high];
                    down += tables[k].entries[entry];
                    up += tables[k].entries[entry + 1];
                }
                result.entries[high * block + low] = std::min(down, up);
                choice.values[high * block + low] = up < down;
            }
        }
        choices_.push_back(std::move(choice));
        return result;
    }

    // A table goes into the bucket of the first member in its scope. If there is none, it is part
    // of the answer.
    void pass_on(Table table) {
        if (!table.scope.empty() && table.scope[0] < size()) {
            buckets_[table.scope[0]].push_back(std::move(table));
            return;
        }
        for (std::size_t state = 0; state < Minima::kStates; ++state) {
            std::size_t entry = 0;
            for (std::size_t k = 0; k < table.scope.size(); ++k) {
                entry |= (state >> (table.scope[k] - size()) & 1) << k;
            }
            minima_->energies[state] += table.entries[entry];
        }
    }

    const SpinGraph* graph_;
    Span<Index> order_;
    Minima* minima_;
    Budget* budget_;
    Execution* execution_;
    std::size_t num_blocks_ = 0;
    std::unordered_map<Index, Index> places_;
    std::vector<std::vector<Table>> buckets_;
    std::vector<Choice> choices_;
    double bytes_ = 0;
};

}  // namespace

double bucket_cost(std::size_t bag_size, std::size_t tables) {
    return kWorkPerBucket + std::ldexp(entry_cost(tables), static_cast<int>(bag_size));
}

void minimize(const SpinGraph& graph, Index vertex, Minima& minima) {
    const Span<Arc> arcs = graph.arcs_of(vertex);
    minima.neighbors.clear();
    for (const Arc& arc : arcs) minima.neighbors.push_back(arc.to);
    std::sort(minima.neighbors.begin(), minima.neighbors.end(), std::greater<>());
    std::array<FixedPoint, Minima::kStates> fields;
    for (const Arc& arc : arcs) {
        const auto k = std::count_if(arcs.begin(), arcs.end(),
                                     [&](const Arc& other) { return other.to > arc.to; });
        for (std::size_t state = 0; state < Minima::kStates; ++state) {
            fields[state] += arc.weight.negated_if(((2 * state + 1) >> k & 1) == 0);
        }
    }
    minima.best_values.assign(1, 0);
    for (std::size_t state = 0; state < Minima::kStates; ++state) {
        minima.energies[state] = -fields[state].magnitude();
        if (fields[state].is_positive()) minima.best_values[0] |= 1U << state;
    }
}

bool minimize(const SpinGraph& graph, Span<Index> order, Minima& minima, Budget& budget,
              Execution& execution) {
    return BucketElimination(graph, order, minima, budget, execution).run();
}

}  // namespace poset
