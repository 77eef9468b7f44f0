// A state under local search, with what it takes to price a flip without a pass over the model.
#pragma once

#include <algorithm>
#include <vector>

#include "heuristics/constants.hpp"
#include "model/problem.hpp"

namespace poset {

// A state's quality, in plain floating point and with its slack at its best.
struct Standing {
    double energy = 0;
    double violation = 0;  // of the constraints, in typical weights; 0 if it is feasible
};

// What some flips do. The energy changes by `cost` plus `penalty`.
struct Change {
    double cost = 0;       // in the objective and in the rows that are no constraints
    double penalty = 0;    // in the constraints' own penalties
    double violation = 0;  // with each constraint's urgency
};

// Whether the caller stated the hard rows, so that no energy can make up for breaking one.
// Detected rows may be mere costs.
bool must_be_feasible(const Problem& problem);

// Slack bits count as being at their best, and their values in the state mean nothing.
class Walk {
  public:
    struct Member {
        Index item;
        Edge membership;  // its position among the memberships of all variables
    };

    // Starts at all zeros.
    explicit Walk(const Problem& problem);

    const Problem& problem() const { return *problem_; }
    const State& state() const { return state_; }
    Standing standing() const;
    double work() const { return work_; }  // so far, in Budget's units

    double direction(Index item) const { return 1 - 2 * state_[item]; }
    // What a flip adds to the objective.
    double slope(Index item) const { return direction(item) * fields_[item]; }
    Change change_of(Index item) const;
    void flip(Index item);
    void go_to(const Value* state);

    // A *constraint* is a hard row, unless it was detected and no state can meet it.
    bool is_constraint(Index row) const { return rows_[row].per_unit > 0; }
    double activity(Index row) const { return rows_[row].activity; }
    bool is_below(Index row, double activity) const { return activity < rows_[row].low; }
    // It is 0 for a row that is no constraint.
    double violation(Index row, double activity) const {
        return rows_[row].urgency * plain_violation(row, activity);
    }
    // Adds what a row contributes when its activity goes from one value to another.
    void add_change(Change& change, Index row, double from, double to) const;

    const std::vector<Index>& broken_rows() const { return broken_; }
    // Makes the violation of the rows that are broken now count for more from here on.
    void urge_broken_rows();

    // The items whose flips would raise, or else lower, a row's activity.
    Span<Member> levers(Index row, bool to_raise) const {
        const RowState& own = rows_[row];
        return to_raise ? Span<Member>(members_.data() + own.begin, own.middle - own.begin)
                        : Span<Member>(members_.data() + own.middle, own.end - own.middle);
    }

  private:
    static constexpr Index kUnbroken = -1;

    struct RowState {
        double activity = 0;
        double low = 0;
        double high = 0;
        double per_unit = 0;  // the inverse of a typical weight, or 0 if the row is only a cost
        double urgency = 1;
        // Its members: first those that would raise the activity, then those that would lower it.
        Edge begin = 0;
        Edge middle = 0;
        Edge end = 0;
        Index place = kUnbroken;  // in `broken_`
    };

    double plain_violation(Index row, double activity) const {
        const RowState& own = rows_[row];
        const double distance = own.per_unit * std::max(activity - own.high, own.low - activity);
        return distance > 0 ? distance + kBreachSurcharge : 0;
    }
    Edge position_of(const Weight& membership) const;
    void file(Index row);

    const Problem* problem_;
    State state_;
    std::vector<double> fields_;
    std::vector<RowState> rows_;
    std::vector<Index> broken_;
    std::vector<Member> members_;
    std::vector<Edge> places_;  // of each membership in `members_`
    double work_ = 0;
};

}  // namespace poset
