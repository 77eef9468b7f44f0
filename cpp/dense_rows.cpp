#include "dense_rows.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace poset {
namespace {

constexpr Index kTile = 64;
constexpr std::uint64_t kNoLimit = std::numeric_limits<std::uint64_t>::max();
// Couplings this many times the typical one are clipped, so that a few do not blur the rest.
constexpr double kOutlier = 16;
constexpr double kSmallestStep = 0x1p-1000;
// Covers, many times over, the rounding in a row's error and in step * distance.
constexpr double kSafety = 0x1p-30;

}  // namespace

DenseRows::DenseRows(const Model& model, Execution& execution)
    : slots_(model.num_variables(), -1),
      signed_(model.has_both_signs()),
      zero_(signed_ ? kMirror / 2 : 0) {
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (model.degree(variable) == 0) continue;
        slots_[variable] = size_++;
        variables_.push_back(variable);
    }
    stride_ = (size_ + kRowBlock - 1) / kRowBlock * kRowBlock;
    // A stride that is a large power of two would map a whole column to one cache set.
    if (stride_ % (8 * kRowBlock) == 0) stride_ += kRowBlock;
    choose_step(model);
    if (lossless_) {
        bytes_ = fill(model, zero_, [&](double bias) { return quantise(bias); }, execution);
    } else {
        reals_ = fill(model, 0.0, [](double bias) { return bias; }, execution);
        bytes_ = Buffer<std::uint8_t>(size_ * stride_);
    }
    measure_rows(execution);
}

void DenseRows::choose_step(const Model& model) {
    const Magnitudes& sizes = model.coupling_sizes();
    const double levels = signed_ ? zero_ : 255;
    const double ceiling =
        std::min(sizes.largest, kOutlier * typical_magnitude({model.terms().biases}));
    step_ = std::max(ceiling <= levels * sizes.unit ? sizes.unit : ceiling / levels, kSmallestStep);
    lossless_ = step_ == sizes.unit && sizes.largest <= levels * step_;
    steps_per_unit_ = 1 / step_;
}

std::uint8_t DenseRows::quantise(double bias) const {
    const double level = bias * steps_per_unit_ + (zero_ + 0.5);
    return static_cast<std::uint8_t>(
        std::min(std::max(level, 0.0), signed_ ? double{kMirror} : 255.0));
}

template <class T, class Convert>
Buffer<T> DenseRows::fill(const Model& model, T zero, Convert convert, Execution& execution) const {
    Buffer<T> matrix(size_ * stride_);
    const TermsView& terms = model.terms();
    const std::size_t tiles = (size_ + kTile - 1) / kTile;
    const auto for_each_tile = [&](const auto& task) {
        execution.parallel_for(tiles, size_ * stride_, [&](std::size_t tile) {
            const Index first = static_cast<Index>(tile) * kTile;
            task(first, std::min(size_, first + kTile));
        });
    };
    for_each_tile([&](Index first, Index last) {
        for (Index slot = first; slot < last; ++slot) {
            T* const row = matrix.data() + slot * stride_;
            if (zero != 0) std::fill(row, row + stride_, zero);
            const Edge end = model.row_starts()[variables_[slot] + 1];
            for (Edge edge = model.row_starts()[variables_[slot]]; edge < end; ++edge) {
                if (!model.is_live(edge)) continue;
                const double bias = terms.biases[edge];
                row[slots_[terms.columns[edge]]] = convert(signed_ ? bias : std::abs(bias));
            }
        }
    });
    for_each_tile([&](Index first, Index last) {
        T* const cells = matrix.data();
        const std::size_t stride = stride_;
        for (Index block = first; block < size_; block += kTile) {
            const Index block_end = std::min(size_, block + kTile);
            for (Index slot = first; slot < last; ++slot) {
                for (Index column = std::max(block, slot + 1); column < block_end; ++column) {
                    cells[slot * stride + column] = cells[column * stride + slot];
                }
            }
        }
    });
    return matrix;
}

void DenseRows::measure_rows(Execution& execution) {
    rows_.resize(size_);
    // By symmetry a column's mean is its row's.
    std::vector<std::uint8_t> mean_row(stride_, zero_);
    execution.parallel_for(size_, size_ * stride_, [&](std::size_t slot) {
        std::uint8_t* const row = bytes_.data() + slot * stride_;
        if (!lossless_) {
            const double* const exact = reals(static_cast<Index>(slot));
            double error = 0;
            for (std::size_t k = 0; k < stride_; ++k) {
                const std::uint8_t level = quantise(exact[k]);
                error += std::abs(exact[k] - step_ * (level - zero_));
                row[k] = level;
            }
            rows_[slot].error = error + kSafety * (error + step_ * size_);
        }
        const std::uint64_t total = std::accumulate(row, row + size_, std::uint64_t{0});
        mean_row[slot] = static_cast<std::uint8_t>((total + size_ / 2) / size_);
    });
    for (Index slot = 0; slot < size_; ++slot) {
        rows_[slot].radius =
            kernels_->byte_distance(bytes(slot), mean_row.data(), stride_, false, kNoLimit);
    }
}

void DenseRows::erase(Pair coupling) {
    for (const auto& [from, to] : {coupling, Pair{coupling.second, coupling.first}}) {
        const std::size_t cell = slots_[from] * stride_ + slots_[to];
        rows_[slots_[from]].radius += std::abs(bytes_[cell] - zero_);
        bytes_[cell] = zero_;
        if (!lossless_) reals_[cell] = 0;
    }
}

Interval DenseRows::distance(Index i, Index j, bool mirrored, Interval limit) const {
    const Index a = slots_[i];
    const Index b = slots_[j];
    const double error = rows_[a].error + rows_[b].error;
    const auto in_units = [&](std::uint64_t steps) {
        return step_ * static_cast<double>(static_cast<std::int64_t>(steps));
    };
    if (!mirrored) {
        const double by_way_of_mean = in_units(rows_[a].radius + rows_[b].radius) + error;
        if (by_way_of_mean <= limit.low) return {0, by_way_of_mean};
    }
    // The kernel may stop early only where the pair is rejected just below.
    const auto most_steps =
        static_cast<std::int64_t>(std::min((limit.high + error) * steps_per_unit_ + 1, 0x1p60));
    const double rough =
        in_units(kernels_->byte_distance(bytes(a), bytes(b), stride_, mirrored, most_steps));
    if (rough - error > limit.high) return {rough - error, Magnitudes::kInfinity};
    if (lossless_ || rough + error <= limit.low) return {rough - error, rough + error};
    const double fine = kernels_->real_distance(reals(a), reals(b), stride_, mirrored, limit.high);
    return {fine, fine > limit.high ? Magnitudes::kInfinity : fine};
}

ExactSum DenseRows::exact_distance(Index i, Index j, bool mirrored) const {
    const Index a = slots_[i];
    const Index b = slots_[j];
    if (lossless_) {
        const auto steps = kernels_->byte_distance(bytes(a), bytes(b), stride_, mirrored, kNoLimit);
        return ExactSum(step_ * (static_cast<double>(steps) - 2 * std::abs(bytes(a)[b] - zero_)));
    }
    ExactSum total(-2 * std::abs(reals(a)[b]));
    for (std::size_t block = 0; block < stride_; block += kRowBlock) {
        const double* const x = reals(a) + block;
        const double* const y = reals(b) + block;
        // Ties come mostly from rows that are nearly the same.
        if (kernels_->real_distance(x, y, kRowBlock, mirrored, 0) == 0) continue;
        for (std::size_t k = 0; k < kRowBlock; ++k) {
            const double other = mirrored ? -y[k] : y[k];
            if (x[k] == other) continue;
            total += std::max(x[k], other);
            total += -std::min(x[k], other);
        }
    }
    return total;
}

}  // namespace poset
