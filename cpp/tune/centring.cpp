#include "tune/centring.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "tune/constants.hpp"

namespace poset {
namespace {

constexpr Edge kNoEdge = std::numeric_limits<Edge>::max();

// Whether at most one of a row's items can be 1.
bool is_exclusive(const TunedRow& row) {
    const auto is_unit = [](const Weight& weight) { return weight.value == 1; };
    return row.high() <= 1 && std::all_of(row.weights().begin(), row.weights().end(), is_unit);
}

class Centring {
  public:
    Centring(const Problem& problem, Span<TunedRow> rows)
        : problem_(&problem),
          rows_(rows),
          equalities_(problem.num_variables()),
          exclusive_rows_(problem.num_variables()),
          blocks_(problem.num_variables()),
          excluded_by_(problem.num_variables(), -1),
          coupled_(rows.size()),
          excluded_(rows.size()) {
        for (Index row = 0; row < static_cast<Index>(rows.size()); ++row) {
            if (rows[row].ceiling().is_soft) continue;
            const bool excludes = is_exclusive(rows[row]);
            for (const Weight& weight : rows[row].weights()) {
                if (rows[row].low() == rows[row].high()) equalities_[weight.index].push_back(row);
                if (excludes) exclusive_rows_[weight.index].push_back(row);
            }
        }
    }

    std::optional<Terms> run(Execution& execution) {
        if (!is_affordable()) return std::nullopt;
        // Each variable's earlier partners, in the objective or in a dense block.
        std::vector<std::vector<Index>> partners(blocks_.size());
        for (const Index item : problem_->items()) {
            execution.checkpoint(item);
            if (!problem_->couplings(item).empty()) find_blocks(item, partners);
        }
        const auto is_empty = [](const std::vector<Index>& own) { return own.empty(); };
        if (std::all_of(blocks_.begin(), blocks_.end(), is_empty)) return std::nullopt;
        lay_out(partners, execution);
        // Gauss-Seidel: the blocks overlap, so each is centred a few times.
        std::vector<Edge> edge_to(blocks_.size(), kNoEdge);
        for (int pass = 0; pass < kCentringPasses; ++pass) {
            for (const Index item : problem_->items()) {
                if (blocks_[item].empty()) continue;
                execution.checkpoint();
                for (const Edge edge : edges_[item]) edge_to[other_end(edge, item)] = edge;
                for (const Index row : blocks_[item]) centre_block(item, rows_[row], edge_to);
                for (const Edge edge : edges_[item]) edge_to[other_end(edge, item)] = kNoEdge;
            }
        }
        return without_zeros();
    }

  private:
    // Each coupling is read once for each equality of its variables.
    bool is_affordable() const {
        double reads = 0;
        for (const Index item : problem_->items())
            reads +=
                static_cast<double>(problem_->couplings(item).size() * equalities_[item].size());
        return reads > 0 && reads <= kMostCentringReadsPerTerm * problem_->num_terms();
    }

    Index other_end(Edge edge, Index item) const {
        return terms_.rows[edge] + terms_.columns[edge] - item;
    }

    void find_blocks(Index item, std::vector<std::vector<Index>>& partners) {
        std::vector<Index> touched;
        const auto count = [&](Index other, std::vector<std::size_t>& counts) {
            for (const Index row : equalities_[other]) {
                if (coupled_[row] + excluded_[row] == 0) touched.push_back(row);
                ++counts[row];
            }
        };
        const auto exclude = [&](Index other) {
            if (std::exchange(excluded_by_[other], item) != item) count(other, excluded_);
        };
        exclude(item);
        for (const Index row : exclusive_rows_[item]) {
            for (const Weight& other : rows_[row].weights()) exclude(other.index);
        }
        for (const Weight& other : problem_->couplings(item)) {
            if (excluded_by_[other.index] == item) continue;
            count(other.index, coupled_);
            if (other.index < item) partners[item].push_back(other.index);
        }
        for (const Index row : touched) {
            const std::size_t size = rows_[row].weights().size() - std::exchange(excluded_[row], 0);
            const auto coupled = static_cast<double>(std::exchange(coupled_[row], 0));
            if (coupled < 2 || coupled < kDenseBlock * static_cast<double>(size)) continue;
            blocks_[item].push_back(row);
            if (coupled == static_cast<double>(size)) continue;
            for (const Weight& other : rows_[row].weights()) {
                if (excluded_by_[other.index] != item)
                    partners[std::max(item, other.index)].push_back(std::min(item, other.index));
            }
        }
    }

    void lay_out(std::vector<std::vector<Index>>& partners, Execution& execution) {
        const Terms& objective = problem_->objective();
        terms_.linear = objective.linear;
        terms_.offset = objective.offset;
        edges_.resize(partners.size());
        std::vector<double> biases(partners.size());
        for (const Index item : problem_->items()) {
            execution.checkpoint(item);
            std::vector<Index> own = std::move(partners[item]);
            std::sort(own.begin(), own.end());
            own.erase(std::unique(own.begin(), own.end()), own.end());
            for (const auto [other, bias] : problem_->couplings(item)) biases[other] = bias;
            for (const Index other : own) {
                edges_[item].push_back(static_cast<Edge>(terms_.biases.size()));
                edges_[other].push_back(static_cast<Edge>(terms_.biases.size()));
                terms_.add_coupling(item, other, biases[other]);
            }
            for (const Weight& other : problem_->couplings(item)) biases[other.index] = 0;
        }
        const double typical = typical_magnitude({objective.biases});
        grid_ = std::ldexp(1, std::ilogb(typical) - kBitsInACentredBias);
    }

    // Adds the best multiple of the item times the row's residual. It is rounded to a grid, so
    // that an objective of integers stays exact and gets no tiny couplings.
    void centre_block(Index item, const TunedRow& row, Span<Edge> edge_to) {
        double product = 0;
        double norm = 0;
        double own_weight = 0;
        for (const auto [other, weight] : row.weights()) {
            if (other == item) own_weight = weight;
            if (edge_to[other] == kNoEdge) continue;
            product += weight * terms_.biases[edge_to[other]];
            norm += weight * weight;
        }
        const double grid = std::ldexp(grid_, -std::ilogb(row.unit()));
        const double multiple = -grid * std::round(product / norm / grid);
        terms_.linear[item] += multiple * (own_weight - row.high());
        for (const auto [other, weight] : row.weights()) {
            if (edge_to[other] != kNoEdge) terms_.biases[edge_to[other]] += multiple * weight;
        }
    }

    Terms without_zeros() {
        Terms kept{std::move(terms_.linear), {}, {}, {}, terms_.offset};
        for (std::size_t edge = 0; edge < terms_.biases.size(); ++edge) {
            if (terms_.biases[edge] != 0)
                kept.add_coupling(terms_.rows[edge], terms_.columns[edge], terms_.biases[edge]);
        }
        return kept;
    }

    const Problem* problem_;
    Span<TunedRow> rows_;
    // Rows, for each variable.
    std::vector<std::vector<Index>> equalities_;
    std::vector<std::vector<Index>> exclusive_rows_;
    std::vector<std::vector<Index>> blocks_;
    // While one item's blocks are found: its mark on itself and the items that it excludes, and for
    // each equality how many of those and of its other partners it holds.
    std::vector<Index> excluded_by_;
    std::vector<std::size_t> coupled_;
    std::vector<std::size_t> excluded_;
    Terms terms_;
    std::vector<std::vector<Edge>> edges_;  // of each variable, in `terms_`
    double grid_ = 0;
};

}  // namespace

std::optional<Terms> centre_objective(const Problem& problem, Span<TunedRow> rows,
                                      Execution& execution) {
    return Centring(problem, rows).run(execution);
}

}  // namespace poset
