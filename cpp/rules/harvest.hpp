// Applies what the search of each part has proven, and puts the parts' states and bounds together.
#pragma once

#include "rules/parts.hpp"

namespace poset {

class Harvest {
  public:
    Harvest(Stage& stage, const Parts& parts);

    // Neither of these runs out of time.
    void take(const Outline& outline, const Part& part, const Narrowing& narrowing, Tally& tally);
    void finish();

  private:
    void apply(const Outline& outline, const Part& part, const Narrowing& narrowing, Tally& tally);
    void judge_feasibility();

    Stage* stage_;
    const Parts* parts_;
    State least_;
    State preferred_;
    ExactSum lower_;
    std::size_t num_searched_ = 0;
    std::size_t num_bounded_ = 0;
    std::size_t num_feasible_ = 0;
    bool has_infeasible_optimum_ = false;
    bool has_changed_ = false;
};

}  // namespace poset
