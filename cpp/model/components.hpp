// The undecided variables of a model as connected components, which can be searched one by one.
//
// Relations and live couplings connect variables too, so that what is proven of one component has
// no bearing on another.
#pragma once

#include <vector>

#include "model/model.hpp"
#include "model/problem.hpp"

namespace poset {

// What is known of a component before it is cut out.
struct Component {
    std::vector<Index> variables;   // ascending
    std::vector<Index> rows;        // positions in the model
    std::size_t num_couplings = 0;  // in the objective
    std::size_t num_weights = 0;    // in the penalties
    std::size_t num_live_couplings = 0;
    std::size_t num_slack_bits = 0;

    // Between a state of the model and one of the component.
    State gather(const State& whole) const;
    void scatter(const State& own, State& whole) const;
};

// A coupling that the overlay still has, between two of a component's variables.
struct LiveCoupling {
    Index row;
    Index column;
    bool is_positive;
    Edge edge = 0;  // in the overlay
};

// Its variables and rows are numbered as in its component, and its objective has no offset.
struct Subproblem {
    Problem problem;
    std::vector<Relation> relations;
    std::vector<LiveCoupling> live_couplings;
};

class Decomposition {
  public:
    // `overlay` may be null. If not, it must outlive this, and be the model with its penalties
    // multiplied out and those of `relations` added.
    Decomposition(const RowModel& model, Span<Value> values, Span<Relation> relations,
                  const Model* overlay, Execution& execution);

    // With the decided variables substituted. Its noise holds for every subproblem too.
    const RowModel& model() const { return rest_; }
    const std::vector<Component>& components() const { return components_; }

    // Changes to the overlay within other components do not disturb this.
    Subproblem cut(std::size_t position, Problem::Slack slack) const;

  private:
    void find_components(Span<Value> values, Span<Relation> relations);
    void share_out(Span<Value> values, Span<Relation> relations);

    RowModel rest_;
    const Model* overlay_;
    Execution* execution_;
    std::vector<Component> components_;
    std::vector<Index> component_of_;
    std::vector<Index> position_of_;  // within its component
    std::vector<std::vector<Relation>> relations_;
};

}  // namespace poset
