#include "bounds/relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "bounds/ascent.hpp"
#include "bounds/dual_simplex.hpp"
#include "bounds/outside_simplex.hpp"

namespace poset {
namespace {

// The rows of couplings are short and many, which suits the ascent and no simplex method.
constexpr std::size_t kFewestCouplingsForAscent = 100;

// The value of r at which mu r - strength r^2 is greatest.
double touching_point(const SquareForm& square, double multiplier) {
    const double free = multiplier / (2 * square.strength);
    if (square.step == 0) return free;
    return square.nearest + square.step * std::nearbyint((free - square.nearest) / square.step);
}

}  // namespace

Relaxation::Relaxation(const Problem& problem, bool has_slack_columns, const SolverChoice& choice,
                       Execution& execution)
    : problem_(&problem),
      program_(problem, has_slack_columns, execution),
      solution_{std::vector<double>(program_.num_columns()),
                std::vector<double>(program_.num_rows())} {
    const std::size_t couplings = problem.model().objective().biases.size();
    if (couplings >= kFewestCouplingsForAscent && couplings > 2 * problem.squares().size()) {
        solver_ = make_ascent(program_, execution);
    } else if (program_.num_rows() < choice.fewest_rows_for_simplex) {
        solver_ = make_dual_simplex(program_, execution);
    } else {
        solver_ = make_outside_simplex(program_, choice.simplex, execution);
    }
}

const LinearBound& Relaxation::solve(const Domain& domain, double cutoff, Budget& budget) {
    solver_->solve(domain, cutoff, budget, solution_);
    check(domain, budget);
    return bound_;
}

// Where the bound touches a square at r = 0, the square exceeds it by this much at any other r.
double Relaxation::least_if_infeasible() const {
    double extra = Magnitudes::kInfinity;
    std::size_t row = 0;
    for (const SquareForm& square : problem_->squares()) {
        const double multiplier = std::abs(solution_.multipliers[row++]);
        if (!square.is_hard) continue;
        const double margin = square.strength * square.step * (1 - 8 * kEpsilon) - multiplier;
        extra = std::min(extra, square.nearest == 0 && margin > 0 ? margin * square.step : 0);
    }
    if (!std::isfinite(bound_.least + extra))
        return extra == Magnitudes::kInfinity ? extra : bound_.least;
    return (ExactSum(bound_.least) += extra * (1 - 8 * kEpsilon)).below();
}

void Relaxation::check(const Domain& domain, Budget& budget) {
    std::vector<double>& slopes = bound_.slopes;
    slopes = program_.costs();
    double least = 0;
    double size = 4 * problem_->objective_size();  // of all the terms that are summed
    std::size_t num_read = 0;

    Index row = 0;
    for (const SquareForm& square : problem_->squares()) {
        const double proposed = solution_.multipliers[row++];
        const double multiplier = std::isfinite(proposed) ? proposed : 0;
        if (multiplier == 0 && square.nearest == 0) continue;
        const double touch = touching_point(square, multiplier);
        least += multiplier * (square.constant - touch) + square.strength * touch * touch;
        size += std::abs(multiplier) * (square.size + std::abs(touch) + square.step) +
                square.strength * touch * touch;
        for (const auto [item, weight] : square.items) slopes[item] += multiplier * weight;
        for (const auto [bit, weight] : square.slack) slopes[bit] = multiplier * weight;
        if (!program_.has_slack_columns()) {
            least += multiplier * (multiplier > 0 ? square.slack_low : square.slack_high);
        }
        num_read += square.items.size() + square.slack.size() + 8;
    }
    const Terms& objective = problem_->model().objective();
    for (std::size_t edge = 0; edge < objective.biases.size(); ++edge) {
        const double proposed = solution_.multipliers[row++];
        const double bias = objective.biases[edge];
        const double multiplier = proposed > 0 ? std::min(proposed, std::abs(bias)) : 0;
        slopes[objective.rows[edge]] += multiplier;
        slopes[objective.columns[edge]] += bias > 0 ? multiplier : -multiplier;
        least -= bias > 0 ? multiplier : 0;
    }
    for (const Index column : program_.used_columns()) {
        const Value value = domain[column];
        least += value == kFree ? std::min(slopes[column], 0.0) : slopes[column] * value;
    }

    // No sum above is longer than this, and each step rounds by half an epsilon of `size` at most.
    const double steps = program_.num_columns() + 2.0 * program_.num_rows() + 16;
    bound_.least = least - steps * kEpsilon * size;
    if (!std::isfinite(bound_.least)) {
        bound_.least = -Magnitudes::kInfinity;
        std::fill(slopes.begin(), slopes.end(), 0);
    }
    budget.spend(static_cast<double>(num_read + 3 * objective.biases.size() + 2 * slopes.size() +
                                     problem_->squares().size()));
}

}  // namespace poset
