// The steps of the search in one component, all of which share its linear relaxation.
#pragma once

#include <cstdint>
#include <vector>

#include "mip/neighbourhoods.hpp"
#include "mip/tree.hpp"

namespace poset {

// Each step does nothing once the search is closed. `solve_root` must come first.
class LpSearch {
  public:
    LpSearch(SearchState& search, const SolverChoice& solvers, Execution& execution);

    void solve_root(Budget& budget);
    void round_root(Budget& budget);

    // For when the cutoff has risen: the root bound then no longer holds in the domain.
    void start_again(Budget& budget);

    // Searches the whole domain with one tree.
    void explore(double nodes, Budget& budget);

    // Spends the budget on looking for a better incumbent.
    void improve(Budget& budget);

    // Tries to rule out each value that the incumbent lacks, dearest first and with a tree of so
    // many nodes, until the failures outnumber the successes by `patience`.
    void probe_items(double nodes, int patience, Budget& budget);

    const LinearBound& root() const { return root_; }
    std::size_t num_free_items() const;

    // The largest share of the gap that forcing one item has closed.
    double best_lift() const;

  private:
    std::vector<Index> items_by_promise() const;

    SearchState* search_;
    const Problem* problem_;
    Execution* execution_;
    Relaxation relaxation_;
    Tree tree_;
    Neighbourhoods neighbourhoods_;
    LinearBound root_;
    std::vector<double> primal_;
    double highest_probe_ = -Magnitudes::kInfinity;
    // For each literal, whether a wanted state is known to have it.
    std::vector<std::uint8_t> is_supported_;
    double annealing_work_ = 0;
    double neighbourhood_work_ = 0;
    int num_annealings_ = 0;
};

}  // namespace poset
