#include "rules/bound.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "bounds/incumbent.hpp"
#include "model/model.hpp"

namespace poset {
namespace {

// The variables of each connected part that has a constraint.
std::vector<std::vector<Index>> constrained_parts(const ConstrainedModel& model) {
    std::vector<Index> parents(model.num_variables());
    std::iota(parents.begin(), parents.end(), 0);
    const auto root = [&](Index variable) {
        while (parents[variable] != variable)
            variable = parents[variable] = parents[parents[variable]];
        return variable;
    };
    const auto join = [&](Index a, Index b) {
        const Index target = root(b);
        parents[root(a)] = target;
    };
    const Terms& objective = model.objective();
    for (std::size_t edge = 0; edge < objective.biases.size(); ++edge) {
        join(objective.rows[edge], objective.columns[edge]);
    }
    for (const Constraint& constraint : model.constraints()) {
        for (const Weight& weight : constraint.weights)
            join(weight.index, constraint.weights[0].index);
    }
    std::vector<std::vector<Index>> parts;
    std::vector<Index> part_of(parents.size(), -1);
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (model.memberships(variable).empty() || part_of[root(variable)] >= 0) continue;
        part_of[root(variable)] = static_cast<Index>(parts.size());
        parts.emplace_back();
    }
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (part_of[root(variable)] >= 0) parts[part_of[root(variable)]].push_back(variable);
    }
    return parts;
}

// An upper bound on a sum whose terms each carry a few roundings.
class UpperBound {
  public:
    void add(double term) {
        sum_ += term;
        size_ += std::abs(term);
    }
    double value() const { return sum_.value() + 16 * kEpsilon * size_; }

  private:
    ExactSum sum_;
    double size_ = 0;
};

// The coefficients g, with a bound on the rounding error of each.
struct Slopes {
    std::vector<double> values;
    std::vector<double> errors;
};

template <class Add>
void relax_couplings(const Terms& objective, Add add) {
    for (std::size_t edge = 0; edge < objective.biases.size(); ++edge) {
        if (objective.biases[edge] >= 0) continue;
        add(objective.rows[edge], objective.biases[edge] / 2);
        add(objective.columns[edge], objective.biases[edge] / 2);
    }
}

Slopes find_slopes(const ConstrainedModel& model, Span<double> multipliers) {
    const std::vector<double>& linear = model.objective().linear;
    std::vector<ExactSum> sums(linear.begin(), linear.end());
    relax_couplings(model.objective(),
                    [&](Index variable, double half) { sums[variable] += half; });
    Slopes slopes{std::vector<double>(sums.size()), std::vector<double>(sums.size())};
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        for (const Weight& weight : model.memberships(variable)) {
            sums[variable].add_product(multipliers[weight.index], weight.value);
        }
        slopes.values[variable] = sums[variable].round(slopes.errors[variable]);
    }
    return slopes;
}

// U - min L for one part, rounded up.
double distance_between_bounds(const ConstrainedModel& model, const Incumbent& incumbent,
                               Span<Index> part, const Slopes& slopes, Span<double> multipliers) {
    UpperBound distance;
    for (const Index variable : part) {
        incumbent.for_each_objective_term(variable, [&](double term) { distance.add(term); });
        distance.add(std::max(0.0, -slopes.values[variable]));
        distance.add(2 * slopes.errors[variable]);
        for (const Weight& weight : model.memberships(variable)) {
            const Constraint& constraint = model.constraints()[weight.index];
            if (constraint.weights[0].index != variable) continue;  // count each once
            const double multiplier = multipliers[weight.index];
            distance.add(incumbent.penalty(weight.index));
            distance.add(-multiplier * constraint.constant);
            distance.add(multiplier * (multiplier / (4 * constraint.strength)));
        }
    }
    return distance.value();
}

// The coefficients of the linear function that lies under the objective.
std::vector<double> relaxed_objective(const ConstrainedModel& model) {
    std::vector<double> linear = model.objective().linear;
    relax_couplings(model.objective(),
                    [&](Index variable, double half) { linear[variable] += half; });
    return linear;
}

}  // namespace

std::vector<Value> decide_by_bound(const ConstrainedModel& model, const MultiplierSolver& solver,
                                   Execution& execution) {
    const std::vector<double> multipliers =
        choose_multipliers(model, relaxed_objective(model), solver, execution);
    std::vector<Value> values(model.num_variables(), kFree);
    // Products of numbers this small underflow, and are then neither exact nor nearly so.
    constexpr double kUnderflow = 0x1p-900;
    try {
        const Slopes slopes = find_slopes(model, multipliers);
        Incumbent incumbent(model, slopes.values, execution);
        for (const std::vector<Index>& part : constrained_parts(model)) {
            const auto measure = [&] {
                return distance_between_bounds(model, incumbent, part, slopes, multipliers);
            };
            incumbent.improve(part, measure());
            const double distance = measure() + kUnderflow;
            for (const Index variable : part) {
                const double slope = slopes.values[variable];
                if (std::abs(slope) > distance) values[variable] = slope < 0 ? 1 : 0;
            }
        }
    } catch (const std::overflow_error&) {
        return values;  // a bound that overflows decides nothing more
    }
    return values;
}

}  // namespace poset
