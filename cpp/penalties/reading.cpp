#include "penalties/reading.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

#include "model/sweep.hpp"
#include "penalties/binary_form.hpp"
#include "penalties/screen.hpp"

namespace poset {
namespace {

// Below this, sums of weights are exact.
constexpr double kLargestWeightSum = 0x1p52;

// The two smallest bits of any complete slack weigh the same, or one weighs twice the other.
std::optional<double> seed_ratio(const Model& model, const SlackScreen& screen, Index y, Index z,
                                 double coupling) {
    if (model.degree(y) != model.degree(z) || model.degree(y) < 2 || coupling == 0) {
        return std::nullopt;
    }
    for (const double size : {1.0, 2.0, 0.5}) {
        const double ratio = std::copysign(size, coupling);
        if (screen.passes(y, z, coupling, ratio)) return ratio;
    }
    return std::nullopt;
}

// The variables that look like slack bits beside y, lightest first, with weights relative to y's.
// `diagonal` is the coupling that y would have with a twin of itself.
std::vector<Weight> gather_group(const BinaryForm& form, const SlackScreen& screen, Index y,
                                 double diagonal) {
    std::vector<Weight> group{{y, 1}};
    for (const Neighbor& entry : form.row(y)) {
        const double ratio = entry.bias / diagonal;
        if (form.model().degree(entry.variable) == form.model().degree(y) && std::isnormal(ratio) &&
            screen.passes(y, entry.variable, entry.bias, ratio)) {
            group.push_back({entry.variable, ratio});
        }
    }
    std::stable_sort(group.begin(), group.end(), [](const Weight& a, const Weight& b) {
        return std::abs(a.value) < std::abs(b.value);
    });
    return group;
}

// The penalty in which the lightest bit weighs 1, rounded to integers and not yet checked.
std::optional<Constraint> guess_constraint(const BinaryForm& form, Weight lightest, Weight next) {
    const Span<Neighbor> row = form.row(lightest.index);
    const Neighbor* const between =
        std::find_if(row.begin(), row.end(),
                     [&](const Neighbor& entry) { return entry.variable == next.index; });
    if (between == row.end()) return std::nullopt;
    Constraint constraint;
    constraint.strength = form.coupling(*between) / (2 * std::round(next.value / lightest.value));
    // Smaller products would underflow, and could not be checked.
    if (!(constraint.strength > 0x1p-900)) return std::nullopt;

    double size = 0;
    const double linear = form.linear(lightest.index, size).value();
    constraint.constant = std::round((linear / constraint.strength - 1) / 2);
    double total = std::abs(constraint.constant);
    for (const Neighbor& entry : row) {
        const double weight = std::round(form.coupling(entry) / (2 * constraint.strength));
        // Unless the members are mostly coupled, taking the penalty out would fill the model.
        const std::size_t degree = form.model().degree(entry.variable);
        if (weight == 0 || 2 * degree < row.size()) return std::nullopt;
        constraint.weights.push_back({entry.variable, weight});
        total += std::abs(weight);
    }
    if (!(total < kLargestWeightSum && constraint.strength * total * total < 0x1p1000)) {
        return std::nullopt;
    }
    const auto place =
        std::partition_point(constraint.weights.begin(), constraint.weights.end(),
                             [&](const Weight& weight) { return weight.index < lightest.index; });
    constraint.weights.insert(place, {lightest.index, 1});
    return constraint;
}

// Whether the penalty accounts for every bias of one of its members.
bool is_slack(const BinaryForm& form, const Constraint& constraint, const Weight& own) {
    const Span<Neighbor> row = form.row(own.index);
    if (row.size() + 1 != constraint.weights.size()) return false;

    double size = 0;
    ExactSum rest = form.linear(own.index, size);
    rest.add_product(-constraint.strength, own.value, own.value + 2 * constraint.constant);
    if (std::abs(rest.value()) >
        form.tolerance(size + constraint.strength * own.value * own.value)) {
        return false;
    }
    const Neighbor* entry = row.begin();
    for (const Weight& other : constraint.weights) {
        if (other.index == own.index) continue;
        const double coupling = form.coupling(*entry);
        rest = ExactSum(coupling);
        rest.add_product(-2 * constraint.strength, own.value, other.value);
        if ((entry++)->variable != other.index ||
            std::abs(rest.value()) > form.tolerance(std::abs(coupling))) {
            return false;
        }
    }
    return true;
}

bool reaches_every_integer(std::vector<double> sizes) {
    std::sort(sizes.begin(), sizes.end());
    double reached = 0;
    for (const double size : sizes) {
        if (size > reached + 1) return false;
        reached += size;
    }
    return true;
}

std::optional<Penalty> certify(const BinaryForm& form, Constraint constraint,
                               Execution& execution) {
    Penalty penalty{{}, {}, -constraint.constant, -constraint.constant};
    std::vector<double> slack_sizes;
    double least = 0;  // of u . x over the other variables
    double most = 0;
    for (const Weight& weight : constraint.weights) {
        execution.checkpoint();
        if (is_slack(form, constraint, weight)) {
            penalty.slack.push_back(weight.index);
            slack_sizes.push_back(std::abs(weight.value));
            (weight.value > 0 ? penalty.low : penalty.high) -= weight.value;
        } else {
            (weight.value > 0 ? most : least) += weight.value;
        }
    }
    const bool has_items = least < most;
    const bool can_be_met = penalty.low <= most && least <= penalty.high;
    if (slack_sizes.size() < 2 || !reaches_every_integer(slack_sizes) || !has_items ||
        !can_be_met) {
        return std::nullopt;
    }
    constraint.can_exceed = most > penalty.high;
    constraint.can_undercut = least < penalty.low;
    penalty.constraint = std::move(constraint);
    return penalty;
}

// Twin items can pass for the slack of a rival reading, so the likelier readings go first.
std::vector<Penalty> drop_rivals(std::vector<Penalty> readings, Index num_variables) {
    const auto rank = [](const Penalty& penalty) {
        const Constraint& constraint = penalty.constraint;
        const bool binds = constraint.can_exceed || constraint.can_undercut;
        const bool two_sided = constraint.can_exceed && constraint.can_undercut;
        return std::tuple(constraint.weights.size(), !binds, two_sided, penalty.low - penalty.high);
    };
    std::stable_sort(readings.begin(), readings.end(),
                     [&](const Penalty& a, const Penalty& b) { return rank(a) < rank(b); });
    std::vector<Penalty> accepted;
    std::vector<bool> is_member(num_variables);
    for (Penalty& penalty : readings) {
        // Slack bits are coupled to their own penalty's members only, so a clash goes both ways.
        const auto is_taken = [&](Index variable) { return is_member[variable]; };
        if (std::any_of(penalty.slack.begin(), penalty.slack.end(), is_taken)) continue;
        for (const Weight& weight : penalty.constraint.weights) is_member[weight.index] = true;
        accepted.push_back(std::move(penalty));
    }
    std::sort(accepted.begin(), accepted.end(),
              [](const Penalty& a, const Penalty& b) { return a.slack[0] < b.slack[0]; });
    return accepted;
}

}  // namespace

std::vector<Penalty> find_penalties(Model& model, Execution& execution) {
    const TermsView& terms = model.terms();
    const SlackScreen screen(model, execution);
    const auto seeds = sweep_couplings<List<Edge>>(
        model, false, execution, [&](Edge edge, Index row, Index column, List<Edge>& list) {
            if (!screen.fields_could_match(row, column)) return;
            const bool row_has_seed = !list.found.empty() && terms.rows[list.found.back()] == row;
            if (!row_has_seed && seed_ratio(model, screen, row, column, terms.biases[edge])) {
                list.found.push_back(edge);
            }
        });

    std::vector<Penalty> readings;
    std::vector<bool> tried(model.num_variables());
    for (const Edge edge : concatenate(seeds)) {
        const Index y = terms.rows[edge];
        const Index z = terms.columns[edge];
        const auto ratio = seed_ratio(model, screen, y, z, terms.biases[edge]);
        if (tried[y] || tried[z] || !ratio) continue;
        execution.checkpoint();
        const BinaryForm form(model, execution);
        const auto group = gather_group(form, screen, y, terms.biases[edge] / *ratio);
        for (const Weight& member : group) tried[member.index] = true;
        auto guess = group.size() < 2 ? std::nullopt : guess_constraint(form, group[0], group[1]);
        auto penalty = guess ? certify(form, std::move(*guess), execution) : std::nullopt;
        if (penalty) readings.push_back(std::move(*penalty));
    }
    return drop_rivals(std::move(readings), model.num_variables());
}

}  // namespace poset
