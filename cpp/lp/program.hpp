// The linear relaxation: minimise costs . x + sum of curve_k(row_k . x), for 0 <= x <= 1.
//
// Each curve is convex and piecewise linear. A square's curve joins values that the square can
// take. A coupling a x y has McCormick's: a max(0, x + y - 1) if it is positive, and otherwise
// a x + |a| max(0, x - y). The program only guides the choice of multipliers, so it may be rough.
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "support/budget.hpp"

namespace poset {

struct Knot {
    double position;
    double height;
    double slope;  // up to the next knot, and infinite at the last
};

class Program {
  public:
    // A square's slack bits get no columns. Their range is a flat piece of its curve.
    Program(const Problem& problem, Execution& execution);

    Index num_columns() const { return static_cast<Index>(costs_.size()); }
    Index num_rows() const { return static_cast<Index>(row_starts_.size() - 1); }
    std::size_t num_entries() const { return entries_.size(); }

    // The columns that have a cost or an entry.
    const std::vector<Index>& used_columns() const { return used_columns_; }
    const std::vector<double>& costs() const { return costs_; }

    // The squares come first and the couplings after them, each in the problem's order.
    Span<Weight> row(Index k) const {
        return {entries_.data() + row_starts_[k], row_starts_[k + 1] - row_starts_[k]};
    }
    // It spans every value of the row.
    Span<Knot> curve(Index k) const {
        return {knots_.data() + knot_starts_[k], knot_starts_[k + 1] - knot_starts_[k]};
    }

  private:
    void add_penalty(const Row& row, const Problem& problem);
    void add_coupling(Index row, Index column, double bias);
    void end_row();

    std::vector<Index> used_columns_;
    std::vector<double> costs_;
    std::vector<std::size_t> row_starts_{0};
    std::vector<Weight> entries_;
    std::vector<std::size_t> knot_starts_{0};
    std::vector<Knot> knots_;
};

struct Solution {
    std::vector<double> primal;       // for each column
    std::vector<double> multipliers;  // for each row: the slope of its curve at the optimum
};

// No answer is trusted, not even the kernel's own.
class ProgramSolver {
  public:
    virtual ~ProgramSolver() = default;

    // Goes on from the last call. It may stop once the value passes `cutoff`. The solution has the
    // right sizes before and after.
    virtual void solve(const Domain& domain, double cutoff, Budget& budget, Solution& solution) = 0;
};

}  // namespace poset
