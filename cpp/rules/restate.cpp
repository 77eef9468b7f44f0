#include "rules/restate.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "penalties/expand.hpp"
#include "penalties/tilt.hpp"

namespace poset {
namespace {

// Every ground state obeys the relations, so one with a decided end may decide the other.
Domain propagate(Span<Value> decided, Span<Relation> relations, Execution& execution) {
    std::vector<Relation> arcs;
    for (const Relation relation : relations) {
        arcs.push_back(relation);
        arcs.push_back({relation.conclusion ^ 1, relation.premise ^ 1});
    }
    std::stable_sort(arcs.begin(), arcs.end(),
                     [](Relation a, Relation b) { return a.premise < b.premise; });
    Domain values(decided.begin(), decided.end());
    std::vector<Index> literals;
    for (Index variable = 0; variable < static_cast<Index>(values.size()); ++variable) {
        if (values[variable] != kFree)
            literals.push_back(literal_of(variable, values[variable] != 0));
    }
    for (std::size_t turn = 0; turn < literals.size(); ++turn) {
        execution.checkpoint(turn);
        const Index literal = literals[turn];
        auto arc = std::partition_point(arcs.begin(), arcs.end(),
                                        [&](Relation a) { return a.premise < literal; });
        for (; arc != arcs.end() && arc->premise == literal; ++arc) {
            const Decision next = decision_of(arc->conclusion);
            if (values[next.variable] != kFree) continue;
            values[next.variable] = next.value ? 1 : 0;
            literals.push_back(arc->conclusion);
        }
    }
    return values;
}

struct RuledOut {
    Index row;
    Index column;
    Corner corner;

    bool operator<(const RuledOut& other) const {
        return std::tie(row, column) < std::tie(other.row, other.column);
    }
};

std::vector<RuledOut> sort_corners(Span<Relation> relations) {
    std::vector<RuledOut> corners;
    for (const Relation relation : relations) {
        const Decision row = decision_of(std::max(relation.premise, relation.conclusion ^ 1));
        const Decision column = decision_of(std::min(relation.premise, relation.conclusion ^ 1));
        corners.push_back({row.variable, column.variable, {row.value, column.value}});
    }
    std::stable_sort(corners.begin(), corners.end());
    return corners;
}

// A coupling that has changed its sign works against the corner already, so a penalty doubles it.
// The penalty is still needed, for a tie must not break the relation.
void penalise_again(Expansion& expansion, Edge edge, Corner corner) {
    Terms& terms = expansion.terms;
    double& row_bias = terms.linear[terms.rows[edge]];
    double& column_bias = terms.linear[terms.columns[edge]];
    ExactSum row(row_bias);
    ExactSum column(column_bias);
    ExactSum offset(terms.offset);
    const double size = std::abs(terms.biases[edge]);
    if (!corner.column) row += corner.row ? size : -size;
    if (!corner.row) column += corner.column ? size : -size;
    if (!corner.row && !corner.column) offset += size;
    terms.biases[edge] *= 2;
    row_bias = row.round(expansion.error);
    column_bias = column.round(expansion.error);
    terms.offset = offset.round(expansion.error);
}

void turn_into_spins(Terms& terms, double& error) {
    std::vector<ExactSum> fields;
    ExactSum offset(terms.offset);
    for (const double bias : terms.linear) {
        fields.emplace_back(bias / 2);
        offset += bias / 2;
    }
    for (std::size_t edge = 0; edge < terms.biases.size(); ++edge) {
        const double bias = terms.biases[edge] /= 4;
        fields[terms.rows[edge]] += bias;
        fields[terms.columns[edge]] += bias;
        offset += bias;
    }
    for (std::size_t k = 0; k < fields.size(); ++k) terms.linear[k] = fields[k].round(error);
    terms.offset = offset.round(error);
    terms.spin = true;
}

}  // namespace

std::optional<Rewrite> restate(Stage& stage, Span<double> strengths, Span<double> tilts,
                               const ExactSum& shift) {
    Execution& execution = stage.execution();
    const ConstrainedModel& old = *stage.squares();
    std::vector<Constraint> squares = old.constraints();
    for (std::size_t k = 0; k < squares.size(); ++k) squares[k].strength = strengths[k];
    double error = 0;
    const ConstrainedModel model(tilt_objective(old, tilts, error), std::move(squares),
                                 {old.frozen().begin(), old.frozen().end()}, 0, execution);

    const std::vector<Relation> relations = stage.open_relations();
    Domain values = propagate(stage.model().values(), relations, execution);
    const std::vector<RuledOut> corners = sort_corners(relations);
    const auto corner_for = [&](Index row, Index column, double bias) -> std::optional<Corner> {
        const auto found =
            std::lower_bound(corners.begin(), corners.end(), RuledOut{row, column, {}});
        if (found == corners.end() || found->row != row || found->column != column)
            return std::nullopt;
        const bool is_favoured = (found->corner.row != found->corner.column) == (bias > 0);
        return is_favoured ? std::optional(found->corner) : std::nullopt;
    };
    Expansion expansion = expand(model, values, corner_for, execution);
    const std::vector<Edge> row_starts = index_rows(expansion.terms.view(), execution);
    std::size_t cancelled = 0;
    for (const RuledOut& ruled_out : corners) {
        if (values[ruled_out.row] != kFree || values[ruled_out.column] != kFree) continue;
        const auto edge =
            find_edge(expansion.terms.columns, row_starts, ruled_out.row, ruled_out.column);
        if (edge) penalise_again(expansion, *edge, ruled_out.corner);
        cancelled += edge ? 0 : 1;
    }
    if (cancelled != expansion.relations.size()) return std::nullopt;
    Rewrite next{std::move(expansion.terms), std::move(values), {}, error + expansion.error};
    next.terms.offset = (ExactSum(shift) += next.terms.offset).round(next.error);
    if (stage.model().terms().spin) turn_into_spins(next.terms, next.error);
    return next;
}

}  // namespace poset
