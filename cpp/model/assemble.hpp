// Writes out a reduced model. Each bias is summed exactly from the input and rounded once.
#pragma once

#include <vector>

#include "model/model.hpp"
#include "support/exact_sum.hpp"

namespace poset {

// Adds what a coupling becomes once `corner` is penalised by just enough to cancel it.
inline void fold_coupling(double bias, Corner corner, bool spin, ExactSum& row, ExactSum& column,
                          ExactSum& offset) {
    if (spin) {
        const double size = std::abs(bias);
        row += corner.row ? size : -size;
        column += corner.column ? size : -size;
        offset += size;
    } else if (bias > 0) {
        (corner.row ? row : column) += bias;
    } else if (!corner.row) {
        row += bias;
        column += bias;
        offset += -bias;
    }
}

// Decided variables are left in, with no bias. Adds the sizes of the roundings to `error`.
Terms assemble(const Model& model, double& error, Execution& execution);

// Takes the decided variables out of an assembled model.
void drop_decided(Terms& terms, Span<Value> values);

// Gives each decided variable a typical bias towards its value, at which it then costs nothing.
// `input` sets the scale if no other bias is left.
void point_at_decided(Terms& terms, Span<Value> values, const Magnitudes& input, double& error);

// Reorders couplings into square tiles, in which dimod's adjacency lists still only grow at their
// ends but stay in cache. The result is no longer sorted by row.
void arrange_in_tiles(Terms& terms, Execution& execution);

// The implication behind each coupling that was made linear.
void list_relations(const Model& model, std::vector<Relation>& relations, Execution& execution);

}  // namespace poset
