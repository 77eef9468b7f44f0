#include "model/assemble.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/large_pages.hpp"

namespace poset {
namespace {

double pointer_size(const Terms& terms, const Magnitudes& input) {
    const double typical = typical_magnitude({terms.linear, terms.biases});
    if (typical > 0) return typical;
    // It must show beside the offset, and the offset beside it.
    const double beside_offset = terms.offset == 0 ? 0 : std::ldexp(1.0, std::ilogb(terms.offset));
    if (input.largest == 0) return beside_offset == 0 ? 1 : beside_offset;
    return std::clamp(beside_offset * 0x1p-20, input.smallest, input.largest);
}

}  // namespace

Terms assemble(const Model& model, double& error, Execution& execution) {
    const TermsView& input = model.terms();
    const Span<Value> values = model.values();
    const auto level = [&](Index variable) {
        return values[variable] != 0 ? 1.0 : input.spin ? -1.0 : 0.0;
    };

    Terms terms;
    terms.spin = input.spin;
    terms.rows.reserve(model.num_live_couplings());
    terms.columns.reserve(model.num_live_couplings());
    terms.biases.reserve(model.num_live_couplings());
    auto linear = large_vector<ExactSum>(input.linear.size());
    std::transform(input.linear.begin(), input.linear.end(), linear.begin(),
                   [](double bias) { return ExactSum(bias); });
    ExactSum offset(input.offset);
    for (Index row = 0; row < model.num_variables(); ++row) {
        execution.checkpoint(row);
        const bool is_free = values[row] == kFree;
        const double own = level(row);
        for (Edge edge = model.row_starts()[row], end = model.row_starts()[row + 1]; edge < end;
             ++edge) {
            execution.checkpoint(edge);
            const Index column = input.columns[edge];
            const double bias = input.biases[edge];
            if (model.is_live(edge)) {
                terms.add_coupling(row, column, bias);
            } else if (const auto corner = model.excluded_corner(edge)) {
                fold_coupling(bias, *corner, input.spin, linear[row], linear[column], offset);
            } else if (!is_free) {
                if (own != 0) linear[column] += bias * own;
            } else if (values[column] != kFree) {
                linear[row] += bias * level(column);
            }
        }
    }
    terms.linear.resize(linear.size());
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (values[variable] == kFree) {
            terms.linear[variable] = linear[variable].round(error);
        } else if (level(variable) != 0) {
            offset.add_scaled(linear[variable], level(variable));
        }
    }
    terms.offset = offset.round(error);
    return terms;
}

void drop_decided(Terms& terms, Span<Value> values) {
    std::vector<Index> positions(values.size());
    Index kept = 0;
    for (std::size_t variable = 0; variable < values.size(); ++variable) {
        if (values[variable] != kFree) continue;
        terms.linear[kept] = terms.linear[variable];
        positions[variable] = kept++;
    }
    terms.linear.resize(kept);
    for (Index& row : terms.rows) row = positions[row];
    for (Index& column : terms.columns) column = positions[column];
}

void point_at_decided(Terms& terms, Span<Value> values, const Magnitudes& input, double& error) {
    const double size = pointer_size(terms, input);
    ExactSum offset(terms.offset);
    for (std::size_t variable = 0; variable < values.size(); ++variable) {
        if (values[variable] == kFree) continue;
        terms.linear[variable] = values[variable] != 0 ? -size : size;
        if (terms.spin || values[variable] != 0) offset += size;
    }
    terms.offset = offset.round(error);
}

void arrange_in_tiles(Terms& terms, Execution& execution) {
    constexpr Index kTile = 128;
    const std::size_t tiles = terms.linear.size() / kTile + 1;
    if (terms.biases.size() < tiles * tiles * kTile) return;  // too sparse to gain
    const std::vector<Edge> starts = index_rows(terms.view(), execution);
    execution.parallel_for(tiles, terms.biases.size(), [&](std::size_t band) {
        const Edge begin = starts[band * kTile];
        const Edge end = starts[std::min((band + 1) * kTile, terms.linear.size())];
        std::vector<Edge> places(tiles + 1);
        for (Edge edge = begin; edge < end; ++edge) ++places[terms.columns[edge] / kTile + 1];
        std::partial_sum(places.begin(), places.end(), places.begin());
        const std::vector<Index> rows(terms.rows.begin() + begin, terms.rows.begin() + end);
        const std::vector<Index> columns(terms.columns.begin() + begin,
                                         terms.columns.begin() + end);
        const std::vector<double> biases(terms.biases.begin() + begin, terms.biases.begin() + end);
        for (std::size_t k = 0; k < rows.size(); ++k) {
            const Edge edge = begin + places[columns[k] / kTile]++;
            terms.rows[edge] = rows[k];
            terms.columns[edge] = columns[k];
            terms.biases[edge] = biases[k];
        }
    });
}

void list_relations(const Model& model, std::vector<Relation>& relations, Execution& execution) {
    const TermsView& input = model.terms();
    for (Edge edge = 0; edge < input.num_couplings(); ++edge) {
        const std::optional<Corner> corner = model.excluded_corner(edge);
        if (!corner) continue;
        execution.checkpoint(relations.size());
        relations.push_back(relation_of(input.rows[edge], input.columns[edge], *corner));
    }
}

}  // namespace poset
