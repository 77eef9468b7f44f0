// One box of the search, and the work on it: convexify, prove an ellipsoid, shrink the box, repeat.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bounds/ellipsoid.hpp"
#include "bounds/narrowing.hpp"
#include "support/random.hpp"

namespace poset {

struct Cell {
    Box box;
    double least = -Magnitudes::kInfinity;  // proven of every state in it

    // Guesses, by coordinate and in its own units, from the last convexification.
    std::vector<double> shifts;
    std::vector<double> centre;
    std::vector<double> variances;

    // Keeps the shifts fit to start from.
    void restrict(Index coordinate, Range range);
};

// A cell is closed once each wanted state in it is among the survivors.
enum class CellStatus : std::uint8_t { kClosed, kOpen, kFailed };

class CellSolver {
  public:
    CellSolver(Narrowing& narrowing, const Quadratic& quadratic, const Lapack& lapack,
               Execution& execution)
        : narrowing_(&narrowing),
          quadratic_(&quadratic),
          lapack_(&lapack),
          execution_(&execution) {}

    Cell whole_cell() const;

    // Shrinks the cell for as long as that pays, and then tries to enumerate it.
    CellStatus solve(Cell& cell, Budget& budget);

    // Offers states near the cell's centre, and rules nothing out. Returns false if LAPACK fails.
    bool explore(Cell& cell, Budget& budget);

    // Tests the links. The cell must hold every wanted state.
    void rule_out_corners(Cell& cell, Budget& budget);

    // The points of closed cells that are still wanted: infeasible ones, or ties with a known state
    // that breaks a relation. With too many of them no more cells are closed.
    std::vector<Point> survivors();
    bool is_overrun() const { return survivors_.size() >= kMostSurvivors; }

  private:
    static constexpr std::size_t kMostSurvivors = 256;

    std::optional<Ellipsoid> enclose(Cell& cell, double cutoff, Budget& budget);
    void round(const Ellipsoid& ellipsoid, const Box& box, double gap, Budget& budget);
    bool list_points(const Ellipsoid& ellipsoid, const Box& box, Budget& budget);
    bool is_wanted(const Point& point, Budget& budget);

    Narrowing* narrowing_;
    const Quadratic* quadratic_;
    const Lapack* lapack_;
    Execution* execution_;
    Random random_{0};
    std::vector<Point> survivors_;
};

}  // namespace poset
