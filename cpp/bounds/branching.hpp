// Splits the box that one ellipsoid leaves, for as long as that promises to close it.
//
// The open cells and the survivors always hold every wanted state between them. So whenever the
// search ends, a value that none of them has is ruled out, and their least bound is the part's.
#pragma once

#include <cstddef>
#include <map>
#include <utility>

#include "bounds/cell.hpp"

namespace poset {

class Branching {
  public:
    // All of these must outlive it.
    Branching(Narrowing& narrowing, const Quadratic& quadratic, CellSolver& solver)
        : narrowing_(&narrowing), quadratic_(&quadratic), solver_(&solver) {}

    // `root` must hold every wanted state. The search goes on beyond `trial_work` only while it
    // looks like ending within the budget. What is proven is passed on even if time runs out.
    void run(Cell root, double trial_work, Budget& budget);

  private:
    struct Branch {
        Cell cell;
        int depth;
    };

    void search(double trial_work, Budget& budget);
    void add(Cell cell, int depth);
    bool split(const Branch& branch);
    bool is_promising(double work_done, double work_left) const;
    std::optional<Cell> conclude();

    Narrowing* narrowing_;
    const Quadratic* quadratic_;
    CellSolver* solver_;
    std::map<std::pair<double, std::size_t>, Branch> open_;  // by bound, and then by age
    std::size_t num_added_ = 0;
    std::size_t num_solved_ = 0;
    double closed_share_ = 0;  // of the tree
    Cell root_;                // once it is solved
};

}  // namespace poset
