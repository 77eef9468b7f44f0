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
#include <cstdint>
#include <optional>
#include <vector>

#include "dominance/dense_couplings.hpp"
#include "model/model.hpp"

namespace poset {

// Which flips never cost, named by the value that i leaves. Both do only in a perfect tie.
struct Flips {
    bool from_one;
    bool from_zero;

    bool any() const { return from_one | from_zero; }
};

// A pair to test.
struct Trial {
    Index i;
    Index j;
    Edge edge;  // for the caller's use
    bool mirrored;
    double coupling;  // a[i,j], or 0
};

// The outcome of screening a swap without reading its coupling. Only a flip from one can pass.
enum class Verdict : std::uint8_t { kFails = 0, kPasses = 1, kNeedsTest = 2 };

class ExchangeTest {
  public:
    static constexpr std::size_t kBatchSize = 128;

    explicit ExchangeTest(Model& model) : model_(&model) {}

    // Catches up with the model. Call it before testing, and again after any change.
    void refresh(Execution& execution);

    // Whether pairs are best visited in tiles, which keep their vectors in cache.
    bool is_dense() const { return dense_.has_value(); }

    // Threads may call these at the same time. A batch holds up to kBatchSize trials.
    Flips test(const Trial& trial) const;
    void test_batch(Span<Trial> trials, Flips* results) const;

    // Twice h, in the units of the stored couplings.
    double field(Index variable) const { return profiles_[variable].field; }

    // For each i of `high` and j of `low`, whose fields are no higher. It is quickest if a group's
    // fields are close together.
    GroupPairs<Verdict> screen(const Group<Index>& high, const Group<Index>& low) const;

  private:
    // In the units of the stored couplings, and doubled against the formulas above.
    struct Profile {
        double field = 0;
        double norm = 0;  // the L1 norm of its vector of couplings
        double tolerance = 0;
        double radius = Magnitudes::kInfinity;  // DenseCouplings::radius, if the model is dense
    };

    // What the two profiles alone say.
    struct Prescreen {
        double gap;
        Interval limit;  // the magnitude of the gap, give or take rounding
        double nearest;  // bounds on the distance
        double farthest;

        bool fails() const { return nearest > limit.high; }
        bool passes() const { return farthest <= limit.low; }
        Flips flips(bool passed) const {
            return {bool(passed & (gap >= 0)), bool(passed & (gap <= 0))};
        }
    };

    Prescreen prescreen(const Trial& trial) const;
    Flips compare_vectors(const Trial& trial, const Prescreen& seen) const;
    void update_profile(Index variable);
    void refresh_dense(Span<Pair> removed, Execution& execution);
    Flips decide_exactly(Index i, Index j, bool mirrored, const ExactSum& distance) const;
    ExactSum exact_norm(Index variable) const;
    template <class Visit>
    void walk_shorter(Index i, Index j, bool mirrored, Visit visit) const;
    double sparse_distance(Index i, Index j, bool mirrored, double limit) const;
    ExactSum exact_sparse_distance(Index i, Index j, bool mirrored) const;
    bool is_shorter(Index i, Index j) const {
        return (*adjacency_)[i].size() <= (*adjacency_)[j].size();
    }

    Model* model_;
    std::vector<Profile> profiles_;
    std::size_t log_position_ = 0;
    std::optional<DenseCouplings> dense_;
    const Adjacency* adjacency_ = nullptr;
};

// The corner to rule out, given that some flip is free.
// In a perfect tie it is the one in which the earlier variable, the column, is 1.
inline Corner corner_to_exclude(Flips flips, bool mirrored) {
    const bool first = flips.from_one & (mirrored | !flips.from_zero);
    return {first, first == mirrored};
}

}  // namespace poset
