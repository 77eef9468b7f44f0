#include "detect/inequalities.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>

#include "detect/binary_form.hpp"
#include "detect/slack_screen.hpp"
#include "model/sweep.hpp"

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
// `diagonal` is 2 strength u[y]^2.
std::vector<Weight> gather_group(const BinaryForm& form, const SlackScreen& screen, Index y,
                                 double diagonal) {
    std::vector<Weight> group{{y, 1}};
    for (const Neighbor& entry : form.neighbors(y)) {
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
std::optional<Square> guess_square(const BinaryForm& form, Weight lightest, Weight next) {
    const Span<Neighbor> neighbors = form.neighbors(lightest.index);
    const Neighbor* const between =
        std::find_if(neighbors.begin(), neighbors.end(),
                     [&](const Neighbor& entry) { return entry.variable == next.index; });
    if (between == neighbors.end()) return std::nullopt;
    Square square;
    square.strength = form.coupling(*between) / (2 * std::round(next.value / lightest.value));
    // Smaller products would underflow, and could not be checked.
    if (!(square.strength > 0x1p-900)) return std::nullopt;

    double size = 0;
    const double linear = form.linear(lightest.index, size).value();
    square.constant = std::round((linear / square.strength - 1) / 2);
    double total = std::abs(square.constant);
    for (const Neighbor& entry : neighbors) {
        const double weight = std::round(form.coupling(entry) / (2 * square.strength));
        // Unless the members are mostly coupled, taking the penalty out would fill the model.
        const std::size_t degree = form.model().degree(entry.variable);
        if (weight == 0 || 2 * degree < neighbors.size()) return std::nullopt;
        square.weights.push_back({entry.variable, weight});
        total += std::abs(weight);
    }
    if (!(total < kLargestWeightSum && square.strength * total * total < 0x1p1000)) {
        return std::nullopt;
    }
    const auto place =
        std::partition_point(square.weights.begin(), square.weights.end(),
                             [&](const Weight& weight) { return weight.index < lightest.index; });
    square.weights.insert(place, {lightest.index, 1});
    return square;
}

// Whether the penalty accounts for every bias of one of its members (model/row.hpp).
bool is_idle(const BinaryForm& form, const Square& square, const Weight& own) {
    const Span<Neighbor> neighbors = form.neighbors(own.index);
    if (neighbors.size() + 1 != square.weights.size()) return false;

    double size = 0;
    ExactSum rest = form.linear(own.index, size);
    rest.add_product(-square.strength, own.value, own.value + 2 * square.constant);
    if (std::abs(rest.value()) > form.tolerance(size + square.strength * own.value * own.value)) {
        return false;
    }
    const Neighbor* entry = neighbors.begin();
    for (const Weight& other : square.weights) {
        if (other.index == own.index) continue;
        const double coupling = form.coupling(*entry);
        rest = ExactSum(coupling);
        rest.add_product(-2 * square.strength, own.value, other.value);
        if ((entry++)->variable != other.index ||
            std::abs(rest.value()) > form.tolerance(std::abs(coupling))) {
            return false;
        }
    }
    return true;
}

// Accepts a square if it has two or more idle bits, and `set_penalty` makes slack of them all.
std::optional<Row> certify(const BinaryForm& form, Square square, Execution& execution) {
    std::vector<Index> idle;
    for (const Weight& weight : square.weights) {
        execution.checkpoint();
        if (is_idle(form, square, weight)) idle.push_back(weight.index);
    }
    Row row;
    row.set_penalty(std::move(square),
                    [&](Index bit) { return std::binary_search(idle.begin(), idle.end(), bit); });
    const ActivityRange range = activity_range(row.weights);
    const bool can_be_met = row.low <= range.most && range.least <= row.high;
    if (idle.size() < 2 || row.slack.size() < idle.size() || row.weights.empty() || !can_be_met)
        return std::nullopt;
    return row;
}

Index first_slack_bit(const Row& row) {
    return std::min_element(row.slack.begin(), row.slack.end(),
                            [](const Weight& a, const Weight& b) { return a.index < b.index; })
        ->index;
}

// Items with proportional biases can pass for slack, so two readings may claim the same variables.
// Keeps them greedily, the likeliest first: short, binding, one-sided, and with a wide range.
std::vector<Row> drop_rivals(std::vector<Row> readings, Index num_variables) {
    const auto rank = [](const Row& row) {
        const bool binds = row.can_exceed || row.can_undercut;
        const bool two_sided = row.can_exceed && row.can_undercut;
        return std::tuple(row.penalty.weights.size(), !binds, two_sided, row.low - row.high);
    };
    std::stable_sort(readings.begin(), readings.end(),
                     [&](const Row& a, const Row& b) { return rank(a) < rank(b); });
    std::vector<Row> accepted;
    std::vector<bool> is_member(num_variables);
    for (Row& row : readings) {
        // Slack bits are coupled to their own penalty's members only, so a clash goes both ways.
        const auto is_taken = [&](const Weight& bit) { return is_member[bit.index]; };
        if (std::any_of(row.slack.begin(), row.slack.end(), is_taken)) continue;
        for (const Weight& weight : row.penalty.weights) is_member[weight.index] = true;
        accepted.push_back(std::move(row));
    }
    std::sort(accepted.begin(), accepted.end(),
              [](const Row& a, const Row& b) { return first_slack_bit(a) < first_slack_bit(b); });
    return accepted;
}

}  // namespace

std::vector<Row> find_inequalities(Model& model, Execution& execution) {
    const TermsView& terms = model.terms();
    const SlackScreen screen(model, execution);
    const auto seeds = sweep_couplings<List<Edge>>(
        model, false, execution, [&](Edge edge, Index i, Index j, List<Edge>& list) {
            if (!screen.fields_could_match(i, j)) return;
            const bool has_seed = !list.found.empty() && terms.rows[list.found.back()] == i;
            if (!has_seed && seed_ratio(model, screen, i, j, terms.biases[edge])) {
                list.found.push_back(edge);
            }
        });

    std::vector<Row> readings;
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
        auto guess = group.size() < 2 ? std::nullopt : guess_square(form, group[0], group[1]);
        auto penalty = guess ? certify(form, std::move(*guess), execution) : std::nullopt;
        if (penalty) readings.push_back(std::move(*penalty));
    }
    return drop_rivals(std::move(readings), model.num_variables());
}

}  // namespace poset
