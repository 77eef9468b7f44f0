#include "penalties/expand.hpp"

#include <algorithm>
#include <cmath>

#include "model/assemble.hpp"
#include "model/model.hpp"

namespace poset {
namespace {

// Rows are tested in parallel a batch at a time, which bounds the memory for their verdicts.
constexpr Index kRowsPerBatch = 128;

struct Verdict {
    Index column;
    double bias;
    std::optional<Corner> corner;
};

// The same model with the decided variables replaced by their values.
ConstrainedModel substitute(const ConstrainedModel& model, Span<Value> values, double& error,
                            Execution& execution) {
    Model objective(model.objective().view(), execution);
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (values[variable] != kFree) objective.fix(variable, values[variable] != 0, execution);
    }
    std::vector<Constraint> constraints;
    for (const Constraint& whole : model.constraints()) {
        Constraint& rest = constraints.emplace_back();
        ExactSum constant(whole.constant);
        double size = 0;
        for (const Weight& weight : whole.weights) {
            if (values[weight.index] == kFree) {
                rest.weights.push_back(weight);
                size += std::abs(weight.value);
            } else {
                constant += values[weight.index] * weight.value;
            }
        }
        double shift = 0;
        rest.constant = constant.round(shift);
        rest.strength = whole.strength;
        error += rest.strength * shift * (2 * (size + std::abs(rest.constant)) + shift);
    }
    return {assemble(objective, error, execution), std::move(constraints),
            std::vector<std::uint8_t>(values.size()), 0, execution};
}

// Bounds the rounding in all the couplings, each of which is a plain sum of products.
double coupling_error(const ConstrainedModel& model, Execution& execution) {
    Magnitudes sizes = measure(model.objective().biases, execution);
    std::size_t most_terms = 0;
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        most_terms = std::max(most_terms, model.memberships(variable).size());
    }
    double largest = sizes.largest;
    for (const Constraint& constraint : model.constraints()) {
        Magnitudes strength;
        Magnitudes weights;
        strength.include({&constraint.strength, 1});
        for (const Weight& weight : constraint.weights) weights.include({&weight.value, 1});
        sizes.unit = std::min(sizes.unit, 2 * strength.unit * weights.unit * weights.unit);
        sizes.total += constraint.strength * weights.total * weights.total;
        largest += 2 * constraint.strength * weights.largest * weights.largest;
    }
    return sizes.is_exact(largest) ? 0
                                   : static_cast<double>(most_terms + 2) * kEpsilon * sizes.total;
}

ExactSum linear_bias(const ConstrainedModel& model, Index variable) {
    ExactSum bias(model.objective().linear[variable]);
    model.add_penalty_linear(bias, variable, 1);
    return bias;
}

std::vector<Verdict> judge_row(const ConstrainedModel& model, Index row, const CornerRule& rule) {
    std::vector<Verdict> verdicts;
    for (const Partner& partner : model.earlier_partners(row)) {
        const double bias = partner.objective + partner.penalties;
        if (bias != 0)
            verdicts.push_back({partner.variable, bias, rule(row, partner.variable, bias)});
    }
    return verdicts;
}

}  // namespace

Survey survey(const ConstrainedModel& model, Execution& execution) {
    std::vector<Survey> rows(model.num_variables());
    execution.parallel_for(rows.size(), model.most_pairs(), [&](std::size_t task) {
        const auto row = static_cast<Index>(task);
        std::vector<double> biases;
        for (const Partner& partner : model.earlier_partners(row)) {
            const double bias = partner.objective + partner.penalties;
            if (bias != 0) biases.push_back(bias);
        }
        rows[task].couplings = biases.size();
        biases.push_back(linear_bias(model, row).value());
        rows[task].sizes.include(biases);
    });
    Survey all;
    for (const Survey& row : rows) {
        all.couplings += row.couplings;
        all.sizes.include(row.sizes);
    }
    return all;
}

Expansion expand(const ConstrainedModel& model, Span<Value> values, const CornerRule& rule,
                 Execution& execution) {
    Expansion result;
    const ConstrainedModel rest = substitute(model, values, result.error, execution);
    result.error += coupling_error(rest, execution);
    ExactSum offset(rest.objective().offset);
    for (const Constraint& constraint : rest.constraints()) {
        offset.add_product(constraint.strength, constraint.constant, constraint.constant);
    }
    const Index count = rest.num_variables();
    const std::size_t steps_per_batch =
        kRowsPerBatch * (1 + 8 * rest.most_pairs() / (values.size() + 1));
    std::vector<ExactSum> linear;
    for (Index first = 0; first < count; first += kRowsPerBatch) {
        std::vector<std::vector<Verdict>> batch(std::min(kRowsPerBatch, count - first));
        execution.parallel_for(batch.size(), steps_per_batch, [&](std::size_t task) {
            batch[task] = judge_row(rest, first + static_cast<Index>(task), rule);
        });
        for (const std::vector<Verdict>& verdicts : batch) {
            const auto row = static_cast<Index>(linear.size());
            linear.push_back(linear_bias(rest, row));
            for (const auto& [column, bias, corner] : verdicts) {
                if (corner) {
                    fold_coupling(bias, *corner, false, linear[row], linear[column], offset);
                    result.relations.push_back(relation_of(row, column, *corner));
                } else {
                    result.terms.add_coupling(row, column, bias);
                }
            }
        }
    }
    for (const ExactSum& bias : linear) result.terms.linear.push_back(bias.round(result.error));
    result.terms.offset = offset.round(result.error);
    return result;
}

}  // namespace poset
