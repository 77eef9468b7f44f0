#include "penalties/subtraction.hpp"

#include <algorithm>
#include <utility>

#include "penalties/constants.hpp"

namespace poset {
namespace {

constexpr double kNoisePerObjectiveBias = 0x1p-10;
// Biases on a coarser grid are taken to be as their author meant them.
constexpr double kFinestUnitMeant = 0x1p-10;

Constraint constraint_of(const Square& square) {
    Constraint constraint{square.weights, square.constant, square.strength, true,
                          true,           Kind::kEquality};
    const bool is_whole = square.has_whole_weights();
    constraint.is_hard = is_whole && square.constant == std::floor(square.constant);
    if (is_whole && !constraint.is_hard) {
        for (Weight& weight : constraint.weights) weight.value *= 2;
        constraint.constant *= 2;
        constraint.strength /= 4;
        constraint.kind = is_conflict(square) ? Kind::kConflict : Kind::kSoft;
        constraint.can_undercut = !is_conflict(square);
    }
    return constraint;
}

// Whether the squares' couplings can be summed and subtracted in plain arithmetic.
bool is_plain(const ConstrainedModel& squares, const Residue& residue, Span<double> biases,
              Execution& execution) {
    if (residue.grid() == 0) return false;
    Magnitudes sizes = measure(biases, execution);
    for (const Constraint& square : squares.constraints()) {
        if (!square.is_integer()) return false;
        sizes.include({&square.strength, 1});
    }
    double heaviest = 0;
    for (Index variable = 0; variable < squares.num_variables(); ++variable) {
        double diagonal = 0;
        for (const Weight& own : squares.memberships(variable)) {
            diagonal += 2 * squares.constraints()[own.index].strength * own.value * own.value;
        }
        heaviest = std::max(heaviest, diagonal);
    }
    return sizes.is_exact(2 * (sizes.largest + heaviest));
}

bool is_mostly_left(const Residue& residue, Index row) {
    return 4 * static_cast<std::size_t>(residue.degree(row)) > 3 * residue.width(row);
}

// A row at a time, gathered in an array that has a place for every column.
template <class Sum>
Terms subtract_couplings(const Terms& whole, const ConstrainedModel& squares,
                         const Residue& residue, double leniency, double& noise,
                         Execution& execution) {
    Terms rest;
    std::vector<Sum> sums(whole.linear.size());
    std::vector<Index> last_row(whole.linear.size(), -1);
    std::vector<Index> columns;
    std::vector<Weight> kept;
    std::size_t edge = 0;
    for (Index row = 0; row < squares.num_variables(); ++row) {
        execution.checkpoint(columns.size() > 256 ? ~std::size_t{0} : row);
        columns.clear();
        kept.clear();
        for (const Weight& own : squares.memberships(row)) {
            const Constraint& square = squares.constraints()[own.index];
            for (const auto [column, weight] : square.weights) {
                if (column == row) break;
                if (std::exchange(last_row[column], row) != row) columns.push_back(column);
                sums[column].add_product(-2 * square.strength, own.value, weight);
            }
        }
        for (; edge < whole.biases.size() && whole.rows[edge] == row; ++edge) {
            const Index column = whole.columns[edge];
            if (last_row[column] == row) {
                sums[column] += whole.biases[edge];
            } else if (whole.biases[edge] != 0) {
                kept.push_back({column, whole.biases[edge]});
            }
        }
        for (const Index column : columns) {
            const double bias = std::exchange(sums[column], Sum()).round(noise);
            // A dense objective has small couplings of its own.
            const bool is_dense = is_mostly_left(residue, row) && is_mostly_left(residue, column);
            if (std::abs(bias) > leniency * residue.slop(row, column) / (is_dense ? 64 : 1)) {
                kept.push_back({column, bias});
            } else {
                noise += std::abs(bias);
            }
        }
        std::sort(kept.begin(), kept.end(),
                  [](const Weight& a, const Weight& b) { return a.index < b.index; });
        for (const auto [column, bias] : kept) rest.add_coupling(row, column, bias);
    }
    return rest;
}

// Stands in for ExactSum where nothing can round.
struct PlainSum {
    double sum = 0;

    void operator+=(double term) { sum += term; }
    void add_product(double a, double b, double c) { sum += a * b * c; }
    double round(double& /*error*/) const { return sum; }
};

// Freezes the slack bits, and works out which way the other members can do harm.
void mark_slack(Constraint& constraint, const std::vector<bool>& is_free,
                std::vector<std::uint8_t>& frozen) {
    std::vector<double> sizes;
    double excess = constraint.constant;  // the most that the residual can be with the best slack
    double shortfall = -constraint.constant;
    for (const auto [variable, weight] : constraint.weights) {
        if (is_free[variable]) {
            frozen[variable] = 1;
            sizes.push_back(std::abs(weight));
        }
        if (is_free[variable] == (weight < 0)) {
            excess += weight;
        } else {
            shortfall -= weight;
        }
    }
    if (sizes.empty()) return;
    constraint.kind = Kind::kInequality;
    std::sort(sizes.begin(), sizes.end());
    double reached = 0;
    for (const double size : sizes) {
        if (size > reached + 1) return;
        reached += size;
    }
    constraint.can_exceed = excess > 0;
    constraint.can_undercut = shortfall > 0;
}

// What is left of a bias is dropped if it is within `leniency` times the slop.
ConstrainedModel subtract(const ConstrainedModel& model, Span<Square> squares,
                          const Residue& residue, double leniency, Execution& execution) {
    const Terms& whole = model.objective();
    std::vector<std::uint8_t> frozen(model.frozen().begin(), model.frozen().end());
    std::vector<Constraint> found;
    for (const Square& square : squares) found.push_back(constraint_of(square));
    Terms nothing;
    nothing.linear.resize(frozen.size());
    const ConstrainedModel alone(std::move(nothing), std::move(found), frozen, 0, execution);

    double noise = 0;
    Terms rest =
        is_plain(alone, residue, whole.biases, execution)
            ? subtract_couplings<PlainSum>(whole, alone, residue, leniency, noise, execution)
            : subtract_couplings<ExactSum>(whole, alone, residue, leniency, noise, execution);
    std::vector<bool> is_free(frozen.size());
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        execution.checkpoint(variable);
        ExactSum sum(whole.linear[variable]);
        alone.add_penalty_linear(sum, variable, -1);
        double bias = sum.round(noise);
        if (!alone.memberships(variable).empty() &&
            std::abs(bias) <= leniency * residue.slop(variable)) {
            noise += std::abs(std::exchange(bias, 0));
        }
        rest.linear.push_back(bias);
        is_free[variable] = bias == 0 && alone.memberships(variable).size() == 1 &&
                            model.memberships(variable).empty();
    }
    for (std::size_t edge = 0; edge < rest.biases.size(); ++edge) {
        is_free[rest.rows[edge]] = is_free[rest.columns[edge]] = false;
    }
    ExactSum offset(whole.offset);
    std::vector<Constraint> constraints = model.constraints();
    for (const Constraint& square : alone.constraints()) {
        offset.add_product(-square.strength, square.constant, square.constant);
        constraints.push_back(square);
        if (square.is_hard) mark_slack(constraints.back(), is_free, frozen);
    }
    rest.offset = offset.round(noise);
    // The noise is itself a rounded sum.
    noise = noise == 0 ? model.noise() : (model.noise() + noise) * (1 + 0x1p-20);
    return {std::move(rest), std::move(constraints), std::move(frozen), noise, execution};
}

// Under very steep squares, what looks like rounding can be the objective itself.
bool is_harmless(double noise, const Terms& whole, const Terms& rest, Execution& execution) {
    if (noise == 0) return true;
    const double typical = typical_magnitude({rest.linear, rest.biases});
    if (typical > 0) return noise <= kNoisePerObjectiveBias * typical;
    Magnitudes sizes = measure(whole.biases, execution);
    sizes.include(whole.linear);
    return sizes.unit < kFinestUnitMeant;
}

}  // namespace

ConstrainedModel subtract_squares(const ConstrainedModel& model, Span<Square> squares,
                                  const Residue& residue, Execution& execution) {
    ConstrainedModel split = subtract(model, squares, residue, 1, execution);
    if (is_harmless(split.noise() - model.noise(), model.objective(), split.objective(), execution))
        return split;
    return subtract(model, squares, residue, 0, execution);
}

}  // namespace poset
