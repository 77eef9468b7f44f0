// The graph under kernelization, with its postsolve stack. Each operation removes one vertex.
#pragma once

#include <vector>

#include "graph/spin_form.hpp"
#include "model/postsolve.hpp"

namespace poset {

// Two spins are equal, or opposite. To fix a spin is to make it equivalent to the ground.
struct Equivalence {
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
    // Ascending, and without the ground.
    std::vector<Index> live_vertices() const;

    // Contracts the pair into the vertex of higher degree. A vertex that was merged before stands
    // for its representative.
    void merge(Equivalence pair);

    // Drops a vertex with its edges, and the caller makes up for their energy. `table` is that of
    // a `TableRecord`. The inputs are vertices, but not the ground.
    void replace_by_table(Index vertex, Span<Index> inputs, Index table);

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
