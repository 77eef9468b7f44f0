// The way back from a rewritten model: a stack of records, each of which gives some variables their
// values from those of others.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <variant>
#include <vector>

#include "model/row.hpp"
#include "support/execution.hpp"
#include "support/types.hpp"

namespace poset {

constexpr std::size_t kMostTableInputs = 3;

// The values of the inputs, lowest bit first, form a number. That bit of `table` is the value.
struct TableRecord {
    // Throws invalid_argument for more than kMostTableInputs.
    TableRecord(Index target, Span<Index> sources, Index truth_table);
    Span<Index> inputs() const { return {cells.data(), num_inputs}; }
    void undo(Value* state) const;

    Index variable;
    Index table;
    std::array<Index, kMostTableInputs> cells{};
    std::size_t num_inputs;
};

// The row's slack bits get their best values, whatever they stood for in later models.
struct SlackRecord {
    explicit SlackRecord(Row own) : row(std::make_shared<Row>(std::move(own))) {}
    void undo(Value* state) const { row->fill_slack(state); }

    std::shared_ptr<const Row> row;  // by pointer, to keep every record small
};

class Postsolve {
  public:
    using Record = std::variant<TableRecord, SlackRecord>;

    // Throws invalid_argument for a negative position.
    void push(Record record);
    void append(const Postsolve& later);
    const std::vector<Record>& records() const { return records_; }

    // Undoes the records, last first, on `count` states of `width` values, which lie end to end.
    // Throws invalid_argument, before it writes anything, if a record names a variable beyond them.
    void undo(Value* states, std::size_t count, std::size_t width, Execution& execution) const;
    void undo(State& state, Execution& execution) const {
        undo(state.data(), 1, state.size(), execution);
    }

  private:
    std::vector<Record> records_;
    std::size_t least_width_ = 0;
    std::size_t num_entries_ = 0;  // that undoing one state reads or writes
};

}  // namespace poset
