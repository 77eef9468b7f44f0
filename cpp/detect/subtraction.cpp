#include "detect/subtraction.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "detect/binary_form.hpp"
#include "detect/constants.hpp"
#include "model/energies.hpp"
#include "support/assert.hpp"
#include "support/rounding.hpp"

namespace poset {
namespace {

constexpr Index kVariablesPerTask = 64;

// Subtracts the penalties of some rows from terms of either vartype, and leaves binary terms.
class Subtraction {
  public:
    Subtraction(const TermsView& whole, Span<Edge> row_starts, const Magnitudes& coupling_sizes,
                const std::vector<Row>& rows, Execution& execution)
        : whole_(whole),
          row_starts_(row_starts),
          penalties_({std::vector<double>(whole.linear.size()), {}, {}, {}}, rows, 0, execution),
          is_plain_(cannot_round(coupling_sizes)),
          execution_(&execution) {}

    const RowModel& penalties() const { return penalties_; }

    // The couplings and the offset. A coupling is dropped if it has a slack bit, or is within
    // tolerance(its ends, the size of the terms that were summed with rounding).
    template <class Tolerance>
    Terms subtract_couplings(Tolerance tolerance, double& noise) const {
        const Index count = whole_.num_variables();
        std::vector<Terms> parts((count + kVariablesPerTask - 1) / kVariablesPerTask);
        std::vector<double> noises(parts.size());
        execution_->parallel_for(parts.size(), penalties_.most_pairs(), [&](std::size_t task) {
            const Index first = static_cast<Index>(task) * kVariablesPerTask;
            double own_noise = 0;
            for (Index i = first; i < std::min(count, first + kVariablesPerTask); ++i) {
                if (i == first || !penalties_.memberships(i).empty()) execution_->checkpoint();
                subtract_couplings(i, tolerance, parts[task], own_noise);
            }
            noises[task] = own_noise;
        });
        noise = std::accumulate(noises.begin(), noises.end(), noise);
        Terms rest;
        for (Terms& part : parts) rest.append_couplings(std::move(part));

        ExactSum offset =
            whole_.spin ? exact_energy(whole_, State(count)) : ExactSum(whole_.offset);
        for (const Row& row : penalties_.rows())
            offset.add_product(-row.penalty.strength, row.penalty.constant, row.penalty.constant);
        rest.offset = offset.round(noise);
        return rest;
    }

    // `bias` is the variable's linear bias in binary form.
    double subtract_linear(Index variable, ExactSum bias, double& noise) const {
        execution_->checkpoint(variable);
        penalties_.add_penalty_linear(bias, variable, -1);
        return bias.round(noise);
    }

  private:
    struct Share {
        ExactSum sum;
        double size = 0;
    };

    // Whether plain arithmetic is exact. By Cauchy-Schwarz, no sum of the penalties' couplings
    // exceeds the largest entry that they would put on the diagonal.
    bool cannot_round(Magnitudes sizes) const {
        const double largest = whole_.scale() * whole_.scale() * sizes.largest;
        std::vector<double> diagonal(whole_.linear.size());
        for (const Row& row : penalties_.rows()) {
            if (!row.penalty.is_integer()) return false;
            const double twice = 2 * row.penalty.strength;
            sizes.include({&twice, 1});
            for (const auto [variable, weight] : row.penalty.weights)
                diagonal[variable] += twice * weight * weight;
        }
        return sizes.is_exact(2 * (largest + *std::max_element(diagonal.begin(), diagonal.end())));
    }

    // Minus the penalties' couplings of a variable with each of its earlier partners.
    std::vector<Share> sum_exactly(Index variable, Span<Partner> partners) const {
        std::vector<Share> shares(partners.size());
        for (const Weight& own : penalties_.memberships(variable)) {
            const Square& square = penalties_.rows()[own.index].penalty;
            const Partner* partner = partners.begin();
            for (const Weight& other : square.weights) {
                if (other.index == variable) break;
                const auto is_before = [&](const Partner& p) { return p.variable < other.index; };
                if (is_before(*partner)) partner = gallop(partner, partners.end(), is_before);
                POSET_ASSERT(partner->variable == other.index);
                Share& share = shares[partner++ - partners.begin()];
                share.sum.add_product(-2 * square.strength, own.value, other.value);
                share.size += std::abs(2 * square.strength * own.value * other.value);
            }
        }
        return shares;
    }

    // Merges a variable's stored couplings with those of the penalties. Both are sorted.
    template <class Tolerance>
    void subtract_couplings(Index i, Tolerance tolerance, Terms& rest, double& noise) const {
        const double factor = whole_.scale() * whole_.scale();
        const Edge end = row_starts_[i + 1];
        Edge edge = row_starts_[i];
        const auto keep_until = [&](Index j) {
            for (; edge < end && whole_.columns[edge] < j; ++edge) {
                if (whole_.biases[edge] != 0)
                    rest.add_coupling(i, whole_.columns[edge], factor * whole_.biases[edge]);
            }
        };
        const std::vector<Partner> partners = penalties_.earlier_partners(i);
        std::vector<Share> shares = is_plain_ ? std::vector<Share>() : sum_exactly(i, partners);
        for (std::size_t k = 0; k < partners.size(); ++k) {
            const Index j = partners[k].variable;
            keep_until(j);
            const bool is_stored = edge < end && whole_.columns[edge] == j;
            const double stored = is_stored ? factor * whole_.biases[edge++] : 0;
            const double bias =
                is_plain_ ? stored - partners[k].penalties : (shares[k].sum += stored).round(noise);
            if (bias == 0) continue;
            if (penalties_.is_slack(i) || penalties_.is_slack(j) ||
                std::abs(bias) <= tolerance(Pair{i, j}, is_plain_ ? 0 : shares[k].size)) {
                noise += std::abs(bias);
            } else {
                rest.add_coupling(i, j, bias);
            }
        }
        keep_until(i);
    }

    TermsView whole_;
    Span<Edge> row_starts_;
    RowModel penalties_;  // with no objective
    bool is_plain_;
    Execution* execution_;
};

// Items of equal value must stay so for the dominance rules, although rounding moved each by a
// different amount. In sorted order, each takes the value of the first that is within tolerance.
void restore_ties(std::vector<double>& linear, Span<double> tolerances, double& noise) {
    std::vector<std::size_t> items;
    for (std::size_t variable = 0; variable < linear.size(); ++variable) {
        if (tolerances[variable] > 0) items.push_back(variable);
    }
    std::stable_sort(items.begin(), items.end(),
                     [&](std::size_t a, std::size_t b) { return linear[a] < linear[b]; });
    for (std::size_t leader = 0, position = 1; position < items.size(); ++position) {
        const double excess = linear[items[position]] - linear[items[leader]];
        if (excess <= tolerances[items[position]] + tolerances[items[leader]]) {
            linear[items[position]] = linear[items[leader]];
            noise += excess;
        } else {
            leader = position;
        }
    }
}

// A square whose constant is half an integer is doubled, so that its residual is an integer.
Row row_of(const Candidate& candidate, bool may_be_hard) {
    Square square{candidate.weights, candidate.constant, candidate.strength};
    Row row;
    row.kind = Kind::kEquality;
    const bool is_whole = candidate.has_whole_weights();
    const bool can_vanish = is_whole && candidate.constant == std::floor(candidate.constant);
    row.is_hard = can_vanish && may_be_hard;
    if (is_whole && !can_vanish) {
        for (Weight& weight : square.weights) weight.value *= 2;
        square.constant *= 2;
        square.strength /= 4;
        row.kind = candidate.is_conflict() ? Kind::kConflict : Kind::kSoft;
    }
    row.set_penalty(std::move(square), [](Index) { return false; });
    return row;
}

// Under very steep squares, what looks like rounding can be the objective itself.
bool is_harmless(double noise, const Terms& whole, const Terms& rest, Execution& execution) {
    if (noise == 0) return true;
    const double typical = typical_magnitude({rest.linear, rest.biases});
    if (typical > 0) return noise <= kHarmlessNoise * typical;
    return measure(whole.view(), execution).unit < kFinestUnitMeant;
}

}  // namespace

std::optional<RowModel> subtract_penalties(Model& model, std::vector<Row> rows,
                                           Execution& execution) {
    if (rows.empty()) return std::nullopt;
    const BinaryForm form(model, execution);
    const Subtraction subtraction(model.terms(), model.row_starts(), model.coupling_sizes(), rows,
                                  execution);
    double noise = 0;
    Terms objective = subtraction.subtract_couplings(
        [&](Pair, double size) { return form.tolerance(size); }, noise);
    std::vector<double> tolerances(model.num_variables());
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        double size = 0;
        double bias = subtraction.subtract_linear(variable, form.linear(variable, size), noise);
        if (subtraction.penalties().is_slack(variable)) {
            noise += std::abs(std::exchange(bias, 0));
        } else if (!subtraction.penalties().memberships(variable).empty()) {
            tolerances[variable] = form.tolerance(size);
        }
        objective.linear.push_back(bias);
    }
    restore_ties(objective.linear, tolerances, noise);

    const double typical = typical_magnitude({objective.linear});
    if (typical > 0 && noise > kHarmlessNoise * typical) return std::nullopt;
    for (const Row& row : rows) {
        if (noise > kNoisePerStrength * row.penalty.strength) return std::nullopt;
    }
    return RowModel(std::move(objective), std::move(rows), noise, execution);
}

RowModel subtract_squares(const RowModel& model, Remainder& rest, bool may_be_hard) {
    Execution& execution = rest.execution();
    const Terms& whole = model.objective();
    std::vector<Row> found;
    for (const Candidate& square : rest.squares()) found.push_back(row_of(square, may_be_hard));
    const Subtraction subtraction(whole.view(), model.row_starts(),
                                  measure(whole.biases, execution), found, execution);
    const auto is_dense = [&](Index i) {
        return 4 * static_cast<std::size_t>(rest.degree(i)) > 3 * rest.width(i);
    };
    double noise = 0;
    const auto subtract = [&](double leniency) {
        const auto tolerance = [&](Pair ends, double) {
            const bool both = is_dense(ends.first) && is_dense(ends.second);
            return leniency * rest.tolerance(ends.first, ends.second) *
                   (both ? kDenseToleranceShare : 1);
        };
        noise = 0;
        Terms terms = subtraction.subtract_couplings(tolerance, noise);
        for (Index variable = 0; variable < model.num_variables(); ++variable) {
            double bias =
                subtraction.subtract_linear(variable, ExactSum(whole.linear[variable]), noise);
            if (!subtraction.penalties().memberships(variable).empty() &&
                std::abs(bias) <= leniency * rest.tolerance(variable)) {
                noise += std::abs(std::exchange(bias, 0));
            }
            terms.linear.push_back(bias);
        }
        return terms;
    };
    Terms objective = subtract(1);
    if (!is_harmless(noise, whole, objective, execution)) objective = subtract(0);

    found.insert(found.begin(), model.rows().begin(), model.rows().end());
    // The noise is itself a rounded sum.
    noise = noise == 0 ? model.noise() : (model.noise() + noise) * kRoundUp;
    RowModel split(std::move(objective), std::move(found), noise, execution);
    split.recognise_slack([](const Row& row) {
        return row.origin == Origin::kDetected && row.kind == Kind::kEquality;
    });
    return split;
}

}  // namespace poset
