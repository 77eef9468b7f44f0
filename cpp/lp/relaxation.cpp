#include "lp/relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "lp/coordinate_ascent.hpp"
#include "lp/dual_simplex.hpp"
#include "lp/external_simplex.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

// The value of r at which mu r - strength r^2 is greatest.
double touching_point(const Row& row, double multiplier) {
    const double free = multiplier / (2 * row.penalty.strength);
    if (row.step == 0) return free;
    return row.nearest + row.step * std::nearbyint((free - row.nearest) / row.step);
}

}  // namespace

Relaxation::Relaxation(const Problem& problem, const SolverChoice& choice, Execution& execution)
    : problem_(&problem),
      program_(problem, execution),
      solution_{std::vector<double>(program_.num_columns()),
                std::vector<double>(program_.num_rows())} {
    const std::size_t couplings = problem.objective().biases.size();
    const bool is_mostly_couplings =
        couplings >= choice.fewest_couplings_for_ascent && couplings > 2 * problem.rows().size();
    if (!is_mostly_couplings && program_.num_rows() < choice.fewest_rows_for_simplex) {
        solver_ = make_dual_simplex(program_, execution);
    } else if (!is_mostly_couplings && choice.simplex) {
        solver_ = make_external_simplex(program_, choice.simplex, execution);
    }
    if (!solver_) solver_ = make_coordinate_ascent(program_, execution);
}

const LinearBound& Relaxation::solve(const Domain& domain, double cutoff, Budget& budget) {
    POSET_ASSERT(static_cast<Index>(domain.size()) == program_.num_columns());
    solver_->solve(domain, cutoff, budget, solution_);
    derive_bound(domain, budget);
    return bound_;
}

const LinearBound& Relaxation::bound_from(std::vector<double> multipliers, const Domain& domain,
                                          Budget& budget) {
    POSET_ASSERT(multipliers.size() == solution_.multipliers.size());
    solution_.multipliers = std::move(multipliers);
    derive_bound(domain, budget);
    return bound_;
}

// Where the bound touches a penalty at r = 0, the penalty exceeds it by `extra` at any other r.
double Relaxation::least_if_broken(std::size_t row) const {
    const Row& own = problem_->rows()[row];
    const double margin =
        own.penalty.strength * own.step * (1 - 8 * kEpsilon) - std::abs(solution_.multipliers[row]);
    const double extra =
        own.nearest == 0 && margin > 0 ? margin * own.step * (1 - 8 * kEpsilon) : 0;
    return std::isfinite(bound_.least + extra) ? (ExactSum(bound_.least) += extra).below()
                                               : bound_.least;
}

double Relaxation::least_if_infeasible() const {
    double least = Magnitudes::kInfinity;
    for (std::size_t row = 0; row < problem_->rows().size(); ++row) {
        if (problem_->rows()[row].is_hard) least = std::min(least, least_if_broken(row));
    }
    return least;
}

void Relaxation::derive_bound(const Domain& domain, Budget& budget) {
    std::vector<double>& reduced_costs = bound_.reduced_costs;
    reduced_costs = program_.costs();
    double least = 0;
    double size = 4 * problem_->objective_size();  // of all the terms that are summed
    std::size_t num_read = 0;

    std::size_t position = 0;
    for (const Row& row : problem_->rows()) {
        const double proposed = solution_.multipliers[position++];
        const double multiplier = std::isfinite(proposed) ? proposed : 0;
        if (multiplier == 0 && row.nearest == 0) continue;
        const double touch = touching_point(row, multiplier);
        least += multiplier * (row.penalty.constant - touch) + row.penalty.strength * touch * touch;
        size += std::abs(multiplier) * (row.size + std::abs(touch) + row.step) +
                row.penalty.strength * touch * touch;
        for (const auto [item, weight] : row.weights) reduced_costs[item] += multiplier * weight;
        for (const auto [bit, weight] : row.slack) reduced_costs[bit] = multiplier * weight;
        least += multiplier * (multiplier > 0 ? row.slack_low : row.slack_high);
        num_read += row.weights.size() + row.slack.size() + 8;
    }
    const Terms& objective = problem_->objective();
    for (std::size_t edge = 0; edge < objective.biases.size(); ++edge) {
        const double proposed = solution_.multipliers[position++];
        const double bias = objective.biases[edge];
        const double multiplier = proposed > 0 ? std::min(proposed, std::abs(bias)) : 0;
        reduced_costs[objective.rows[edge]] += multiplier;
        reduced_costs[objective.columns[edge]] += bias > 0 ? multiplier : -multiplier;
        least -= bias > 0 ? multiplier : 0;
    }
    for (const Index column : program_.used_columns()) {
        const Value value = domain[column];
        least +=
            value == kFree ? std::min(reduced_costs[column], 0.0) : reduced_costs[column] * value;
    }

    // No sum above is longer than this, and each step rounds by half an epsilon of `size` at most.
    const double steps = program_.num_columns() + 2.0 * program_.num_rows() + 16;
    bound_.least = least - steps * kEpsilon * size;
    if (!std::isfinite(bound_.least)) {
        bound_.least = -Magnitudes::kInfinity;
        std::fill(reduced_costs.begin(), reduced_costs.end(), 0);
    }
    budget.spend(static_cast<double>(num_read + 3 * objective.biases.size() +
                                     2 * reduced_costs.size() + problem_->rows().size()));
}

}  // namespace poset
