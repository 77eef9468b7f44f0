// The live couplings of a dense model as a matrix of bytes, for fast distances between
// vectors. A variable's vector holds its coupling to each other variable.
//
// Each byte is a coupling rounded to a multiple of `step`, and each vector knows its total rounding
// error. If any was rounded, a matrix of doubles settles the pairs that the bytes leave open.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "dominance/simd.hpp"
#include "model/model.hpp"
#include "support/buffer.hpp"
#include "support/exact_sum.hpp"

namespace poset {

struct Interval {
    double low;
    double high;
};

// A "distance" here is the sum of |a[i,k] - s a[j,k]| over all k, i and j included, with s = -1
// if `mirrored`. Mirrored distances need a model with couplings of both signs.
class DenseCouplings {
  public:
    DenseCouplings(const Model& model, Execution& execution);

    // Those that had a coupling when the matrix was made.
    Span<Index> variables() const { return variables_; }

    // Bounds the distance from a variable's vector to one fixed vector near the mean of them all.
    double radius(Index variable) const {
        const Summary& own = summaries_[slots_[variable]];
        return in_units(own.radius) + own.error;
    }

    void erase(Pair coupling);

    // Bounds on the distance, no tighter than is needed to tell it from `limit`. Once the
    // lower one is past the limit, the upper one is past it too but need not hold.
    Interval distance(Index i, Index j, bool mirrored, Interval limit) const;

    // The same for each pair of two groups, unmirrored and without the pair's own columns.
    GroupPairs<Interval> distances(const Group<Index>& a, const Group<Index>& b,
                                   double limit) const;

    // Without the columns i and j. The limit of `distance` must have been too close to call.
    ExactSum exact_distance(Index i, Index j, bool mirrored) const;

  private:
    struct Summary {
        double error = 0;          // bounds the distance between the vector and its bytes
        std::uint64_t radius = 0;  // bounds the distance from its bytes to the mean vector's
        Index twin = -1;  // the same for vectors that are equal but for their own two entries
    };

    void choose_step(const Model& model);
    double quantise(const double* exact, std::uint8_t* cells) const;
    template <class T, class Convert>
    Buffer<T> fill(const Model& model, T zero, Convert convert, Execution& execution) const;
    void summarise(Execution& execution);
    void find_twins(Span<std::uint64_t> totals, Execution& execution);
    bool are_twins(Index a, Index b) const {
        return summaries_[a].twin >= 0 && summaries_[a].twin == summaries_[b].twin;
    }

    double in_units(std::uint64_t steps) const {
        return step_ * static_cast<double>(static_cast<std::int64_t>(steps));
    }
    std::uint64_t steps_past(double distance) const {
        return static_cast<std::int64_t>(std::min(distance * steps_per_unit_ + 1, 0x1p60));
    }
    const std::uint8_t* bytes(Index slot) const { return bytes_.data() + slot * stride_; }
    const double* reals(Index slot) const { return reals_.data() + slot * stride_; }

    const SimdKernels* simd_ = &simd_kernels();
    std::vector<Index> slots_;      // by variable; -1 if it has no coupling
    std::vector<Index> variables_;  // by slot
    Index size_ = 0;
    std::size_t length_ = 0;  // of a vector, in whole blocks
    std::size_t stride_ = 0;
    bool signed_ = false;    // if not, the matrices hold magnitudes
    std::uint8_t zero_ = 0;  // the byte of no coupling
    double step_ = 1;
    double steps_per_unit_ = 1;
    bool lossless_ = false;
    Buffer<std::uint8_t> bytes_;
    Buffer<double> reals_;
    std::vector<Summary> summaries_;
};

inline Interval DenseCouplings::distance(Index i, Index j, bool mirrored, Interval limit) const {
    const Index a = slots_[i];
    const Index b = slots_[j];
    if (are_twins(a, b) && !mirrored) {
        const double own = 2 * std::abs(reals(a)[b]);
        return {own, own};
    }
    const double error = summaries_[a].error + summaries_[b].error;
    // The kernel may stop early only where the pair is rejected.
    const std::uint64_t most_steps = steps_past(limit.high + error);
    const double rough =
        in_units(simd_->byte_distance(bytes(a), bytes(b), length_, mirrored, most_steps));
    const Interval bounds{rough - error, rough + error};
    if (lossless_ | (bounds.low > limit.high) | (bounds.high <= limit.low)) return bounds;
    const double fine = simd_->real_distance(reals(a), reals(b), length_, mirrored, limit.high);
    return {fine, fine};
}

}  // namespace poset
