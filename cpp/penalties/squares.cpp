#include "penalties/squares.hpp"

#include <algorithm>
#include <utility>

#include "penalties/anchored.hpp"
#include "penalties/cliques.hpp"
#include "penalties/conflicts.hpp"
#include "penalties/constants.hpp"
#include "penalties/low_rank.hpp"
#include "penalties/rank_one.hpp"
#include "penalties/residue.hpp"
#include "penalties/subtraction.hpp"
#include "support/disjoint_sets.hpp"

namespace poset {
namespace {

// Products of larger or smaller biases would overflow or underflow.
constexpr double kLargestBias = 0x1p400;

// What an objective's biases come to beside a penalty's couplings, on the whole and at most.
constexpr double kUsualShare = 0.6;
constexpr double kMostShare = 1.001;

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
    const auto coupling_share = [&](const Square& square) {
        return share_of(square, [&](Index i) { return largest[i]; });
    };
    const auto linear_share = [&](const Square& square) {
        return share_of(square, [&](Index i) { return std::abs(residue.linear(i)); });
    };
    const auto is_shallow = [&](const Square& square) {
        return coupling_share(square) > kUsualShare || linear_share(square) > kMostShare;
    };
    double doubtful = 0;
    double shares = 0;
    Index equalities = 0;
    for (const Square& square : squares) {
        if (square.evidence != Evidence::kNone) continue;
        ++doubtful;
        shares += std::min(coupling_share(square) + linear_share(square), 2.0);
        equalities += is_conflict(square) ? 0 : 1;
    }
    const bool is_all_chance =
        shares > kUsualShare * doubtful || equalities >= residue.num_variables();
    if (drop_if(residue, squares, [&](const Square& s) { return is_all_chance || is_shallow(s); }) >
        0) {
        fit_constants(residue, squares, execution);
    }
}

std::vector<Square> find_squares(Residue& residue, Execution& execution) {
    std::vector<Square> squares;
    // Every clique of a max-cut problem is a square, and none is a constraint.
    if (!residue.is_symmetric()) take_slack_squares(residue, squares, execution);
    take_stacked_squares(residue, squares, execution);
    take_weighted_squares(residue, squares, execution);
    if (!residue.is_symmetric()) {
        take_level_cliques(residue, squares, execution);
        take_weighted_squares(residue, squares, execution);
        const std::vector<double> largest = find_largest(residue);
        drop_if(residue, squares, [&](const Square& square) {
            return share_of(square, [&](Index i) { return largest[i]; }) > kMostShare;
        });
        take_implications(residue, squares, execution);
    }
    fit_constants(residue, squares, execution);
    const std::size_t before = squares.size();
    if (!residue.is_symmetric()) take_conflicts(residue, squares, execution);
    if (squares.size() > before) fit_constants(residue, squares, execution);
    drop_shallow(residue, squares, execution);
    widen_conflicts(residue, squares, execution);
    return squares;
}

// The connected parts, each sorted, that have three variables or more.
std::vector<std::vector<Index>> find_parts(const ConstrainedModel& model, const Residue& residue) {
    DisjointSets sets(model.num_variables());
    for (Index row = 0; row < model.num_variables(); ++row) {
        for (const Index column : residue.neighbors(row)) {
            if (column > row) break;
            sets.join(row, column);
        }
    }
    for (const Constraint& constraint : model.constraints()) {
        for (const Weight& weight : constraint.weights)
            sets.join(constraint.weights[0].index, weight.index);
    }
    std::vector<std::vector<Index>> parts(model.num_variables());
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (residue.degree(variable) > 0) parts[sets.find(variable)].push_back(variable);
    }
    parts.erase(std::remove_if(parts.begin(), parts.end(),
                               [](const auto& part) { return part.size() < 3; }),
                parts.end());
    return parts;
}

// What counts as heavy, or as chance, in one part says nothing of another.
std::vector<Square> find_squares_by_part(const ConstrainedModel& model, Residue& residue,
                                         Execution& execution) {
    const auto parts = find_parts(model, residue);
    if (parts.size() == 1) return find_squares(residue, execution);
    std::vector<Square> squares;
    std::vector<Index> places(model.num_variables());
    for (const std::vector<Index>& variables : parts) {
        execution.checkpoint();
        Index place = 0;
        for (const Index variable : variables) places[variable] = place++;
        Residue part(residue, variables, places);
        for (Square& square : find_squares(part, execution)) {
            for (Weight& weight : square.weights) weight.index = variables[weight.index];
            residue.take(square);
            squares.push_back(std::move(square));
        }
    }
    return squares;
}

}  // namespace

ConstrainedModel read_squares(const ConstrainedModel& model, Execution& execution) {
    Magnitudes sizes = measure(model.objective().biases, execution);
    if (sizes.largest < 1 / kLargestBias) return model;
    sizes.include(model.objective().linear);
    if (sizes.largest > kLargestBias) return model;
    Residue residue(model, execution);
    const std::vector<Square> squares = find_squares_by_part(model, residue, execution);
    return squares.empty() ? model : subtract_squares(model, squares, residue, execution);
}

}  // namespace poset
