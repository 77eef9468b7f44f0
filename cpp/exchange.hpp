// The one test behind every ordering rule: can flipping two variables together ever cost energy?
//
// In binary form let h[i] = a[i] + sum_k a[i,k] / 2. Flip x_i from 1 to 0, and with it x_j from
// 0 to 1 (s = +1, a swap) or from 1 to 0 (s = -1, mirrored). The energy changes by
//
//     -(h[i] - s h[j]) - sum_{k != i,j} (a[i,k] - s a[j,k]) (x_k - 1/2),
//
// which is at most dist - gap, for gap = h[i] - s h[j] and dist = sum |a[i,k] - s a[j,k]| / 2.
// So this flip never costs if dist <= gap, and its reverse never costs if dist <= -gap.
//
// The answer is exact for the biases as stored. Fast estimates with known errors settle the clear
// cases and exact sums the rest, so neither threads nor instruction sets can change it.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "dense_rows.hpp"
#include "model.hpp"

namespace poset {

// Which flips never cost, named by the value that i leaves. Both do only in a perfect tie.
struct Flips {
    bool from_one = false;
    bool from_zero = false;
};

class ExchangeTest {
  public:
    explicit ExchangeTest(Model& model) : model_(&model) {}

    // Catches up with the model. Call it before testing, and again after any change.
    void refresh(Execution& execution);

    // Whether pairs are best visited in tiles, which keep their rows in cache.
    bool is_dense() const { return dense_.has_value(); }

    // `coupling` is a[i,j], or 0. Threads may call this at the same time.
    Flips operator()(Index i, Index j, bool mirrored, double coupling) const;

  private:
    // In the units of the stored couplings, and doubled against the formulas above.
    struct Profile {
        double field = 0;
        double reach = 0;  // the sum of the magnitudes of the couplings
        double tolerance = 0;
    };

    void update_profile(Index variable);
    void refresh_rows(Span<Pair> removed, Execution& execution);
    Flips decide_exactly(Index i, Index j, bool mirrored, const ExactSum& distance) const;
    ExactSum exact_reach(Index variable) const;
    template <class Visit>
    void walk_shorter_row(Index i, Index j, bool mirrored, Visit visit) const;
    double sparse_distance(Index i, Index j, bool mirrored, double limit) const;
    ExactSum exact_sparse_distance(Index i, Index j, bool mirrored) const;
    bool is_shorter(Index i, Index j) const {
        return (*adjacency_)[i].size() <= (*adjacency_)[j].size();
    }

    Model* model_;
    std::vector<Profile> profiles_;
    std::size_t log_position_ = 0;
    std::optional<DenseRows> dense_;
    const Adjacency* adjacency_ = nullptr;
};

// The corner to rule out, given the flips that are free for i = row and j = column.
// In a perfect tie it is the one in which the earlier variable, the column, is 1.
inline std::optional<Corner> corner_to_exclude(Flips flips, bool mirrored) {
    if (!flips.from_one && !flips.from_zero) return std::nullopt;
    const bool row = flips.from_one && flips.from_zero ? mirrored : flips.from_one;
    return Corner{row, row == mirrored};
}

}  // namespace poset
