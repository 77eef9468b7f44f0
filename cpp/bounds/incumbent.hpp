// A quick search for a good state, whose energy is the upper half of the bound (rules/bound.hpp).
//
// It starts where the linear lower bound is least, descends by single flips, and then tries sets
// of the flips that the lower bound finds cheapest. Slack bits are taken to be at their best.
//
// It shuns states that break an inequality, even where the penalty is too weak to forbid them. The
// bound spares every state that is no worse than this one, and so then spares the best feasible
// one.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/model.hpp"
#include "penalties/constrained.hpp"

namespace poset {

class Incumbent {
  public:
    Incumbent(const ConstrainedModel& model, Span<double> slopes, Execution& execution);

    // Lowers the energy of one connected part, with work in proportion to its couplings.
    // `excess` is how far the starting state lies above the lower bound.
    void improve(Span<Index> part, double excess);

    // Each term of the objective at the state is visited from one of its variables.
    template <class Visit>
    void for_each_objective_term(Index variable, Visit visit) const {
        if (state_[variable] == 0) return;
        visit(model_->objective().linear[variable]);
        for (const Neighbor& entry : (*adjacency_)[variable]) {
            if (entry.variable < variable && state_[entry.variable] != 0) visit(entry.bias);
        }
    }

    // A constraint's penalty at the state, worked out afresh and good to a few roundings.
    double penalty(Index constraint) const;

  private:
    // u . x + c without the slack, and the range of it that the slack can cancel.
    struct Activity {
        double level = 0;
        double low = 0;
        double high = 0;

        double violation() const { return std::abs(level - std::clamp(level, low, high)); }
    };

    double surcharge(const Activity& activity) const;
    double flip(Index variable);
    void descend(double excess);
    void explore(std::size_t count, double floor, double excess);

    const ConstrainedModel* model_;
    Span<double> slopes_;
    Execution* execution_;
    Model objective_;
    const Adjacency* adjacency_;
    std::vector<std::uint8_t> state_;
    std::vector<Activity> activities_;

    // The search of one part. Energies are measured from the lower bound.
    std::vector<Index> candidates_;  // cheapest first
    std::vector<Index> flipped_;
    std::vector<Index> best_flipped_;
    double best_excess_ = 0;
    std::size_t work_ = 0;
    std::size_t budget_ = 0;
    std::size_t flips_ = 0;
};

}  // namespace poset
