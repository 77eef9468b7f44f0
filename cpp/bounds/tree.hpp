// Branch and bound on the items, depth first. It finds states, and proves that a domain has none.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "bounds/narrowing.hpp"
#include "bounds/relaxation.hpp"

namespace poset {

enum class Finding : std::uint8_t {
    kEmpty,      // no wanted state is in the domain
    kInhabited,  // one is, which the narrowing does not take for its incumbent
    kUnknown,
};

class Tree {
  public:
    Tree(Narrowing& narrowing, Relaxation& relaxation, Execution& execution);

    // Both offer the states that they meet. The first stops as soon as the domain cannot be empty.
    Finding refute(const Domain& domain, double most_nodes, Budget& budget);
    Finding explore(const Domain& domain, double most_nodes, Budget& budget);

    // The bound at the root of the last tree.
    double first_bound() const { return first_bound_; }

    // The last wanted state that was met and not taken.
    const State& inhabitant() const { return inhabitant_; }

  private:
    struct Branch {
        Decision decision;
        double primal;
        double parent_bound;
        std::size_t trail_size;
        bool is_second = false;
    };

    // The mean rise of the bound for each unit that a variable was moved.
    struct Gain {
        double total = 0;
        double count = 0;
    };

    Finding run(const Domain& domain, double most_nodes, bool is_thorough, Budget& budget);
    Finding visit(Budget& budget);
    void learn(double bound);
    Index choose(const LinearBound& bound) const;
    bool is_inhabited(Budget& budget);
    bool backtrack();
    void fix(Decision decision);

    Narrowing* narrowing_;
    Relaxation* relaxation_;
    Execution* execution_;
    Domain domain_;
    std::vector<Index> trail_;
    std::vector<Branch> branches_;
    std::vector<std::array<Gain, 2>> gains_;
    std::array<Gain, 2> all_gains_;
    double first_bound_ = -Magnitudes::kInfinity;
    State offered_;
    State inhabitant_;
    bool has_met_inhabitant_ = false;
};

}  // namespace poset
