#include "tune/first_prices.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "encode/penalties.hpp"
#include "heuristics/annealing.hpp"
#include "tune/constants.hpp"

namespace poset {
namespace {

std::vector<double> gradient_at_good_state(const Problem& problem, const Terms& objective,
                                           Execution& execution) {
    std::vector<double> gradient = objective.linear;
    if (objective.biases.empty()) return gradient;
    Budget share(kFirstPriceWorkPerTerm * problem.num_terms());
    const State state =
        anneal(problem, State(gradient.size()), {kScoutingSweeps}, share, execution);
    for (std::size_t edge = 0; edge < objective.biases.size(); ++edge) {
        gradient[objective.rows[edge]] += objective.biases[edge] * state[objective.columns[edge]];
        gradient[objective.columns[edge]] += objective.biases[edge] * state[objective.rows[edge]];
    }
    return gradient;
}

// A hinge in a linear program: for each limit, an item that takes up any miss at the given price.
void add_elastic_items(Limits& limits, double price, Terms& objective) {
    const ActivityRange reach = activity_range(limits.weights);
    for (const double miss :
         {std::max(reach.most - limits.high, 0.0), std::min(reach.least - limits.low, 0.0)}) {
        if (miss == 0) continue;
        limits.weights.push_back({static_cast<Index>(objective.linear.size()), -miss});
        objective.linear.push_back(price * std::abs(miss));
    }
}

std::vector<double> duals(Span<TunedRow> rows, const std::vector<double>& costs,
                          double largest_cost, const SolverChoice& solvers, Execution& execution) {
    Terms linear;
    linear.linear = costs;
    std::vector<GivenRow> given;
    for (const TunedRow& row : rows) {
        // The relaxation is of the penalised model, so a strength bounds its row's dual.
        const double strength =
            std::min(row.ceiling().strength, kDualCap * largest_cost / row.unit());
        given.push_back({{row.weights(), row.low(), row.high(), strength}});
        if (std::isfinite(row.ceiling().price))
            add_elastic_items(given.back().limits, row.ceiling().price, linear);
    }
    const Problem program(encode_given(std::move(linear), given, execution), execution,
                          Problem::Slack::kAsItIs);
    Relaxation relaxation(program, solvers, execution);
    Budget share(kFirstPriceWorkPerTerm * program.num_terms() + kLeastFirstPriceWork);
    relaxation.solve(Domain(program.num_variables(), kFree), Magnitudes::kInfinity, share);
    std::vector<double> prices = relaxation.multipliers();
    prices.resize(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
        const double size = std::abs(prices[k]) * rows[k].unit();
        if (!std::isfinite(size) || size < kNegligibleDual * largest_cost) prices[k] = 0;
    }
    return prices;
}

}  // namespace

void set_first_prices(std::vector<TunedRow>& rows, const Problem& problem, const Terms& objective,
                      SolverChoice solvers, Execution& execution) {
    solvers.simplex = nullptr;  // rough duals will do, and an outside solver is slow to load
    std::vector<double> costs = gradient_at_good_state(problem, objective, execution);
    const double largest = measure(costs, execution).largest;
    const double typical = largest > 0 ? typical_magnitude({costs}) : 0;
    const std::vector<double> prices = largest > 0 && !rows.empty()
                                           ? duals(rows, costs, largest, solvers, execution)
                                           : std::vector<double>(rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) {
        if (rows[k].is_two_valued()) continue;
        for (const auto [item, weight] : rows[k].weights()) costs[item] += prices[k] * weight;
    }
    // A relaxation that leaves most variables undecided says nothing about the scale.
    double scale = typical_magnitude({costs});
    if (scale < kDegenerateReducedCost * typical) scale = typical;
    if (scale == 0) scale = typical_magnitude({objective.biases});
    for (std::size_t k = 0; k < rows.size(); ++k) rows[k].start(prices[k], scale > 0 ? scale : 1);
}

}  // namespace poset
