// A linear constraint, low <= w . x <= high, and the penalty that stands for it in a BQM.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <vector>

#include "support/exact_sum.hpp"
#include "support/types.hpp"

namespace poset {

struct Weight {
    Index index;  // of a variable in a row's list, of a row in a variable's
    double value;
};

// strength * (weights . x + constant)^2. What is squared is called the residual.
struct Square {
    std::vector<Weight> weights;  // sorted by variable, slack bits included
    double constant = 0;
    double strength = 1;

    // Whether the residual is an integer, and free of rounding, in every state.
    bool is_integer() const;
    ExactSum residual(Span<Value> state) const;
};

// What a penalty was written for. It has no bearing on the energy.
enum class Kind : std::uint8_t {
    kInequality,
    kEquality,
    kConflict,  // slack-free: its weights are even and its constant odd, and it is met at 1 and -1
    kSoft,
};
constexpr std::size_t kNumKinds = 4;

enum class Origin : std::uint8_t {
    kGiven,
    kDetected,  // taken out of biases, where it may have left their rounding behind
};

// The variables of a row that are not slack are its *items*, and w . x is its *activity*.
struct Row {
    Kind kind = Kind::kInequality;
    Origin origin = Origin::kDetected;
    bool is_hard = true;     // whether a state that breaks it counts as infeasible
    bool is_proven = false;  // to be met by every ground state
    // Whether a soft row costs its strength times the miss itself, and not its square. No BQM can
    // hold that cost, so only heuristics and the tuner meet such a row (open_problem.hpp).
    bool is_hinge = false;

    // The rest follows from the penalty, and is written by `set_penalty` alone.
    std::vector<Weight> weights;  // of the items, sorted
    double low = 0;
    double high = 0;
    bool can_exceed = true;  // whether any state has an activity above `high`
    bool can_undercut = true;

    Square penalty;
    std::vector<Weight> slack;  // heaviest first; their sums are all multiples of `step` in a range
    double slack_low = 0;
    double slack_high = 0;
    // Every residual is `nearest` plus a multiple of `step`. Both are 0 for fractional weights.
    double step = 0;
    double nearest = 0;
    double size = 0;  // at least the residual's magnitude in every state

    // Reads the row out of its penalty; `kind` must be set. A bit is *idle* if the energy depends
    // on it only through this penalty. Those that leave no gap in their range become the slack.
    void set_penalty(Square square, const std::function<bool(Index)>& is_idle);
    // The same, for another form of its penalty in which the slack bits are still idle.
    void replace_penalty(Square square);

    double activity(Span<Value> state) const;
    // With the slack at its best.
    double best_residual(double activity) const {
        const double level = activity + penalty.constant;
        return level + std::clamp(nearest - level, slack_low, slack_high);
    }
    // What the row adds to the energy, with the slack at its best.
    double cost(double activity) const {
        const double residual = best_residual(activity);
        return penalty.strength * (is_hinge ? std::abs(residual) : residual * residual);
    }
    void fill_slack(Value* state) const;

    // The largest residual that counts as met. Fractional weights seldom add up exactly.
    double tolerance() const {
        return kind == Kind::kConflict ? 1
                                       : std::min(0.5, 1e-8 + 1e-9 * std::abs(penalty.constant));
    }
    // Judges the slack bits as they are.
    bool is_met(Span<Value> state) const {
        return std::abs(penalty.residual(state).value()) <= tolerance();
    }
    // By how much the squared residual of a state that breaks the row exceeds that of one that
    // meets it, at least. It is 0 if that is unknown, or if the row is not meant to be met.
    double least_rise() const;
};

// The least and the greatest value of weights . x.
struct ActivityRange {
    double least = 0;
    double most = 0;
};
ActivityRange activity_range(Span<Weight> weights);

// The median magnitude, or 1 if there are no weights.
double typical_weight(Span<Weight> weights);

}  // namespace poset
