#include "bounds/incumbent.hpp"

#include <algorithm>
#include <cmath>

namespace poset {
namespace {

constexpr int kMostDescents = 8;
constexpr std::size_t kMostCandidates = 256;  // also bounds the depth of the recursion
constexpr std::size_t kWorkPerCoupling = 32;
constexpr std::size_t kMostWork = 1 << 22;

}  // namespace

Incumbent::Incumbent(const ConstrainedModel& model, Span<double> slopes, Execution& execution)
    : model_(&model),
      slopes_(slopes),
      execution_(&execution),
      objective_(model.objective().view(), execution),
      adjacency_(&objective_.adjacency(execution)),
      state_(model.num_variables()) {
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        state_[variable] = !model.is_frozen(variable) && slopes[variable] < 0 ? 1 : 0;
    }
    for (const Constraint& constraint : model.constraints()) {
        Activity activity{constraint.constant};
        for (const auto [variable, weight] : constraint.weights) {
            activity.level += state_[variable] * weight;
            if (model.is_frozen(variable)) (weight > 0 ? activity.low : activity.high) -= weight;
        }
        activities_.push_back(activity);
    }
}

double Incumbent::penalty(Index constraint) const {
    const Constraint& terms = model_->constraints()[constraint];
    ExactSum above(terms.constant);
    for (const auto [variable, weight] : terms.weights) above += state_[variable] * weight;
    ExactSum below = above;
    above += -activities_[constraint].high;
    below += -activities_[constraint].low;
    const double violation = std::max({0.0, above.value(), -below.value()});
    return terms.strength * violation * violation;
}

// What the search adds to the penalty of a broken inequality. No one item is worth as much.
double Incumbent::surcharge(const Activity& activity) const {
    return activity.low < activity.high ? objective_.sizes().largest * activity.violation() : 0;
}

// Returns the change in energy, surcharges included.
double Incumbent::flip(Index variable) {
    execution_->checkpoint(flips_++);
    state_[variable] ^= 1U;
    const double direction = state_[variable] != 0 ? 1 : -1;
    double field = model_->objective().linear[variable];
    for (const Neighbor& entry : (*adjacency_)[variable])
        field += state_[entry.variable] * entry.bias;
    double change = direction * field;
    for (const auto [constraint, weight] : model_->memberships(variable)) {
        Activity& activity = activities_[constraint];
        const double before = activity.violation();
        change -= surcharge(activity);
        activity.level += direction * weight;
        const double after = activity.violation();
        change += surcharge(activity);
        change += model_->constraints()[constraint].strength * (after - before) * (after + before);
    }
    work_ += 1 + (*adjacency_)[variable].size() + model_->memberships(variable).size();
    return change;
}

void Incumbent::descend(double excess) {
    const auto is_flipped = [&](Index variable) {
        return (state_[variable] != 0) != (slopes_[variable] < 0);
    };
    bool improved = true;
    for (int pass = 0; improved && pass < kMostDescents; ++pass) {
        improved = false;
        for (const Index variable : candidates_) {
            const double change = flip(variable);
            if (change < 0) {
                excess += change;
                improved = true;
            } else {
                flip(variable);
            }
        }
    }
    best_excess_ = excess;
    best_flipped_.clear();
    std::copy_if(candidates_.begin(), candidates_.end(), std::back_inserter(best_flipped_),
                 is_flipped);
    for (const Index variable : best_flipped_) flip(variable);
}

// Tries the sets of the first `count` candidates. `floor` is what the flips so far must cost.
// NOLINTNEXTLINE(misc-no-recursion)
void Incumbent::explore(std::size_t count, double floor, double excess) {
    if (excess < best_excess_) {
        best_excess_ = excess;
        best_flipped_ = flipped_;
    }
    for (std::size_t position = 0; position < count && work_ < budget_; ++position) {
        const Index variable = candidates_[position];
        const double raised_floor = floor + std::abs(slopes_[variable]);
        if (raised_floor >= best_excess_) return;
        flipped_.push_back(variable);
        explore(position, raised_floor, excess + flip(variable));
        flip(variable);
        flipped_.pop_back();
    }
}

void Incumbent::improve(Span<Index> part, double excess) {
    candidates_.clear();
    std::size_t couplings = 0;
    for (const Index variable : part) {
        if (!model_->is_frozen(variable)) candidates_.push_back(variable);
        for (const Weight& weight : model_->memberships(variable)) {
            const std::vector<Weight>& members = model_->constraints()[weight.index].weights;
            couplings += members.size();
            if (members[0].index == variable) excess += surcharge(activities_[weight.index]);
        }
    }
    std::stable_sort(candidates_.begin(), candidates_.end(),
                     [&](Index a, Index b) { return std::abs(slopes_[a]) < std::abs(slopes_[b]); });
    descend(excess);
    budget_ = work_ + std::min(kWorkPerCoupling * couplings, kMostWork);
    explore(std::min(candidates_.size(), kMostCandidates), 0, excess);
    for (const Index variable : best_flipped_) flip(variable);
}

}  // namespace poset
