// A graph while it shrinks, and the way back from it. Each operation takes one vertex out.
#pragma once

#include <vector>

#include "graph/spin_form.hpp"
#include "model/postsolve.hpp"

namespace poset {

// Two spins are equal, or opposite. To fix a spin is to tie it to the ground.
struct Tie {
    Index first;
    Index second;
    bool opposite;
};

class Kernel {
  public:
    explicit Kernel(SpinForm form);

    SpinGraph& graph() { return form_.graph; }
    const SpinForm& form() const { return form_; }
    bool is_live(Index vertex) const { return is_live_[vertex]; }
    std::size_t num_removed() const { return num_removed_; }
    // But the ground, ascending.
    std::vector<Index> live_vertices() const;

    // The vertex of lower degree goes. One that was merged before stands for what it was merged
    // into.
    void merge(Tie tie);

    // These drop a vertex with its edges. The caller makes up for their energy.
    // As `push_table`. The inputs are vertices, but not the ground.
    void replace_by_table(Index vertex, Span<Index> inputs, Index table);
    // The spin is +1 if most of the literals hold. They are of vertices, the ground included.
    void replace_by_majority(Index vertex, Span<Index> literals);

    // By variable: 0, 1, kReplaced, or kFree if nothing became of it here.
    Domain take_values() { return std::move(values_); }
    Postsolve take_steps() { return std::move(steps_); }

  private:
    // The literal of an unmerged vertex that holds just when this one is +1.
    Index representative(Index vertex);
    void remove(Index vertex, Value value);

    SpinForm form_;
    std::vector<bool> is_live_;
    std::vector<Index> merged_into_;  // literals
    std::size_t num_removed_ = 0;
    Domain values_;
    Postsolve steps_;
    std::vector<Index> inputs_;
    std::vector<Arc> arcs_;
};

}  // namespace poset
