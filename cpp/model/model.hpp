// The model while it is being reduced. Rules read it and propose; only the model applies.
//
// The input arrays are never written. The model records what became of each coupling and
// variable, and keeps for each variable and value an exact `floor`: the least, over all states
// of the others, by which that value costs more than the opposite one. In binary form
//
//     floor(i, 1) = a[i] + (the negative a[i,k]),    floor(i, 0) = -a[i] - (the positive a[i,k]).
//
// Every change raises floors and lowers none.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "model/adjacency.hpp"
#include "model/terms.hpp"
#include "support/exact_sum.hpp"
#include "support/execution.hpp"

namespace poset {

// A coupling to be made linear by a penalty on one corner, which some optimum avoids.
struct Exclusion {
    Edge edge;
    Corner corner;
};

class Model {
  public:
    // `terms` must outlive the model. Throws overflow_error for biases that cannot be summed.
    Model(const TermsView& terms, Execution& execution);

    const TermsView& terms() const { return terms_; }
    Span<Edge> row_starts() const { return row_starts_; }
    Index num_variables() const { return terms_.num_variables(); }

    // Of the input: the couplings alone, and the couplings with the linear biases.
    const Magnitudes& coupling_sizes() const { return coupling_sizes_; }
    const Magnitudes& sizes() const { return sizes_; }
    bool has_both_signs() const { return has_both_signs_; }

    // Whether plain sums over a few rows of this model are free of rounding.
    bool sums_are_exact() const { return sizes_.is_exact(16 * sizes_.total); }

    Span<std::uint8_t> fates() const { return fates_; }  // zero for a live coupling
    bool is_live(Edge edge) const { return fates_[edge] == kLive; }
    static Corner corner_of(std::uint8_t fate) { return {(fate & 2) != 0, (fate & 1) != 0}; }
    std::optional<Corner> excluded_corner(Edge edge) const {
        if (fates_[edge] < kExcluded) return std::nullopt;
        return corner_of(fates_[edge]);
    }
    Index degree(Index variable) const { return degrees_[variable]; }
    Span<Value> values() const { return values_; }
    const ExactSum& floor(Index variable, bool value) const {
        return floors_[slot(variable, value)];
    }

    std::size_t num_live_couplings() const { return num_nonzero_ - log_.size(); }
    std::size_t num_coupled_variables() const { return num_coupled_; }
    std::size_t num_excluded() const { return num_excluded_; }
    std::size_t num_fixed() const { return num_fixed_; }

    // The ends of every coupling removed so far, in order. Each reader keeps its own position.
    Span<Pair> log() const { return log_; }

    // Built on first use. Rows may still hold removed couplings.
    const Adjacency& adjacency(Execution& execution);

    // Clears a row of removed couplings once they are half of it.
    void tidy_row(Index variable);

    // The corner must be one that the coupling favours: unequal values if it is positive.
    void linearize(Exclusion exclusion);
    void fix(Index variable, bool value, Execution& execution);

  private:
    static constexpr std::uint8_t kLive = 0;
    static constexpr std::uint8_t kGone = 1;      // zero from the start, or beside a fixed variable
    static constexpr std::uint8_t kExcluded = 4;  // the two low bits hold the corner

    static std::size_t slot(Index variable, bool value) {
        return 2 * static_cast<std::size_t>(variable) + (value ? 1 : 0);
    }

    template <class RowSums>
    void sum_rows(double splitter, Execution& execution);
    void record_removal(Index first, Index second);

    TermsView terms_;
    std::vector<Edge> row_starts_;
    Magnitudes coupling_sizes_;
    Magnitudes sizes_;
    bool has_both_signs_ = false;
    std::vector<std::uint8_t> fates_;
    std::vector<Index> degrees_;
    std::vector<Value> values_;
    std::vector<ExactSum> floors_;
    std::vector<Pair> log_;
    std::optional<Adjacency> adjacency_;
    std::size_t num_nonzero_ = 0;
    std::size_t num_coupled_ = 0;
    std::size_t num_excluded_ = 0;
    std::size_t num_fixed_ = 0;
};

}  // namespace poset
