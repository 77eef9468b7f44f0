#include "bounds/problem.hpp"

#include <cstdint>
#include <numeric>
#include <utility>

namespace poset {

Problem::Problem(ConstrainedModel model, Execution& execution)
    : model_(std::move(model)), is_slack_(num_variables()), starts_(num_variables() + 1) {
    const Terms& objective = model_.objective();
    for (std::size_t edge = 0; edge < objective.biases.size(); ++edge) {
        ++starts_[objective.rows[edge] + 1];
        ++starts_[objective.columns[edge] + 1];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    couplings_.resize(starts_.back());
    std::vector<std::size_t> ends = starts_;
    for (std::size_t edge = 0; edge < objective.biases.size(); ++edge) {
        execution.checkpoint(edge);
        couplings_[ends[objective.rows[edge]]++] = {objective.columns[edge],
                                                    objective.biases[edge]};
        couplings_[ends[objective.columns[edge]]++] = {objective.rows[edge],
                                                       objective.biases[edge]};
        objective_size_ += std::abs(objective.biases[edge]);
    }
    num_terms_ = static_cast<double>(objective.linear.size() + objective.biases.size());
    for (const Constraint& constraint : model_.constraints()) {
        execution.checkpoint(squares_.size());
        squares_.push_back(describe(constraint));
        num_terms_ += static_cast<double>(constraint.weights.size() + 1);
    }
    for (Index variable = 0; variable < num_variables(); ++variable) {
        if (!is_slack(variable)) items_.push_back(variable);
        double reach = std::abs(objective.linear[variable]);
        objective_size_ += reach;
        for (const Weight& coupling : couplings(variable)) reach += std::abs(coupling.value);
        reach_ = std::max(reach_, reach);
    }
}

SquareForm Problem::describe(const Constraint& constraint) {
    SquareForm square;
    square.strength = constraint.strength;
    square.constant = constraint.constant;
    square.is_hard = constraint.is_hard;
    square.size = std::abs(constraint.constant);
    for (const Weight& weight : constraint.weights) square.size += std::abs(weight.value);

    std::vector<Weight> idle;
    if (constraint.is_integer() && !constraint.weights.empty()) {
        std::int64_t divisor = 0;
        for (const Weight& weight : constraint.weights) {
            divisor = std::gcd(divisor, static_cast<std::int64_t>(weight.value));
            if (model_.memberships(weight.index).size() == 1 && couplings(weight.index).empty() &&
                model_.objective().linear[weight.index] == 0) {
                idle.push_back(weight);
            }
        }
        square.step = static_cast<double>(divisor);
        square.nearest = std::remainder(square.constant, square.step);
    }
    std::stable_sort(idle.begin(), idle.end(), [](const Weight& a, const Weight& b) {
        return std::abs(a.value) < std::abs(b.value);
    });
    for (const Weight& bit : idle) {
        if (std::abs(bit.value) > square.slack_high - square.slack_low + square.step) break;
        (bit.value > 0 ? square.slack_high : square.slack_low) += bit.value;
        square.slack.push_back(bit);
        is_slack_[bit.index] = 1;
    }
    std::reverse(square.slack.begin(), square.slack.end());
    for (const Weight& weight : constraint.weights) {
        if (!is_slack(weight.index)) square.items.push_back(weight);
    }
    return square;
}

void Problem::fill_slack(State& state) const {
    for (const SquareForm& square : squares_) {
        if (square.slack.empty()) continue;
        double level = square.constant;
        for (const Weight& item : square.items) level += item.value * state[item.index];
        double wanted = square.residual(level) - level - square.slack_low;
        for (const Weight& bit : square.slack) {
            const bool is_taken = std::abs(bit.value) <= wanted;
            if (is_taken) wanted -= std::abs(bit.value);
            state[bit.index] = is_taken == (bit.value > 0) ? 1 : 0;
        }
    }
}

}  // namespace poset
