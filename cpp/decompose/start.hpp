// What every run of a decomposition begins from.
#pragma once

#include <cstdint>

#include "heuristics/repair.hpp"
#include "model/open_problem.hpp"

namespace poset {

// A decomposition's incumbents always have a state.
inline const State& state_of(const Incumbent& incumbent) {
    return incumbent.state().value();  // NOLINT(bugprone-unchecked-optional-access)
}

struct StartOptions {
    double effort = 1;
    std::uint64_t seed = 0;
    double seconds = Magnitudes::kInfinity;
    Span<Value> given;  // the caller's states, end to end
};

// The best of the rules' incumbent and an anneal from it. At an effort of 0 it is the best of the
// caller's states and a random one, repaired, and the rules' incumbent only if those are
// infeasible.
class Start {
  public:
    // `presolved` must outlive this.
    Start(const Presolved& presolved, const StartOptions& options, Execution& execution);
    Start(const Start&) = delete;
    Start& operator=(const Start&) = delete;

    const OpenProblem& open() const { return open_; }
    const Incumbent& incumbent() const { return incumbent_; }
    const State& state() const { return state_; }  // of the open problem

    // Moves a state of the open problem to a feasible one nearby, if it finds one.
    void repair(State& state, Execution& execution) const;
    // Offers a state of the open problem as one of the input.
    void offer(Incumbent& incumbent, State state, Execution& execution) const;
    // The input's energy, or infinity if the incumbent breaks a given constraint.
    double energy(const Incumbent& incumbent) const;

  private:
    State open_state(Execution& execution) const;

    const Presolved* presolved_;
    OpenProblem open_;
    Repairer repairer_;
    Incumbent incumbent_;
    State state_;
};

}  // namespace poset
