#include "penalties/squares.hpp"

#include <algorithm>
#include <utility>

#include "penalties/anchored.hpp"
#include "penalties/cliques.hpp"
#include "penalties/conflicts.hpp"
#include "penalties/constants.hpp"
#include "penalties/rank_one.hpp"
#include "penalties/residue.hpp"
#include "penalties/subtraction.hpp"

namespace poset {
namespace {

// Products of larger or smaller biases would overflow or underflow.
constexpr double kLargestBias = 0x1p400;

// Each variable's largest coupling.
std::vector<double> find_largest(const Residue& residue) {
    std::vector<double> largest(residue.num_variables());
    for (Index row = 0; row < residue.num_variables(); ++row) {
        for (const double bias : residue.couplings(row)) {
            largest[row] = std::max(largest[row], std::abs(bias));
        }
    }
    return largest;
}

// The mean of a size over a square's members, as a share of their couplings in it.
template <class Size>
double share_of(const Square& square, Size size_of) {
    double sum = 0;
    for (const Weight& weight : square.weights)
        sum += size_of(weight.index) / std::abs(weight.value);
    return sum / (2 * square.strength * static_cast<double>(square.weights.size()));
}

// Puts back the squares without evidence for which `is_chance` holds, and tells how many.
template <class Test>
std::size_t drop_if(Residue& residue, std::vector<Square>& squares, Test is_chance) {
    const auto dropped = std::stable_partition(
        squares.begin(), squares.end(),
        [&](const Square& s) { return s.evidence != Evidence::kNone || !is_chance(s); });
    const auto count = static_cast<std::size_t>(squares.end() - dropped);
    for (auto square = dropped; square != squares.end(); ++square) residue.put_back(*square);
    squares.erase(dropped, squares.end());
    return count;
}

// Small cliques occur in any model. An author's penalty stands out from the objective.
void drop_shallow(Residue& residue, std::vector<Square>& squares, Execution& execution) {
    const std::vector<double> largest = find_largest(residue);
    const auto is_shallow = [&](const Square& square) {
        return share_of(square, [&](Index i) { return largest[i]; }) > 0.6 ||
               share_of(square, [&](Index i) { return std::abs(residue.linear(i)); }) > 1.001;
    };
    std::size_t doubtful = 0;
    std::size_t shallow = 0;
    Index equalities = 0;
    for (const Square& square : squares) {
        if (square.evidence != Evidence::kNone) continue;
        ++doubtful;
        shallow += is_shallow(square) ? 1 : 0;
        equalities += is_conflict(square) ? 0 : 1;
    }
    const bool is_all_chance = 2 * shallow > doubtful || equalities >= residue.num_variables();
    if (drop_if(residue, squares, [&](const Square& s) { return is_all_chance || is_shallow(s); }) >
        0) {
        fit_constants(residue, squares, execution);
    }
}

std::vector<Square> find_squares(Residue& residue, Execution& execution) {
    std::vector<Square> squares;
    // Every clique of a max-cut problem is a square, and none is a constraint.
    if (!residue.is_symmetric()) take_slack_squares(residue, squares, execution);
    take_weighted_squares(residue, squares, execution);
    if (!residue.is_symmetric()) {
        take_level_cliques(residue, squares, execution);
        take_weighted_squares(residue, squares, execution);
        const std::vector<double> largest = find_largest(residue);
        drop_if(residue, squares, [&](const Square& square) {
            return share_of(square, [&](Index i) { return largest[i]; }) > 1.001;
        });
        take_implications(residue, squares, execution);
    }
    fit_constants(residue, squares, execution);
    const std::size_t before = squares.size();
    if (!residue.is_symmetric()) take_conflicts(residue, squares, execution);
    if (squares.size() > before) fit_constants(residue, squares, execution);
    drop_shallow(residue, squares, execution);
    return squares;
}

}  // namespace

ConstrainedModel read_squares(const ConstrainedModel& model, Execution& execution) {
    Magnitudes sizes = measure(model.objective().biases, execution);
    if (sizes.largest < 1 / kLargestBias) return model;
    sizes.include(model.objective().linear);
    if (sizes.largest > kLargestBias) return model;
    Residue residue(model, execution);
    const std::vector<Square> squares = find_squares(residue, execution);
    return squares.empty() ? model : subtract_squares(model, squares, residue, execution);
}

}  // namespace poset
