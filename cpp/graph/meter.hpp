// Counts the work of a search against its budget, and lets the clock and Ctrl-C in as it goes.
#pragma once

#include "support/budget.hpp"
#include "support/execution.hpp"

namespace poset {

class Meter {
  public:
    Meter(Budget& budget, Execution& execution) : budget_(&budget), execution_(&execution) {}

    double left() const { return budget_->left(); }
    bool is_spent() const { return budget_->is_spent(); }

    // Throws if the work must stop.
    template <class Count>
    void spend(Count count, double cost) {
        const double work = static_cast<double>(count) * cost;
        budget_->spend(work);
        unchecked_ += work;
        if (unchecked_ < kWorkPerCheckpoint) return;
        unchecked_ = 0;
        execution_->checkpoint();
    }

  private:
    static constexpr double kWorkPerCheckpoint = 1e5;

    Budget* budget_;
    Execution* execution_;
    double unchecked_ = 0;
};

}  // namespace poset
