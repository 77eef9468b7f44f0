#include "lp/program.hpp"

#include <algorithm>
#include <cmath>

#include "lp/constants.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

// The knots beyond `start`, up to `end`. Once the penalty exceeds all that the objective could
// gain, its shape no longer matters, and the curve goes straight on.
std::vector<Knot> knots_towards(const Row& row, const Problem& problem, Knot start, double end) {
    const double direction = end > start.position ? 1 : -1;
    const double span = std::abs(end - start.position);
    double distance = std::sqrt(kFirstKnotHeight * problem.reach() / row.penalty.strength);
    if (row.step == 0) distance = std::max(distance, 0x1p-30 * span);
    std::vector<Knot> knots;
    for (Knot last = start; last.position != end; distance *= kKnotGrowth) {
        if (row.step > 0) {
            distance = std::max(std::floor(distance / row.step) * row.step,
                                std::abs(last.position - start.position) + row.step);
        }
        Knot next{distance < span ? start.position + direction * distance : end, 0, 0};
        if (next.position == last.position) continue;
        const double residual = row.best_residual(next.position);
        next.height = row.penalty.strength * residual * residual;
        if (next.height - start.height > 2 * problem.objective_size() ||
            knots.size() == kMostKnotsASide) {
            const double slope = (next.height - last.height) / (next.position - last.position);
            next = {end, last.height + slope * (end - last.position), 0};
        }
        knots.push_back(last = next);
    }
    return knots;
}

}  // namespace

Program::Program(const Problem& problem, Execution& execution)
    : used_columns_(problem.items()), costs_(problem.objective().linear) {
    for (const Row& row : problem.rows()) {
        execution.checkpoint(row_starts_.size());
        add_penalty(row, problem);
    }
    const Terms& objective = problem.objective();
    for (std::size_t edge = 0; edge < objective.biases.size(); ++edge) {
        execution.checkpoint(edge);
        add_coupling(objective.rows[edge], objective.columns[edge], objective.biases[edge]);
    }
}

void Program::add_penalty(const Row& row, const Problem& problem) {
    entries_.insert(entries_.end(), row.weights.begin(), row.weights.end());
    const ActivityRange range = activity_range(row.weights);
    const auto knot_for = [&](double slack) {
        const double position =
            std::clamp(row.nearest - row.penalty.constant - slack, range.least, range.most);
        const double residual = row.best_residual(position);
        return Knot{position, row.penalty.strength * residual * residual, 0};
    };
    const Knot left = knot_for(row.slack_high);
    const Knot right = knot_for(row.slack_low);
    const std::vector<Knot> below = knots_towards(row, problem, left, range.least);
    const std::vector<Knot> above = knots_towards(row, problem, right, range.most);
    knots_.insert(knots_.end(), below.rbegin(), below.rend());
    knots_.push_back(left);
    if (right.position > left.position) knots_.push_back(right);
    knots_.insert(knots_.end(), above.begin(), above.end());
    // A row without items still needs one piece.
    if (range.least == range.most) knots_.push_back({1, left.height, 0});
    end_row();
}

void Program::add_coupling(Index row, Index column, double bias) {
    entries_.push_back({row, 1});
    entries_.push_back({column, bias > 0 ? 1.0 : -1.0});
    if (bias < 0) costs_[row] += bias;
    const double bend = bias > 0 ? 1 : 0;
    knots_.insert(knots_.end(), {{bend - 1, 0, 0}, {bend, 0, 0}, {bend + 1, std::abs(bias), 0}});
    end_row();
}

void Program::end_row() {
    POSET_ASSERT(knots_.size() >= knot_starts_.back() + 2);
    double slope = -Magnitudes::kInfinity;
    for (std::size_t k = knot_starts_.back(); k + 1 < knots_.size(); ++k) {
        const double rise = knots_[k + 1].height - knots_[k].height;
        slope = std::max(slope, rise / (knots_[k + 1].position - knots_[k].position));
        knots_[k].slope = slope;
    }
    knots_.back().slope = Magnitudes::kInfinity;
    row_starts_.push_back(entries_.size());
    knot_starts_.push_back(knots_.size());
}

}  // namespace poset
