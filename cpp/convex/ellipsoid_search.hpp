// Narrows a component down: convexify, prove an ellipsoid, tighten the box around it, and repeat.
// Then list the points that are left.
//
// The box always holds every wanted state, and once the list is complete so does the list. Whenever
// the search ends, a value that they lack is therefore ruled out.
#pragma once

#include <optional>
#include <vector>

#include "convex/ellipsoid.hpp"
#include "search/search_state.hpp"
#include "support/random.hpp"

namespace poset {

class EllipsoidSearch {
  public:
    // All of these must outlive it.
    EllipsoidSearch(SearchState& search, const Quadratic& quadratic, const Lapack& lapack,
                    Execution& execution);

    // A primal heuristic: offers states near the ellipsoid's centre, and rules nothing out. Returns
    // false if LAPACK fails.
    bool find_incumbent(Budget& budget);

    // What is proven is passed on to the search state, even if time runs out.
    void narrow(Budget& budget);

  private:
    std::optional<Ellipsoid> find_ellipsoid(double cutoff, Budget& budget);
    bool tighten_box(const Ellipsoid& ellipsoid, double gap, Budget& budget);
    bool list_wanted_points(Budget& budget);
    bool enumerate_box(const Ellipsoid& ellipsoid, Budget& budget);
    void round(const Ellipsoid& ellipsoid, double gap, Budget& budget);
    bool is_wanted(const Point& point, Budget& budget);
    Box hull_of_survivors();
    void conclude(bool is_listed);

    SearchState* search_;
    const Quadratic* quadratic_;
    const Lapack* lapack_;
    Execution* execution_;
    Random random_{0};

    Box box_;
    double least_ = -Magnitudes::kInfinity;  // proven of every state in the box

    // Unproven, by coordinate and in its own units, from the last convexification.
    std::vector<double> shifts_;
    std::vector<double> centre_;
    std::vector<double> variances_;

    // Listed points that were still wanted after they had been offered: infeasible ones, or ties
    // with a known state that breaks a relation.
    std::vector<Point> survivors_;
};

}  // namespace poset
