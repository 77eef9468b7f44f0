#include "convex/quadratic.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "convex/constants.hpp"
#include "support/assert.hpp"
#include "support/rounding.hpp"

namespace poset {

Quadratic::Quadratic(const Problem& problem, std::vector<Coordinate> coordinates,
                     Execution& execution)
    : coordinates_(std::move(coordinates)),
      places_(problem.num_variables()),
      form_{problem.model().objective().offset, std::vector<double>(coordinates_.size()),
            Matrix(coordinates_.size())},
      size_(std::abs(form_.constant)) {
    for (std::size_t k = 0; k < coordinates_.size(); ++k) {
        for (const auto [bit, weight] : coordinates_[k].bits) {
            places_[bit] = {static_cast<Index>(k), weight};
        }
    }
    read_objective(problem, execution);
    choose_safe_shifts();
    objective_ = form_;
    objective_size_ = size_;
    for (const Row& row : problem.rows()) {
        execution.checkpoint();
        add_square(row, problem.objective_size());
    }
    deviation_ *= kRoundUp;
    // A term is rounded as its square is added, and then in two nested sums over a slice.
    num_roundings_ = static_cast<double>(problem.rows().size() + 2 * coordinates_.size() + 16);
}

// The form is read from the bits of weight 1. What the other biases miss it by is summed exactly.
void Quadratic::read_objective(const Problem& problem, Execution& execution) {
    const RowModel& model = problem.model();
    const std::vector<double>& linear = model.objective().linear;
    for (std::size_t k = 0; k < coordinates_.size(); ++k) {
        const std::vector<Weight>& bits = coordinates_[k].bits;
        const Index unit = coordinates_[k].unit();
        for (const auto [other, bias] : problem.couplings(unit)) {
            const Index coordinate = places_[other].index;
            if (coordinates_[coordinate].unit() == other) form_.matrix[k][coordinate] = bias / 2;
        }
        if (bits.size() > 1) {
            const Weight next = bits[bits.size() - 2];
            const double bias =
                model.objective_coupling(std::max(unit, next.index), std::min(unit, next.index));
            form_.matrix[k][k] = bias / (2 * next.value);
        }
        form_.linear[k] = (linear[unit] - form_.matrix[k][k]) / 2;
    }

    const bool has_integers = coordinates_.size() < places_.size();
    std::vector<double> biases(places_.size());
    for (Index bit = 0; has_integers && bit < problem.num_variables(); ++bit) {
        execution.checkpoint();
        const auto [k, weight] = places_[bit];
        ExactSum miss(-linear[bit]);
        miss.add_product(form_.linear[k], 2 * weight);
        miss.add_product(form_.matrix[k][k], weight, weight);
        deviation_ += std::abs(miss.value());
        std::fill(biases.begin(), biases.end(), 0);
        for (const auto [other, bias] : problem.couplings(bit)) biases[other] = bias;
        for (Index other = 0; other < bit; ++other) {
            miss = ExactSum(-biases[other]);
            miss.add_product(2 * weight, places_[other].value,
                             form_.matrix[k][places_[other].index]);
            deviation_ += std::abs(miss.value());
        }
    }

    for (std::size_t i = 0; i < coordinates_.size(); ++i) {
        double row = 2 * std::abs(form_.linear[i]);
        for (std::size_t j = 0; j < coordinates_.size(); ++j) {
            row += std::abs(form_.matrix[i][j]) * coordinates_[j].range.width();
        }
        size_ += row * coordinates_[i].range.width();
    }
}

// Makes the objective diagonally dominant. The squares that are added afterwards are convex.
void Quadratic::choose_safe_shifts() {
    const std::size_t count = coordinates_.size();
    const double mean_row = size_ / static_cast<double>(count);
    for (std::size_t i = 0; i < count; ++i) {
        const double width = coordinates_[i].range.width();
        double row = std::abs(form_.linear[i]) + mean_row / (16 * width);
        for (std::size_t j = 0; j < count; ++j) {
            row += std::abs(form_.matrix[i][j]) * coordinates_[j].range.width();
        }
        safe_shifts_.push_back(-row / width);
    }
}

void Quadratic::add_square(const Row& row, double scale) {
    const Square& square = row.penalty;
    std::vector<Weight> weights;
    std::vector<double> unit_weights(coordinates_.size());
    for (const auto [bit, weight] : square.weights) {
        const Index k = places_[bit].index;
        if (coordinates_[k].unit() != bit) continue;
        weights.push_back({k, weight});
        unit_weights[k] = weight;
    }
    // Bits of one coordinate are in the same squares, but their weights may be rounded.
    double drift = 0;
    for (const auto [bit, weight] : square.weights) {
        ExactSum miss(-weight);
        miss.add_product(places_[bit].value, unit_weights[places_[bit].index]);
        drift += std::abs(miss.value());
    }
    const double size = row.size + drift;
    deviation_ += 2 * square.strength * size * drift;

    RowTerm& term = row_terms_.emplace_back(RowTerm{&row, {}, drift});
    if (row.step == 0) term.error += static_cast<double>(weights.size() + 4) * kEpsilon * size;
    for (const Weight& weight : weights) {
        if (!coordinates_[weight.index].is_slack) term.weights.push_back(weight);
    }

    const double strength = std::min(square.strength, kSteepestSquare * scale / size / size);
    const double floor = (square.strength - strength) * row.nearest * row.nearest;
    form_.constant += strength * square.constant * square.constant + floor;
    size_ += strength * size * size + floor;
    for (const auto [i, weight] : weights) {
        form_.linear[i] += strength * weight * square.constant;
        for (const auto [j, other] : weights) form_.matrix[i][j] += strength * weight * other;
    }
}

Box Quadratic::whole_box() const {
    Box box;
    for (const Coordinate& coordinate : coordinates_) box.push_back(coordinate.range);
    return box;
}

State Quadratic::encode(const Point& point) const {
    State state(places_.size());
    for (std::size_t k = 0; k < point.size(); ++k) coordinates_[k].encode(point[k], state);
    return state;
}

double Quadratic::least_at(const Point& point, Budget& budget) const {
    double penalties = 0;
    double work = 0;
    for (const RowTerm& term : row_terms_) {
        double sum = 0;
        for (const auto [k, weight] : term.weights) sum += weight * point[k];
        const double miss = std::max(std::abs(term.row->best_residual(sum)) - term.error, 0.0);
        penalties += term.row->penalty.strength * miss * miss;
        work += static_cast<double>(term.weights.size() + 8);
    }
    double objective = objective_.constant;
    for (std::size_t i = 0; i < point.size(); ++i) {
        if (point[i] == 0) continue;
        objective += point[i] * (2 * objective_.linear[i] + dot(objective_.matrix[i], point));
        work += static_cast<double>(point.size()) / 3;
    }
    budget.spend(work + static_cast<double>(2 * point.size()));
    return objective + penalties -
           (deviation_ + num_roundings_ * kEpsilon * (objective_size_ + penalties));
}

Slice Quadratic::within(const Box& box, Budget& budget) const {
    POSET_ASSERT(box.size() == coordinates_.size());
    Slice slice;
    std::vector<double> fields = form_.linear;
    std::size_t rows_read = 0;
    for (std::size_t i = 0; i < box.size(); ++i) {
        const double middle = box[i].middle();
        if (middle == 0) continue;
        ++rows_read;
        for (std::size_t j = 0; j < box.size(); ++j) fields[j] += middle * form_.matrix[i][j];
    }
    slice.constant = form_.constant;
    for (std::size_t i = 0; i < box.size(); ++i) {
        slice.constant += box[i].middle() * (form_.linear[i] + fields[i]);
        if (box[i].width() == 0) continue;
        slice.axes.push_back({static_cast<Index>(i), box[i], coordinates_[i].is_slack});
        slice.linear.push_back(fields[i] * box[i].width() / 2);
    }
    slice.matrix = Matrix(slice.size());
    for (std::size_t i = 0; i < slice.size(); ++i) {
        const double* const row = form_.matrix[slice.axes[i].coordinate];
        const double width = slice.axes[i].range.width() / 4;
        for (std::size_t j = i; j < slice.size(); ++j) {
            slice.matrix[i][j] =
                row[slice.axes[j].coordinate] * width * slice.axes[j].range.width();
        }
    }
    slice.error = deviation_ + num_roundings_ * kEpsilon * size_;
    const std::size_t visits = box.size() * (rows_read + 10) + 2 * slice.size() * slice.size();
    budget.spend(kWorkPerMatrixEntry * static_cast<double>(visits) / 4);
    return slice;
}

}  // namespace poset
