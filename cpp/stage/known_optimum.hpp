// A check on the rules for models too large for brute force, after HiGHS's debug solution: a test
// supplies the only optimum, and no reduction may rule it out.
#pragma once

#include <stdexcept>
#include <string>

#include "support/types.hpp"

namespace poset {

class KnownOptimum {
  public:
    // `values` is empty for no check, and is kFree for a variable on which optima differ.
    explicit KnownOptimum(Span<Value> values) : values_(values) {}

    bool is_given() const { return !values_.empty(); }

    // These throw logic_error if the optimum is lost.
    void check(Decision decision) const {
        if (holds(literal_of(decision.variable, !decision.value))) fail(decision.variable);
    }
    void check(Relation relation) const {
        if (holds(relation.premise) && holds(relation.conclusion ^ 1)) fail(relation.premise / 2);
    }

  private:
    bool holds(Index literal) const {
        const auto variable = static_cast<std::size_t>(literal / 2);
        return variable < values_.size() && values_[variable] == literal % 2;
    }
    [[noreturn]] static void fail(Index variable) {
        throw std::logic_error("a reduction of variable " + std::to_string(variable) +
                               " rules out the known optimum");
    }

    Span<Value> values_;
};

}  // namespace poset
