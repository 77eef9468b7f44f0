#include "graph/kernel.hpp"

#include <utility>

#include "support/assert.hpp"

namespace poset {
namespace {

constexpr Index kSameAsInput = 0b10;
constexpr Index kOppositeOfInput = 0b01;

}  // namespace

Kernel::Kernel(SpinForm form)
    : form_(std::move(form)),
      is_live_(graph().num_vertices(), true),
      merged_into_(graph().num_vertices()),
      values_(form_.num_variables, kFree) {
    for (Index vertex = 0; vertex < graph().num_vertices(); ++vertex) {
        merged_into_[vertex] = literal_of(vertex, true);
    }
}

std::vector<Index> Kernel::live_vertices() const {
    std::vector<Index> vertices;
    for (Index vertex = 0; vertex < form_.graph.ground(); ++vertex) {
        if (is_live_[vertex]) vertices.push_back(vertex);
    }
    return vertices;
}

Index Kernel::representative(Index vertex) {
    const auto follow = [&](Index literal) { return merged_into_[literal / 2] ^ (~literal & 1); };
    Index literal = literal_of(vertex, true);
    while (follow(literal) != literal) {
        Index& link = merged_into_[literal / 2];
        link = follow(link);
        literal = follow(literal);
    }
    return literal;
}

void Kernel::merge(Equivalence pair) {
    const Index first = representative(pair.first);
    const Index second = representative(pair.second);
    const bool opposite = pair.opposite != (first % 2 != second % 2);
    Index kept = first / 2;
    Index gone = second / 2;
    if (kept == gone) return;
    const Index ground = graph().ground();
    if (gone == ground || (kept != ground && graph().degree(gone) > graph().degree(kept))) {
        std::swap(kept, gone);
    }
    arcs_.assign(graph().arcs_of(gone).begin(), graph().arcs_of(gone).end());
    if (kept == ground) {
        remove(gone, opposite ? 0 : 1);
    } else {
        replace_by_table(gone, {&kept, 1}, opposite ? kOppositeOfInput : kSameAsInput);
    }
    merged_into_[gone] = literal_of(kept, !opposite);
    for (const Arc& arc : arcs_) {
        const FixedPoint weight = arc.weight.negated_if(opposite);
        if (arc.to == kept) {
            graph().add_constant(-weight);
        } else {
            graph().add(kept, arc.to, weight);
        }
    }
}

void Kernel::replace_by_table(Index vertex, Span<Index> inputs, Index table) {
    if (inputs.empty()) {
        remove(vertex, static_cast<Value>(table));
        return;
    }
    inputs_.clear();
    for (const Index input : inputs) inputs_.push_back(form_.variables[input]);
    steps_.push(TableRecord(form_.variables[vertex], inputs_, table));
    remove(vertex, kReplaced);
}

void Kernel::remove(Index vertex, Value value) {
    POSET_ASSERT(is_live_[vertex] && vertex != graph().ground());
    graph().isolate(vertex);
    values_[form_.variables[vertex]] = value;
    is_live_[vertex] = false;
    ++num_removed_;
}

}  // namespace poset
