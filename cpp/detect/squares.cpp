#include "detect/squares.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "detect/detectors.hpp"
#include "detect/subtraction.hpp"
#include "support/disjoint_sets.hpp"

namespace poset {
namespace {

struct Step {
    void (*run)(Remainder&);
    // In a symmetric model, such as max-cut, every clique is a square and none is a constraint.
    bool runs_if_symmetric;
};

// The surest evidence goes first, and each square that is taken uncovers those under it.
constexpr std::array<Step, 10> kSteps{{
    {take_slack_bit_squares, false},
    {take_rank_one_squares, true},
    {take_level_cliques, false},
    {take_rank_one_squares, false},
    {drop_outweighed_squares, false},
    {take_implications, false},
    {fit_constants, true},
    {take_conflicts, false},
    {drop_chance_squares, true},
    {widen_conflicts, true},
}};

void take_squares(Remainder& rest) {
    for (const Step& step : kSteps) {
        if (step.runs_if_symmetric || !rest.is_symmetric()) step.run(rest);
    }
}

// The connected parts, each sorted, that have three variables or more.
std::vector<std::vector<Index>> find_parts(const RowModel& model, const Remainder& rest) {
    DisjointSets sets(model.num_variables());
    for (Index i = 0; i < model.num_variables(); ++i) {
        for (const Index j : rest.neighbors(i)) {
            if (j > i) break;
            sets.join(i, j);
        }
    }
    for (const Row& row : model.rows()) {
        for (const Weight& weight : row.penalty.weights)
            sets.join(row.penalty.weights[0].index, weight.index);
    }
    std::vector<std::vector<Index>> parts(model.num_variables());
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (rest.degree(variable) > 0) parts[sets.find(variable)].push_back(variable);
    }
    parts.erase(std::remove_if(parts.begin(), parts.end(),
                               [](const auto& part) { return part.size() < 3; }),
                parts.end());
    return parts;
}

// Each part is read by itself: what counts as heavy, or as chance, in one says nothing of another.
void take_squares_by_part(const RowModel& model, Remainder& rest) {
    const auto parts = find_parts(model, rest);
    if (parts.size() == 1) {
        take_squares(rest);
        return;
    }
    std::vector<Index> places(model.num_variables());
    for (const std::vector<Index>& variables : parts) {
        rest.execution().checkpoint();
        Index place = 0;
        for (const Index variable : variables) places[variable] = place++;
        Remainder part(rest, variables, places);
        take_squares(part);
        for (Candidate& square : part.squares()) {
            for (Weight& weight : square.weights) weight.index = variables[weight.index];
            rest.take(std::move(square));
        }
    }
}

}  // namespace

RowModel read_squares(const RowModel& model, bool may_be_hard, Execution& execution) {
    Magnitudes sizes = measure(model.objective().biases, execution);
    if (sizes.largest < 1 / kLargestBias) return model;
    sizes.include(model.objective().linear);
    if (sizes.largest > kLargestBias) return model;
    Remainder rest(model, execution);
    take_squares_by_part(model, rest);
    return rest.squares().empty() ? model : subtract_squares(model, rest, may_be_hard);
}

}  // namespace poset
