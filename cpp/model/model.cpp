#include "model/model.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "support/large_pages.hpp"

namespace poset {
namespace {

// Leaves room for the few multiples of a row's sum that the rules form.
constexpr double kLargestTotal = 0x1p1018;

// The sum of a variable's couplings, and that of their magnitudes.
struct ExactRowSums {
    ExactSum net;
    ExactSum reach;
    Index degree = 0;

    void add(double bias, double /*splitter*/) {
        net += bias;
        reach += std::abs(bias);
        degree += bias != 0 ? 1 : 0;
    }
    ExactRowSums exact() const { return *this; }
};

// The same, several times faster. Adding and subtracting `splitter` cuts a bias into a coarse and
// a fine part, and in most models neither kind of part can round when it is summed.
struct SplitRowSums {
    std::array<double, 4> parts{};
    Index degree = 0;

    void add(double bias, double splitter) {
        const std::array<double, 2> terms{bias, std::abs(bias)};
        for (std::size_t k = 0; k < 2; ++k) {
            const double coarse = (terms[k] + splitter) - splitter;
            parts[k] += coarse;
            parts[k + 2] += terms[k] - coarse;
        }
        degree += bias != 0 ? 1 : 0;
    }
    ExactRowSums exact() const {
        return {ExactSum(parts[0]) += parts[2], ExactSum(parts[1]) += parts[3], degree};
    }
};

}  // namespace

Model::Model(const TermsView& terms, Execution& execution)
    : terms_(terms),
      row_starts_(index_rows(terms, execution)),
      coupling_sizes_(measure(terms.biases, execution)),
      sizes_(measure(terms.linear, execution)),
      fates_(terms.biases.size(), kLive),
      degrees_(terms.linear.size()),
      values_(terms.linear.size(), kFree),
      floors_(large_vector<ExactSum>(2 * terms.linear.size())) {
    sizes_.include(coupling_sizes_);
    const bool summable = sizes_.total + std::abs(terms.offset) < kLargestTotal;
    if (!summable) throw std::overflow_error("the biases are too large to be summed");
    // Coarse parts are multiples of splitter / 2^53 and add up to less than the splitter. Fine
    // parts are multiples of the unit, and each is at most splitter / 2^53.
    const double splitter = std::ldexp(4.0, std::ilogb(std::max(coupling_sizes_.total, 0x1p-900)));
    if (coupling_sizes_.is_exact(num_variables() * (kEpsilon * splitter))) {
        sum_rows<SplitRowSums>(splitter, execution);
    } else {
        sum_rows<ExactRowSums>(splitter, execution);
    }
    for (const Index degree : degrees_) {
        num_nonzero_ += degree;
        num_coupled_ += degree > 0 ? 1 : 0;
    }
    num_nonzero_ /= 2;
    if (num_nonzero_ < terms.biases.size()) {
        std::transform(terms.biases.begin(), terms.biases.end(), fates_.begin(),
                       [](double bias) { return bias == 0 ? kGone : kLive; });
    }
}

template <class RowSums>
void Model::sum_rows(double splitter, Execution& execution) {
    const Index count = num_variables();
    const std::size_t size = terms_.biases.size();
    // Each thread has sums of its own, which pays only if rows are long.
    const std::size_t parts =
        std::min(execution.threads_for(size), 1 + size / (16 * (terms_.linear.size() + 1)));
    std::vector<std::vector<RowSums>> sums(parts);
    execution.parallel_for(parts, size, [&, splitter](std::size_t part) {
        auto& own = sums[part];
        own = large_vector<RowSums>(count);
        const auto first_row = [&](std::size_t share) {
            return share == parts ? count : share == 0 ? 0 : terms_.rows[size * share / parts];
        };
        for (Index row = first_row(part), last = first_row(part + 1); row < last; ++row) {
            execution.checkpoint(row);
            RowSums lower;
            for (Edge edge = row_starts_[row], end = row_starts_[row + 1]; edge < end; ++edge) {
                const double bias = terms_.biases[edge];
                lower.add(bias, splitter);
                own[terms_.columns[edge]].add(bias, splitter);
            }
            own[row] = std::move(lower);  // only later rows add to it
        }
    });

    bool any_positive = false;
    bool any_negative = false;
    for (Index variable = 0; variable < count; ++variable) {
        execution.checkpoint(variable);
        ExactSum positive;  // twice the positive couplings
        ExactSum negative;  // twice the magnitudes of the negative ones
        for (const auto& own : sums) {
            const auto [net, reach, degree] = own[variable].exact();
            positive.add_scaled(reach, 1);
            positive.add_scaled(net, 1);
            negative.add_scaled(reach, 1);
            negative.add_scaled(net, -1);
            degrees_[variable] += degree;
        }
        any_positive = any_positive || positive.value() != 0;
        any_negative = any_negative || negative.value() != 0;
        for (const bool value : {false, true}) {
            ExactSum& floor = floors_[slot(variable, value)];
            floor += value ? terms_.linear[variable] : -terms_.linear[variable];
            floor.add_scaled(value ? negative : positive, -0.5);
            if (terms_.spin) floor.add_scaled(value ? positive : negative, -0.5);
        }
    }
    has_both_signs_ = any_positive && any_negative;
}

const Adjacency& Model::adjacency(Execution& execution) {
    if (!adjacency_) return adjacency_.emplace(terms_, row_starts_, fates_, degrees_, execution);
    return *adjacency_;
}

void Model::tidy_row(Index variable) {
    if (adjacency_ &&
        (*adjacency_)[variable].size() > 2 * static_cast<std::size_t>(degree(variable))) {
        adjacency_->erase_if(variable, [&](const Neighbor& entry) { return !is_live(entry.edge); });
    }
}

void Model::linearize(Exclusion exclusion) {
    const auto [edge, corner] = exclusion;
    const double width = terms_.scale() * std::abs(terms_.biases[edge]);
    fates_[edge] = kExcluded + (corner.row ? 2 : 0) + (corner.column ? 1 : 0);
    floors_[slot(terms_.rows[edge], corner.row)] += width;
    floors_[slot(terms_.columns[edge], corner.column)] += width;
    ++num_excluded_;
    record_removal(terms_.rows[edge], terms_.columns[edge]);
}

void Model::fix(Index variable, bool value, Execution& execution) {
    if (degree(variable) > 0) {
        for (const Neighbor& entry : adjacency(execution)[variable]) {
            if (!is_live(entry.edge)) continue;
            fates_[entry.edge] = kGone;
            const bool dearer = (entry.bias > 0) == value;
            floors_[slot(entry.variable, dearer)] += terms_.scale() * std::abs(entry.bias);
            record_removal(variable, entry.variable);
        }
    }
    values_[variable] = value ? 1 : 0;
    ++num_fixed_;
}

void Model::record_removal(Index first, Index second) {
    if (log_.empty()) log_.reserve(num_nonzero_);
    log_.push_back({first, second});
    for (const Index variable : {first, second}) {
        if (--degrees_[variable] == 0) --num_coupled_;
    }
}

}  // namespace poset
