#include "lp/external_simplex.hpp"

#include <algorithm>
#include <cmath>

#include "lp/constants.hpp"

namespace poset {
namespace {

class ExternalSimplex : public ProgramSolver {
  public:
    ExternalSimplex(const Program& program, const SimplexFactory& factory, Execution& execution)
        : scale_(typical_magnitude({program.costs()})), execution_(&execution) {
        for (Index row = 0; scale_ == 0 && row < program.num_rows(); ++row) {
            const Span<Knot> curve = program.curve(row);
            scale_ = std::max(-curve[0].slope, curve[curve.size() - 2].slope);
        }
        if (!(scale_ > 0)) scale_ = 1;
        LinearProgram linear;
        linear.num_binary = program.num_columns();
        for (const double cost : program.costs()) add_column(linear, cost, 1);
        for (Index row = 0; row < program.num_rows(); ++row) {
            execution.checkpoint(row);
            add_row(linear, program.row(row), program.curve(row));
        }
        simplex_ = factory(linear);
    }

    bool is_loaded() const { return simplex_ != nullptr; }

    void solve(const Domain& domain, double cutoff, Budget& budget, Solution& solution) override {
        do {
            execution_->checkpoint();
            simplex_->solve(domain, (cutoff - offset_) / scale_,
                            std::min(budget.left(), kMostWorkPerExternalCall), proposal_);
            budget.spend(proposal_.work > kLeastWorkPerExternalCall ? proposal_.work
                                                                    : kLeastWorkPerExternalCall);
        } while (proposal_.work >= kMostWorkPerExternalCall && !budget.is_spent());

        if (proposal_.duals.size() == solution.multipliers.size()) {
            std::transform(proposal_.duals.begin(), proposal_.duals.end(),
                           solution.multipliers.begin(),
                           [&](double dual) { return -scale_ * dual; });
        }
        if (proposal_.primal.size() == solution.primal.size()) {
            std::transform(proposal_.primal.begin(), proposal_.primal.end(),
                           solution.primal.begin(),
                           [](double value) { return value > 0 ? std::min(value, 1.0) : 0; });
        }
    }

  private:
    void add_column(LinearProgram& linear, double cost, double width) const {
        linear.costs.push_back(
            std::clamp(cost / scale_, -kLargestExternalCost, kLargestExternalCost));
        linear.lower.push_back(0);
        linear.upper.push_back(width);
    }

    // The row may range over the curve's lowest piece. Each other piece is a column.
    void add_row(LinearProgram& linear, Span<Weight> entries, Span<Knot> curve) {
        for (const auto [column, value] : entries) {
            linear.columns.push_back(column);
            linear.entries.push_back(value);
        }
        const Knot* low = curve.begin();
        const Knot* high = curve.begin();
        for (const Knot* knot = curve.begin(); knot + 1 != curve.end(); ++knot) {
            if (knot->slope < 0) low = knot + 1;
            if (knot->slope <= 0) high = knot + 1;
            if (knot->slope == 0) continue;
            linear.columns.push_back(linear.num_columns());
            linear.entries.push_back(knot->slope < 0 ? 1 : -1);
            add_column(linear, std::abs(knot->slope), knot[1].position - knot->position);
        }
        linear.starts.push_back(static_cast<Index>(linear.columns.size()));
        linear.row_lower.push_back(low->position);
        linear.row_upper.push_back(high->position);
        offset_ += low->height;
    }

    double scale_;
    double offset_ = 0;
    Execution* execution_;
    std::unique_ptr<Simplex> simplex_;
    Proposal proposal_;
};

}  // namespace

std::unique_ptr<ProgramSolver> make_external_simplex(const Program& program,
                                                     const SimplexFactory& factory,
                                                     Execution& execution) {
    auto solver = std::make_unique<ExternalSimplex>(program, factory, execution);
    return solver->is_loaded() ? std::move(solver) : nullptr;
}

}  // namespace poset
