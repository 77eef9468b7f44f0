// The caller's model, be it a BQM or a converted CQM.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "model/postsolve.hpp"
#include "model/row_model.hpp"

namespace poset {

// The bits that the conversion of a CQM has added, slack aside. They follow from the caller's.
struct DerivedBits {
    struct Product {
        Index bit;
        Index first;
        Index second;
    };
    std::vector<Product> products;
    // Each is in one soft row, and takes up its violation at the row's strength for each unit.
    std::vector<Index> elastic;
    std::vector<Index> pinned;  // literals that the caller has fixed
};

// Records that give the derived bits and the slack their best values. Throws invalid_argument if
// they are not of this model.
Postsolve define(const RowModel& model, const DerivedBits& derived);

struct Input {
    // Of a BQM. The arrays are the caller's, and must outlive this.
    std::optional<TermsView> terms;
    Span<Value> clamps;  // empty, or for each variable kFree or the value that the caller demands
    // Pairs that one optimum respects, with no cycle. If given, only Algorithm 2 runs.
    std::optional<Span<Pair>> order;

    // Of a CQM, whose penalties are not multiplied out.
    std::shared_ptr<const RowModel> rows;
    DerivedBits derived;

    // How far the conversion to arrays has moved the energy of any state.
    double error = 0;

    bool is_constrained() const { return !terms; }
    Index num_variables() const { return terms ? terms->num_variables() : rows->num_variables(); }
    // An upper bound on the couplings, with the penalties multiplied out.
    std::size_t most_pairs() const { return terms ? terms->biases.size() : rows->most_pairs(); }
    ExactSum energy(Span<Value> state) const;
    // Gives the clamped variables their values, and the slack of given rows its best.
    void conform(State& state) const;
};

// The best known state of an input, by its exact energy there.
class Incumbent {
  public:
    const std::optional<State>& state() const { return best().state; }
    const ExactSum& energy() const { return best().energy; }
    // The best that meets the given rows, if the input has any.
    const std::optional<State>& feasible_state() const { return feasible_.state; }

    // Takes a state that is better.
    void offer(const Input& input, State state) { take(input, std::move(state), false); }
    // The same for a state that is preferred in a tie. Returns whether it is now the least.
    bool prefer(const Input& input, State state) { return take(input, std::move(state), true); }

    // From now on a state that meets the given rows beats any that does not, whatever their
    // penalties.
    void insist_on_feasible() { insists_ = true; }

  private:
    struct Known {
        std::optional<State> state;
        ExactSum energy;
    };

    const Known& best() const { return insists_ && feasible_.state ? feasible_ : least_; }
    bool take(const Input& input, State state, bool wins_tie);

    Known least_;
    Known feasible_;
    bool insists_ = false;
};

}  // namespace poset
