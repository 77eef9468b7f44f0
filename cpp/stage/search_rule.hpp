// What the searching rules share: they narrow down each connected part, and apply what follows.
// search/search_state.hpp has the condition and its proof.
#pragma once

#include <string>
#include <vector>

#include "model/components.hpp"
#include "search/search_state.hpp"
#include "stage/rule.hpp"
#include "stage/stage.hpp"
#include "support/budget.hpp"

namespace poset {

// Which model to cut the components from if there are no rows. With rows it is always theirs.
enum class Cut : std::uint8_t {
    kFromFirst,    // the stage's first terms, with the open relations
    kFromCurrent,  // the model as it now is
};

class SearchRule : public Rule {
  public:
    SearchRule(Stage& stage, std::string name, Cut cut)
        : stage_(&stage), name_(std::move(name)), cut_(cut) {}

    bool has_work() override;
    void step() override;

  protected:
    Stage& stage() { return *stage_; }

    // A first look, before the model is cut into parts. It must take next to no time.
    virtual bool may_help() { return true; }

    // The work that a part is worth at an effort of 1, or 0 to leave it alone. A part is searched
    // again whenever it has shrunk by a tenth, from what is left of its first budget.
    virtual double work_for(const Component& component) const = 0;

    // The search has been offered a state, which may be a poor one.
    virtual void narrow(SearchState& search, Budget& budget) = 0;

  private:
    struct History {
        std::size_t part_size = 0;  // when it was last searched, if ever
        double work_left = 0;       // this variable's share
    };

    bool is_due(const Component& component) const;
    Decomposition decompose();
    void run_search(const Component& component, SearchState& search);

    Stage* stage_;
    std::string name_;
    Cut cut_;
    std::vector<History> histories_;
    std::optional<std::size_t> changes_seen_;
};

}  // namespace poset
