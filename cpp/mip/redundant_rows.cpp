#include "mip/redundant_rows.hpp"

#include <algorithm>
#include <cmath>

#include "mip/constants.hpp"

namespace poset {
namespace {

// The least that moving the activity past one limit adds to the bound. `sign` is 1 for the upper.
double cost_to_break(const Row& row, double sign, const LinearBound& bound) {
    struct Move {
        double cost;
        double gain;
    };
    std::vector<Move> moves;
    double needed = (sign > 0 ? row.high : -row.low) + row.step;
    for (const auto [item, weight] : row.weights) {
        const bool is_one = bound.cheap_value(item);
        if (is_one) needed -= sign * weight;
        const double gain = is_one ? -sign * weight : sign * weight;
        if (gain > 0) moves.push_back({std::abs(bound.reduced_costs[item]), gain});
    }
    std::sort(moves.begin(), moves.end(),
              [](const Move& a, const Move& b) { return a.cost / a.gain < b.cost / b.gain; });
    double cost = 0;
    for (const Move& move : moves) {
        if (needed <= 0) break;
        cost += move.cost * std::min(needed / move.gain, 1.0);
        needed -= move.gain;
    }
    return needed > 0 ? Magnitudes::kInfinity : cost * (1 - 0x1p-20);  // for the rounding
}

// McCormick's inequalities that are tight where every variable has `value`, and no row at all.
std::vector<double> tangent_multipliers(const Problem& problem, bool value) {
    std::vector<double> multipliers(problem.rows().size());
    for (const double bias : problem.objective().biases)
        multipliers.push_back(bias < 0 ? -bias / 2 : value ? bias : 0);
    return multipliers;
}

}  // namespace

std::vector<bool> find_redundant_rows(const Problem& problem, double upper,
                                      const SolverChoice& solvers, Budget& budget,
                                      Execution& execution) {
    const std::vector<Row>& rows = problem.rows();
    const Domain everywhere(problem.num_variables(), kFree);
    Relaxation relaxation(problem, solvers, execution);
    relaxation.solve(everywhere, upper, budget);
    std::vector<double> optimal = relaxation.multipliers();
    for (std::size_t k = 0; k < rows.size(); ++k) {
        if (std::abs(optimal[k]) * rows[k].size < kNegligibleMultiplier * problem.objective_size())
            optimal[k] = 0;
    }

    // The relaxation's optimum is far from the states that break a row such as "choose at least
    // one". With couplings, the tangents at the two ends of the cube are much tighter there.
    std::vector<bool> is_redundant(rows.size());
    for (const std::vector<double>& multipliers :
         {optimal, tangent_multipliers(problem, false), tangent_multipliers(problem, true)}) {
        const LinearBound& bound = relaxation.bound_from(multipliers, everywhere, budget);
        for (std::size_t k = 0; k < rows.size(); ++k) {
            execution.checkpoint(k);
            const Row& row = rows[k];
            if (is_redundant[k] || multipliers[k] != 0 || row.step == 0 || row.nearest != 0)
                continue;
            const double cost =
                std::min(cost_to_break(row, 1, bound), cost_to_break(row, -1, bound));
            is_redundant[k] = bound.least + cost > upper;
        }
    }
    return is_redundant;
}

}  // namespace poset
