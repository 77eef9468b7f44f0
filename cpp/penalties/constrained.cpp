#include "penalties/constrained.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

#include "model/energies.hpp"

namespace poset {
namespace {

// Each merge passes over all the partners so far, which is quadratic in the constraints.
constexpr std::size_t kMostMerges = 48;

std::vector<Partner> add_by_sorting(const ConstrainedModel& model, Index variable,
                                    std::vector<Partner> terms) {
    for (const Weight& own : model.memberships(variable)) {
        const Constraint& constraint = model.constraints()[own.index];
        const double factor = 2 * constraint.strength * own.value;
        for (const Weight& other : constraint.weights) {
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

bool Constraint::is_integer() const {
    double total = std::abs(constant);
    for (const Weight& weight : weights) {
        if (weight.value != std::floor(weight.value)) return false;
        total += std::abs(weight.value);
    }
    return constant == std::floor(constant) && total < 0x1p53;
}

ExactSum Constraint::residual(Span<Value> state) const {
    ExactSum sum(constant);
    for (const auto [variable, weight] : weights) {
        if (state[variable] == 1) sum += weight;
    }
    return sum;
}

ConstrainedModel::ConstrainedModel(Terms objective, std::vector<Constraint> constraints,
                                   std::vector<std::uint8_t> frozen, double noise,
                                   Execution& execution)
    : objective_(std::move(objective)),
      row_starts_(index_rows(objective_.view(), execution)),
      constraints_(std::move(constraints)),
      frozen_(std::move(frozen)),
      noise_(noise),
      starts_(frozen_.size() + 1) {
    if (objective_.spin || frozen_.size() != objective_.linear.size()) {
        throw std::invalid_argument("the objective must be binary and cover every variable");
    }
    for (const Constraint& constraint : constraints_) {
        Index previous = -1;
        for (const Weight& weight : constraint.weights) {
            if (weight.index <= previous || weight.index >= num_variables() || weight.value == 0) {
                throw std::invalid_argument("a constraint's weights must be sorted and not zero");
            }
            previous = weight.index;
            ++starts_[weight.index + 1];
        }
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    memberships_.resize(starts_.back());
    std::vector<std::size_t> ends = starts_;
    for (std::size_t position = 0; position < constraints_.size(); ++position) {
        for (const Weight& weight : constraints_[position].weights) {
            memberships_[ends[weight.index]++] = {static_cast<Index>(position), weight.value};
        }
    }
}

std::vector<Partner> ConstrainedModel::earlier_partners(Index variable) const {
    std::vector<Partner> partners;
    for (Edge edge = row_starts_[variable]; edge < row_starts_[variable + 1]; ++edge) {
        partners.push_back({objective_.columns[edge], objective_.biases[edge], 0});
    }
    if (memberships(variable).size() > kMostMerges)
        return add_by_sorting(*this, variable, std::move(partners));
    std::vector<Partner> merged;
    for (const Weight& own : memberships(variable)) {
        const Constraint& constraint = constraints_[own.index];
        const double factor = 2 * constraint.strength * own.value;
        merged.resize(partners.size() + constraint.weights.size());
        auto known = partners.begin();
        auto end = merged.begin();
        for (const Weight& other : constraint.weights) {
            if (other.index == variable) break;
            while (known != partners.end() && known->variable < other.index) *end++ = *known++;
            const bool is_known = known != partners.end() && known->variable == other.index;
            *end = is_known ? *known++ : Partner{other.index, 0, 0};
            (end++)->penalties += factor * other.value;
        }
        merged.erase(std::copy(known, partners.end(), end), merged.end());
        std::swap(partners, merged);
    }
    return partners;
}

std::size_t ConstrainedModel::most_pairs() const {
    std::size_t total = objective_.biases.size();
    for (const Constraint& constraint : constraints_)
        total += count_pairs(constraint.weights.size());
    return std::min(total, count_pairs(frozen_.size()));
}

ExactSum ConstrainedModel::energy(Span<Value> state) const {
    ExactSum sum = exact_energy(objective_.view(), state);
    for (const Constraint& constraint : constraints_) {
        ExactSum rest = constraint.residual(state);
        const double leading = rest.value();
        rest += -leading;
        sum.add_product(constraint.strength, leading, leading);
        sum.add_product(constraint.strength, rest.value(), 2 * leading);
    }
    return sum;
}

bool ConstrainedModel::is_feasible(Span<Value> state) const {
    return std::all_of(constraints_.begin(), constraints_.end(), [&](const Constraint& constraint) {
        return !constraint.is_hard || constraint.is_met(constraint.residual(state).value());
    });
}

double ConstrainedModel::objective_coupling(Index row, Index column) const {
    return find_bias(objective_.view(), row_starts_, row, column);
}

void ConstrainedModel::add_penalty_linear(ExactSum& sum, Index variable, double sign) const {
    for (const Weight& own : memberships(variable)) {
        const Constraint& constraint = constraints_[own.index];
        sum.add_product(sign * constraint.strength, own.value, own.value);
        sum.add_product(sign * constraint.strength, own.value, 2 * constraint.constant);
    }
}

}  // namespace poset
