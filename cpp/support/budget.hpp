// Work that is counted, never timed, so that a call repeats its result under any load.
#pragma once

#include <algorithm>

namespace poset {

// A unit is meant to take about a nanosecond.
class Budget {
  public:
    explicit Budget(double work) : left_(work) {}

    // A part of another budget: what is spent here is spent there too.
    Budget(Budget& whole, double work) : left_(std::min(work, whole.left_)), whole_(&whole) {}
    Budget(const Budget&) = delete;
    Budget& operator=(const Budget&) = delete;

    double left() const { return left_; }
    bool is_spent() const { return !(left_ > 0); }

    void spend(double work) {
        for (Budget* budget = this; budget != nullptr; budget = budget->whole_)
            budget->left_ -= work;
    }

  private:
    double left_;
    Budget* whole_ = nullptr;
};

}  // namespace poset
