// What every rule is: something that reads the stage's model and proposes changes to it.
#pragma once

#include <memory>

#include "stage/stage.hpp"

namespace poset {

// One object serves a whole call, through all its stages.
class Rule {
  public:
    virtual ~Rule() = default;

    // The model has been rewritten: whatever refers to the last one is void.
    virtual void begin_stage() {}

    // This is asked often, so it must be cheap. It must turn false once steps change nothing.
    virtual bool has_work() = 0;

    // A rule that reads rows is asked this if it has work, but the stage finds none.
    virtual bool works_without_rows() { return false; }

    // The model must be valid whenever this throws, as it does when time runs out.
    virtual void step() = 0;
};

}  // namespace poset
