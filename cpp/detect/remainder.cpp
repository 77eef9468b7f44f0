#include "detect/remainder.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "detect/constants.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

constexpr double kRounding = kUlpsInASquare * kEpsilon;

double grid_of(const RowModel& model, Execution& execution) {
    Magnitudes sizes = measure(model.objective().biases, execution);
    sizes.include(model.objective().linear);
    const bool has_spare_bits = sizes.smallest < kSpareBits * sizes.unit;
    const bool is_exact = sizes.is_exact(has_spare_bits ? 4 * sizes.largest : sizes.total);
    return model.noise() == 0 && is_exact ? sizes.unit : 0;
}

}  // namespace

bool Candidate::has_whole_weights() const {
    return std::all_of(weights.begin(), weights.end(), [](const Weight& weight) {
        return weight.value == std::floor(weight.value);
    });
}

bool Candidate::has_unit_weights() const {
    return std::all_of(weights.begin(), weights.end(),
                       [](const Weight& weight) { return weight.value == 1; });
}

bool Candidate::is_conflict() const {
    const auto is_unit = [](const Weight& weight) { return std::abs(weight.value) == 1; };
    return constant + activity_range(weights).least == -0.5 &&
           std::all_of(weights.begin(), weights.end(), is_unit);
}

void Candidate::turn_positive() {
    POSET_ASSERT(constant == 0);
    const ActivityRange range = activity_range(weights);
    if (range.most >= -range.least) return;
    for (Weight& weight : weights) weight.value = -weight.value;
}

Remainder::Remainder(const RowModel& model, Execution& execution)
    : execution_(&execution),
      starts_(model.num_variables() + std::size_t{1}),
      degrees_(model.num_variables()),
      linear_(model.objective().linear),
      grid_(grid_of(model, execution)) {
    const Terms& terms = model.objective();
    for (std::size_t edge = 0; edge < terms.biases.size(); ++edge) {
        if (terms.biases[edge] == 0) continue;
        ++degrees_[terms.rows[edge]];
        ++degrees_[terms.columns[edge]];
    }
    for (Index i = 0; i < num_variables(); ++i) starts_[i + 1] = starts_[i] + degrees_[i];
    columns_.resize(starts_.back());
    values_.resize(starts_.back());
    std::vector<std::size_t> ends = starts_;
    for (std::size_t edge = 0; edge < terms.biases.size(); ++edge) {
        execution.checkpoint(edge);
        if (terms.biases[edge] == 0) continue;
        const std::size_t below = ends[terms.rows[edge]]++;
        const std::size_t above = ends[terms.columns[edge]]++;
        columns_[below] = terms.columns[edge];
        columns_[above] = terms.rows[edge];
        values_[below] = values_[above] = terms.biases[edge];
    }
    measure_rounding(model);
    detect_symmetry();
}

Remainder::Remainder(const Remainder& whole, Span<Index> variables, Span<Index> places)
    : execution_(whole.execution_), starts_{0}, grid_(whole.grid_) {
    for (const Index i : variables) {
        execution_->checkpoint(i);
        for (const Index j : whole.neighbors(i)) columns_.push_back(places[j]);
        values_.insert(values_.end(), whole.couplings(i).begin(), whole.couplings(i).end());
        starts_.push_back(columns_.size());
        degrees_.push_back(whole.degrees_[i]);
        linear_.push_back(whole.linear_[i]);
        roots_.push_back(whole.roots_[i]);
        linear_tolerances_.push_back(whole.linear_tolerances_[i]);
    }
    detect_symmetry();
}

// The rows that the model already has count too: its biases were once summed with their penalties.
void Remainder::measure_rounding(const RowModel& model) {
    for (Index i = 0; i < num_variables(); ++i) {
        execution_->checkpoint(i);
        double largest = 0;
        double total = std::abs(linear_[i]);
        for (const double coupling : couplings(i)) {
            largest = std::max(largest, std::abs(coupling));
            total += std::abs(coupling);
        }
        for (const Weight& own : model.memberships(i)) {
            const double factor =
                2 * model.rows()[own.index].penalty.strength * std::abs(own.value);
            largest += factor * std::abs(own.value);
            total += factor * model.rows()[own.index].size;
        }
        roots_.push_back(grid_ > 0 ? 0 : std::sqrt(kRounding * largest));
        linear_tolerances_.push_back(grid_ > 0 ? 0 : kRounding * total);
    }
}

void Remainder::detect_symmetry() {
    double num_coupled = 0;
    double num_fieldless = 0;
    for (Index i = 0; i < num_variables(); ++i) {
        const double field =
            std::accumulate(couplings(i).begin(), couplings(i).end(), 2 * linear_[i]);
        num_coupled += degrees_[i] > 0 ? 1 : 0;
        num_fieldless += degrees_[i] > 0 && std::abs(field) <= tolerance(i) ? 1 : 0;
    }
    is_symmetric_ = num_fieldless > kSymmetricShare * num_coupled;
}

double Remainder::at(Index i, Index j) const {
    if (i == j) return 0;
    const Span<Index> columns = neighbors(i);
    const bool is_full = columns.size() + 1 == linear_.size();
    const Index* const found = is_full ? columns.begin() + j - (j > i ? 1 : 0)
                                       : std::lower_bound(columns.begin(), columns.end(), j);
    return found != columns.end() && *found == j ? values_[found - columns_.data()] : 0;
}

void Remainder::take(Candidate square) {
    POSET_ASSERT(square.weights.size() >= 2 && square.strength > 0);
    POSET_ASSERT(std::is_sorted(square.weights.begin(), square.weights.end(), by_variable));
    add(square, -1);
    squares_.push_back(std::move(square));
}

// A coupling for which the matrix has no entry is not filled in.
void Remainder::add(const Candidate& square, double sign) {
    for (const Weight& own : square.weights) {
        execution_->checkpoint(square.weights.size() > 64 ? ~std::size_t{0} : own.index);
        const Index i = own.index;
        const double factor = 2 * sign * square.strength;
        linear_[i] += factor * own.value * (own.value / 2 + square.constant);
        for_each_entry(i, square.weights, [&](std::size_t position, std::size_t entry) {
            const Weight& other = square.weights[position];
            double& value = values_[entry];
            degrees_[i] -= value != 0 ? 1 : 0;
            value += factor * (own.value * other.value);
            if (std::abs(value) <= tolerance(i, other.index)) value = 0;
            degrees_[i] += value != 0 ? 1 : 0;
        });
    }
}

void Remainder::move_constant(Candidate& square, double constant) {
    const double factor = 2 * square.strength * (constant - square.constant);
    for (const Weight& weight : square.weights) linear_[weight.index] -= factor * weight.value;
    square.constant = constant;
}

}  // namespace poset
