#include "bounds/multipliers.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace poset {
namespace {

// On smaller models, calling the solver takes many times as long as everything else.
constexpr Index kFewestForSolver = 32;
constexpr std::size_t kPasses = 3;

bool constraints_overlap(const ConstrainedModel& model) {
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (model.memberships(variable).size() > 1) return true;
    }
    return false;
}

// Maximises sum_i min(0, slopes[i] + mu u[i]) + mu c - mu^2 / (4 strength), whose derivative
// drops by |u[i]| where the i-th term changes sign.
double best_multiplier(const Constraint& constraint, const std::vector<double>& slopes) {
    std::vector<std::pair<double, double>> kinks;
    double level = constraint.constant;
    for (const auto [variable, weight] : constraint.weights) {
        if (!std::isfinite(slopes[variable])) return 0;
        kinks.emplace_back(-slopes[variable] / weight, std::abs(weight));
        level += std::max(weight, 0.0);
    }
    std::sort(kinks.begin(), kinks.end());
    double passed = -Magnitudes::kInfinity;
    for (const auto& [position, drop] : kinks) {
        if (2 * constraint.strength * level <= position) break;
        passed = position;
        level -= drop;
    }
    return std::max(passed, 2 * constraint.strength * level);
}

}  // namespace

std::vector<double> choose_multipliers(const ConstrainedModel& model, std::vector<double> costs,
                                       const MultiplierSolver& solver, Execution& execution) {
    const std::vector<Constraint>& constraints = model.constraints();
    const bool overlap = constraints_overlap(model);
    std::vector<double> multipliers = overlap && model.num_variables() >= kFewestForSolver
                                          ? solver(costs, constraints)
                                          : std::vector<double>(constraints.size());
    if (multipliers.size() != constraints.size()) {
        throw std::invalid_argument("each constraint needs one multiplier");
    }
    std::vector<double> slopes = std::move(costs);
    const auto shift_slopes = [&](std::size_t position, double sign) {
        for (const auto [variable, weight] : constraints[position].weights) {
            slopes[variable] += sign * multipliers[position] * weight;
        }
    };
    for (std::size_t position = 0; position < constraints.size(); ++position)
        shift_slopes(position, 1);
    for (std::size_t step = 0; step < (overlap ? kPasses : 1) * constraints.size(); ++step) {
        execution.checkpoint();
        const std::size_t position = step % constraints.size();
        shift_slopes(position, -1);
        multipliers[position] = best_multiplier(constraints[position], slopes);
        shift_slopes(position, 1);
    }
    return multipliers;
}

}  // namespace poset
