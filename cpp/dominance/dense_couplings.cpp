#include "dominance/dense_couplings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "dominance/constants.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

constexpr std::uint64_t kNoLimit = std::numeric_limits<std::uint64_t>::max();
constexpr double kSmallestStep = 0x1p-1000;
// Covers, many times over, the rounding in a vector's error and in step * distance.
constexpr double kSafety = 0x1p-30;

}  // namespace

DenseCouplings::DenseCouplings(const Model& model, Execution& execution)
    : slots_(model.num_variables(), -1),
      signed_(model.has_both_signs()),
      zero_(signed_ ? kMirror / 2 : 0) {
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (model.degree(variable) == 0) continue;
        slots_[variable] = size_++;
        variables_.push_back(variable);
    }
    length_ = (size_ + kBlockLength - 1) / kBlockLength * kBlockLength;
    // A stride that is a large power of two would map a whole column to one cache set.
    stride_ = length_ + (length_ % (8 * kBlockLength) == 0 ? kBlockLength : 0);
    choose_step(model);
    if (lossless_) {
        const auto to_byte = [zero = zero_, scale = steps_per_unit_](double bias) {
            return static_cast<std::uint8_t>(zero + static_cast<int>(bias * scale));
        };
        bytes_ = fill(model, zero_, to_byte, execution);
    } else {
        reals_ = fill(model, 0.0, [](double bias) { return bias; }, execution);
        bytes_ = Buffer<std::uint8_t>(size_ * stride_);
    }
    summarise(execution);
}

void DenseCouplings::choose_step(const Model& model) {
    const Magnitudes& sizes = model.coupling_sizes();
    const double levels = signed_ ? zero_ : 255;
    const double ceiling =
        std::min(sizes.largest, kOutlierFactor * typical_magnitude({model.terms().biases}));
    step_ = std::max(ceiling <= levels * sizes.unit ? sizes.unit : ceiling / levels, kSmallestStep);
    lossless_ = step_ == sizes.unit && sizes.largest <= levels * step_;
    steps_per_unit_ = 1 / step_;
}

// Rounds a vector of doubles to bytes, and returns the distance between the two.
double DenseCouplings::quantise(const double* exact, std::uint8_t* cells) const {
    // Local copies and separate lanes let the compiler vectorise.
    const double step = step_;
    const double steps_per_unit = steps_per_unit_;
    const int zero = zero_;
    const double top = signed_ ? kMirror : 255;
    std::array<double, kBlockLength> errors{};
    std::array<int, kBlockLength> levels{};
    for (std::size_t block = 0; block < length_; block += kBlockLength) {
        for (std::size_t k = 0; k < kBlockLength; ++k) {
            const double level = exact[block + k] * steps_per_unit + (zero + 0.5);
            levels[k] = static_cast<int>(std::min(std::max(level, 0.0), top));
            errors[k] += std::abs(exact[block + k] - step * (levels[k] - zero));
        }
        std::copy(levels.begin(), levels.end(), cells + block);
    }
    return std::accumulate(errors.begin(), errors.end(), 0.0);
}

template <class T, class Convert>
Buffer<T> DenseCouplings::fill(const Model& model, T zero, Convert convert,
                               Execution& execution) const {
    Buffer<T> matrix(size_ * stride_);
    const std::size_t tiles = (size_ + kDenseTile - 1) / kDenseTile;
    const auto for_each_tile = [&](const auto& task) {
        execution.parallel_for(tiles, size_ * stride_, [&](std::size_t tile) {
            const Index first = static_cast<Index>(tile) * kDenseTile;
            task(first, std::min(size_, first + kDenseTile));
        });
    };
    for_each_tile([&](Index first, Index last) {
        // Writing bytes could change any member, for all the compiler knows, but not these.
        const Span<Index> slots = slots_;
        const Span<Index> columns = model.terms().columns;
        const Span<double> biases = model.terms().biases;
        const Span<std::uint8_t> fates = model.fates();
        const bool keep_sign = signed_;
        const Convert store = convert;
        for (Index slot = first; slot < last; ++slot) {
            T* const cells = matrix.data() + slot * stride_;
            if (zero != 0) std::fill(cells, cells + length_, zero);
            const Edge end = model.row_starts()[variables_[slot] + 1];
            for (Edge edge = model.row_starts()[variables_[slot]]; edge < end; ++edge) {
                const double bias = keep_sign ? biases[edge] : std::abs(biases[edge]);
                // A removed coupling goes to the diagonal, which spares a branch.
                cells[fates[edge] == 0 ? slots[columns[edge]] : slot] = store(bias);
            }
            cells[slot] = zero;
        }
    });
    for_each_tile([&](Index first, Index last) {
        T* const cells = matrix.data();
        const std::size_t stride = stride_;
        for (Index block = first; block < size_; block += kDenseTile) {
            const Index block_end = std::min(size_, block + kDenseTile);
            for (Index slot = first; slot < last; ++slot) {
                for (Index column = std::max(block, slot + 1); column < block_end; ++column) {
                    cells[slot * stride + column] = cells[column * stride + slot];
                }
            }
        }
    });
    return matrix;
}

void DenseCouplings::summarise(Execution& execution) {
    summaries_.resize(size_);
    // By symmetry, entry k of the mean vector is the mean of vector k.
    std::vector<std::uint8_t> mean(length_, zero_);
    std::vector<std::uint64_t> totals(size_);
    execution.parallel_for(size_, size_ * stride_, [&](std::size_t slot) {
        std::uint8_t* const cells = bytes_.data() + slot * stride_;
        if (!lossless_) {
            const double error = quantise(reals(static_cast<Index>(slot)), cells);
            summaries_[slot].error = error + kSafety * (error + step_ * size_);
        }
        totals[slot] = std::accumulate(cells, cells + size_, std::uint64_t{0});
        mean[slot] = static_cast<std::uint8_t>((totals[slot] + size_ / 2) / size_);
    });
    for (Index slot = 0; slot < size_; ++slot) {
        summaries_[slot].radius =
            simd_->byte_distance(bytes(slot), mean.data(), length_, false, kNoLimit);
    }
    if (!lossless_) find_twins(totals, execution);
}

// Rounded bytes cannot prove a tie, so each pair of twins would need its vectors of doubles
// compared. Twins have equal totals, and being twins is transitive: one comparison for each vector
// will do.
void DenseCouplings::find_twins(Span<std::uint64_t> totals, Execution& execution) {
    const auto are_equal = [&](Index first, Index second) {
        const double* const x = reals(first);
        const double* const y = reals(second);
        return std::equal(x, x + first, y) &&
               std::equal(x + first + 1, x + second, y + first + 1) &&
               std::equal(x + second + 1, x + size_, y + second + 1);
    };
    std::vector<Index> order(size_);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return totals[a] < totals[b]; });
    std::vector<Index> representatives;
    for (const Index slot : order) {
        execution.checkpoint(slot);
        if (!representatives.empty() && totals[representatives[0]] != totals[slot])
            representatives.clear();
        const auto equal = std::find_if(representatives.begin(), representatives.end(),
                                        [&](Index other) { return are_equal(other, slot); });
        if (equal != representatives.end()) {
            summaries_[slot].twin = summaries_[*equal].twin = *equal;
        } else if (representatives.size() < kMostTwinCandidates) {
            representatives.push_back(slot);
        }
    }
}

void DenseCouplings::erase(Pair coupling) {
    POSET_ASSERT(slots_[coupling.first] >= 0 && slots_[coupling.second] >= 0);
    for (const auto& [from, to] : {coupling, Pair{coupling.second, coupling.first}}) {
        const std::size_t cell = slots_[from] * stride_ + slots_[to];
        summaries_[slots_[from]].radius += std::abs(bytes_[cell] - zero_);
        summaries_[slots_[from]].twin = -1;
        bytes_[cell] = zero_;
        if (!lossless_) reals_[cell] = 0;
    }
}

GroupPairs<Interval> DenseCouplings::distances(const Group<Index>& a, const Group<Index>& b,
                                               double limit) const {
    Group<const std::uint8_t*> a_bytes{};
    Group<const std::uint8_t*> b_bytes{};
    Group<double> a_errors{};
    Group<double> b_errors{};
    Group<Index> b_slots{};
    double most_error = 0;
    for (std::size_t k = 0; k < kGroupSize; ++k) {
        b_slots[k] = slots_[b[k]];
        a_bytes[k] = bytes(slots_[a[k]]);
        b_bytes[k] = bytes(b_slots[k]);
        a_errors[k] = summaries_[slots_[a[k]]].error;
        b_errors[k] = summaries_[b_slots[k]].error;
        most_error = std::max({most_error, a_errors[k], b_errors[k]});
    }
    // Whole vectors also differ by the pair's own coupling, twice.
    GroupPairs<int> own{};
    for (std::size_t k = 0; k < own.size(); ++k) {
        own[k] = 2 * std::abs(a_bytes[k / kGroupSize][b_slots[k % kGroupSize]] - zero_);
    }
    const std::uint64_t most_steps =
        steps_past(limit + 2 * most_error) + *std::max_element(own.begin(), own.end());
    const auto totals = simd_->group_distances(a_bytes, b_bytes, length_, most_steps);
    GroupPairs<Interval> bounds;
    for (std::size_t k = 0; k < bounds.size(); ++k) {
        const double rough = step_ * (static_cast<int>(totals[k]) - own[k]);
        const double error = a_errors[k / kGroupSize] + b_errors[k % kGroupSize];
        bounds[k] = {rough - error, rough + error};
    }
    return bounds;
}

ExactSum DenseCouplings::exact_distance(Index i, Index j, bool mirrored) const {
    const Index a = slots_[i];
    const Index b = slots_[j];
    if (lossless_) {
        const auto steps = simd_->byte_distance(bytes(a), bytes(b), length_, mirrored, kNoLimit);
        return ExactSum(step_ * (static_cast<double>(steps) - 2 * std::abs(bytes(a)[b] - zero_)));
    }
    if (are_twins(a, b) && !mirrored) return {};
    ExactSum total(-2 * std::abs(reals(a)[b]));
    for (std::size_t block = 0; block < length_; block += kBlockLength) {
        const double* const x = reals(a) + block;
        const double* const y = reals(b) + block;
        // Ties come mostly from vectors that are nearly the same.
        if (simd_->real_distance(x, y, kBlockLength, mirrored, 0) == 0) continue;
        for (std::size_t k = 0; k < kBlockLength; ++k) {
            const double other = mirrored ? -y[k] : y[k];
            if (x[k] == other) continue;
            total += std::max(x[k], other);
            total += -std::min(x[k], other);
        }
    }
    return total;
}

}  // namespace poset
