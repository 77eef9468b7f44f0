#include "model/row_model.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "model/energies.hpp"

namespace poset {
namespace {

// Each merge passes over all the partners so far, which is quadratic in the rows.
constexpr std::size_t kMostMerges = 48;

std::vector<Partner> add_by_sorting(const RowModel& model, Index variable,
                                    std::vector<Partner> terms) {
    for (const Weight& own : model.memberships(variable)) {
        const Square& square = model.rows()[own.index].penalty;
        const double factor = 2 * square.strength * own.value;
        for (const Weight& other : square.weights) {
            if (other.index == variable) break;
            terms.push_back({other.index, 0, factor * other.value});
        }
    }
    std::stable_sort(terms.begin(), terms.end(),
                     [](const Partner& a, const Partner& b) { return a.variable < b.variable; });
    std::vector<Partner> partners;
    for (const Partner& term : terms) {
        if (!partners.empty() && partners.back().variable == term.variable) {
            partners.back().penalties += term.penalties;
        } else {
            partners.push_back(term);
        }
    }
    return partners;
}

}  // namespace

RowModel::RowModel(Terms objective, std::vector<Row> rows, double noise, Execution& execution)
    : objective_(std::move(objective)),
      row_starts_(index_rows(objective_.view(), execution)),
      rows_(std::move(rows)),
      is_slack_(objective_.linear.size()),
      noise_(noise),
      starts_(is_slack_.size() + 1) {
    if (objective_.spin) throw std::invalid_argument("the objective must be binary");
    for (const Row& row : rows_) {
        Index previous = -1;
        for (const Weight& weight : row.penalty.weights) {
            if (weight.index <= previous || weight.index >= num_variables() || weight.value == 0) {
                throw std::invalid_argument("a row's weights must be sorted and not zero");
            }
            previous = weight.index;
            ++starts_[weight.index + 1];
        }
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    memberships_.resize(starts_.back());
    std::vector<std::size_t> ends = starts_;
    for (std::size_t position = 0; position < rows_.size(); ++position) {
        for (const Weight& weight : rows_[position].penalty.weights) {
            memberships_[ends[weight.index]++] = {static_cast<Index>(position), weight.value};
        }
    }
    mark_slack();
}

void RowModel::mark_slack() {
    std::fill(is_slack_.begin(), is_slack_.end(), 0);
    for (const Row& row : rows_) {
        for (const Weight& bit : row.slack) {
            if (memberships(bit.index).size() != 1 || objective_.linear[bit.index] != 0) {
                throw std::invalid_argument("a slack bit must be in its own row only");
            }
            is_slack_[bit.index] = 1;
        }
    }
}

void RowModel::recognise_slack(const std::function<bool(const Row&)>& is_wanted) {
    std::vector<bool> is_coupled(is_slack_.size());
    for (std::size_t edge = 0; edge < objective_.biases.size(); ++edge) {
        is_coupled[objective_.rows[edge]] = is_coupled[objective_.columns[edge]] = true;
    }
    const auto is_idle = [&](Index variable) {
        return memberships(variable).size() == 1 && !is_coupled[variable] &&
               objective_.linear[variable] == 0;
    };
    for (Row& row : rows_) {
        if (!is_wanted(row)) continue;
        row.set_penalty(std::move(row.penalty), is_idle);
        if (row.kind == Kind::kEquality && !row.slack.empty()) row.kind = Kind::kInequality;
    }
    mark_slack();
}

void RowModel::fill_slack(Value* state) const {
    for (const Row& row : rows_) row.fill_slack(state);
}

std::vector<Partner> RowModel::earlier_partners(Index variable) const {
    std::vector<Partner> partners;
    for (Edge edge = row_starts_[variable]; edge < row_starts_[variable + 1]; ++edge) {
        partners.push_back({objective_.columns[edge], objective_.biases[edge], 0});
    }
    if (memberships(variable).size() > kMostMerges)
        return add_by_sorting(*this, variable, std::move(partners));
    // Both lists get their room once, since clearing it for each row would take as long as merging.
    std::size_t count = partners.size();
    std::size_t room = count;
    for (const Weight& own : memberships(variable)) room += rows_[own.index].penalty.weights.size();
    partners.resize(std::min<std::size_t>(room, variable));
    std::vector<Partner> merged(partners.size());
    for (const Weight& own : memberships(variable)) {
        const Square& square = rows_[own.index].penalty;
        const double factor = 2 * square.strength * own.value;
        auto known = partners.begin();
        const auto last = known + static_cast<std::ptrdiff_t>(count);
        auto end = merged.begin();
        for (const Weight& other : square.weights) {
            if (other.index == variable) break;
            while (known != last && known->variable < other.index) *end++ = *known++;
            const bool is_known = known != last && known->variable == other.index;
            *end = is_known ? *known++ : Partner{other.index, 0, 0};
            (end++)->penalties += factor * other.value;
        }
        count = std::copy(known, last, end) - merged.begin();
        std::swap(partners, merged);
    }
    partners.resize(count);
    return partners;
}

std::size_t RowModel::most_pairs() const {
    std::size_t total = objective_.biases.size();
    for (const Row& row : rows_) total += count_pairs(row.penalty.weights.size());
    return std::min(total, count_pairs(is_slack_.size()));
}

ExactSum RowModel::energy(Span<Value> state) const {
    ExactSum sum = exact_energy(objective_.view(), state);
    for (const Row& row : rows_) {
        ExactSum rest = row.penalty.residual(state);
        const double leading = rest.value();
        if (row.is_hinge) {
            sum.add_product(row.penalty.strength, std::abs(leading));
            continue;
        }
        rest += -leading;
        sum.add_product(row.penalty.strength, leading, leading);
        sum.add_product(row.penalty.strength, rest.value(), 2 * leading);
    }
    return sum;
}

bool RowModel::is_feasible(Span<Value> state) const {
    return std::all_of(rows_.begin(), rows_.end(),
                       [&](const Row& row) { return !row.is_hard || row.is_met(state); });
}

double RowModel::objective_coupling(Index row, Index column) const {
    return find_bias(objective_.view(), row_starts_, row, column);
}

void RowModel::add_penalty_linear(ExactSum& sum, Index variable, double sign) const {
    for (const Weight& own : memberships(variable)) {
        const Square& square = rows_[own.index].penalty;
        sum.add_product(sign * square.strength, own.value, own.value);
        sum.add_product(sign * square.strength, own.value, 2 * square.constant);
    }
}

bool has_moderate_biases(const RowModel& model, Execution& execution) {
    Magnitudes sizes = measure(model.objective().view(), execution);
    for (const Row& row : model.rows()) {
        const std::array ends{row.penalty.strength, row.penalty.strength * row.size * row.size};
        sizes.include({ends.data(), ends.size()});
    }
    return sizes.can_be_multiplied();
}

RowModel without_rows(const TermsView& terms, double noise, Execution& execution) {
    const double scale = terms.scale();
    std::vector<ExactSum> linear;
    for (const double bias : terms.linear) linear.emplace_back(scale * bias);
    Terms binary;
    for (Edge edge = 0; edge < terms.num_couplings(); ++edge) {
        execution.checkpoint(edge);
        const double bias = terms.biases[edge];
        if (bias == 0) continue;
        binary.add_coupling(terms.rows[edge], terms.columns[edge], scale * scale * bias);
        if (!terms.spin) continue;
        linear[terms.rows[edge]] += -2 * bias;
        linear[terms.columns[edge]] += -2 * bias;
    }
    for (const ExactSum& bias : linear) binary.linear.push_back(bias.round(noise));
    binary.offset =
        terms.spin ? exact_energy(terms, State(linear.size())).round(noise) : terms.offset;
    return {std::move(binary), {}, noise, execution};
}

RowModel substitute(const RowModel& model, Span<Value> values, Execution& execution) {
    const Terms& whole = model.objective();
    std::vector<ExactSum> linear(whole.linear.begin(), whole.linear.end());
    Terms rest;
    for (std::size_t edge = 0; edge < whole.biases.size(); ++edge) {
        execution.checkpoint(edge);
        const Index row = whole.rows[edge];
        const Index column = whole.columns[edge];
        if (values[row] == 1) {
            linear[column] += whole.biases[edge];
        } else if (values[column] == 1) {
            linear[row] += whole.biases[edge];
        } else if (values[row] == kFree && values[column] == kFree && whole.biases[edge] != 0) {
            rest.add_coupling(row, column, whole.biases[edge]);
        }
    }
    double noise = model.noise();
    ExactSum offset(whole.offset);
    for (std::size_t variable = 0; variable < linear.size(); ++variable) {
        rest.linear.push_back(values[variable] == kFree ? linear[variable].round(noise) : 0);
        if (values[variable] == 1) offset.add_scaled(linear[variable], 1);
    }
    rest.offset = offset.round(noise);

    std::vector<Row> rows = model.rows();
    for (Row& row : rows) {
        Square square{{}, 0, row.penalty.strength};
        const std::vector<Weight>& all = row.penalty.weights;
        std::copy_if(all.begin(), all.end(), std::back_inserter(square.weights),
                     [&](const Weight& weight) { return values[weight.index] == kFree; });
        if (square.weights.size() == all.size()) continue;
        double shift = 0;
        square.constant = row.penalty.residual(values).round(shift);
        noise += square.strength * shift * (2 * row.size + 3 * shift);
        row.replace_penalty(std::move(square));
    }
    return {std::move(rest), std::move(rows), noise, execution};
}

}  // namespace poset
