// The rules "order" and "signed".
//
// Condition: a coupled pair passes the exchange test (exchange.hpp) with s the sign of a[i,j].
// The corner that the free flip leaves is then ruled out, and a penalty of |a[i,j]| on that
// corner cancels the coupling. "order" takes positive couplings and "signed" negative ones.
//
// Proof: each such flip lowers sum_i (h[i] + e_i) x_i, for infinitesimal e_1 > e_2 > ... > 0, and
// never raises the energy. So the optimum with the least such sum is in no ruled-out corner. It
// pays no penalty, and no state gains from one.
//
// Any subset of a round's pairs is valid, provided all were found on the same model.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/model.hpp"
#include "model/sweep.hpp"
#include "pairs/exchange.hpp"

namespace poset {

class PairRule {
  public:
    PairRule(Model& model, bool positive, bool negative);

    // Whether any pair has changed since it was last tested.
    bool has_work();

    Findings<Exclusion> propose(Execution& execution);

  private:
    enum class State : std::uint8_t { kTested, kWaiting, kDue };

    void read_log();
    void note(Index variable);
    std::vector<Index> take_due_variables();

    Model* model_;
    bool positive_;
    bool negative_;
    ExchangeTest exchange_;
    bool swept_ = false;
    std::size_t log_position_ = 0;
    std::vector<Index> tested_degrees_;  // when the variable's pairs were last tested
    std::vector<State> states_;
    std::vector<Index> due_;
    std::vector<Index> waiting_;  // changed, though too little yet; may hold stale entries
};

}  // namespace poset
