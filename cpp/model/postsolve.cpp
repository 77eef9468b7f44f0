#include "model/postsolve.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace poset {
namespace {

constexpr std::size_t kEntriesPerTask = 1 << 16;

template <class Visit>
void for_each_variable(const TableRecord& record, Visit visit) {
    visit(record.variable);
    for (const Index input : record.inputs()) visit(input);
}

template <class Visit>
void for_each_variable(const SlackRecord& record, Visit visit) {
    for (const Weight& weight : record.row->penalty.weights) visit(weight.index);
}

}  // namespace

TableRecord::TableRecord(Index target, Span<Index> sources, Index truth_table)
    : variable(target), table(truth_table), num_inputs(sources.size()) {
    if (num_inputs > cells.size()) throw std::invalid_argument("a table has too many inputs");
    std::copy(sources.begin(), sources.end(), cells.begin());
}

void TableRecord::undo(Value* state) const {
    Index number = 0;
    for (std::size_t k = 0; k < num_inputs; ++k) number |= (state[cells[k]] & 1) << k;
    state[variable] = static_cast<Value>(table >> number & 1);
}

void Postsolve::push(Record record) {
    const auto include = [&](Index variable) {
        if (variable < 0) throw std::invalid_argument("a postsolve record is damaged");
        least_width_ = std::max(least_width_, static_cast<std::size_t>(variable) + 1);
        ++num_entries_;
    };
    std::visit([&](const auto& own) { for_each_variable(own, include); }, record);
    records_.push_back(std::move(record));
}

void Postsolve::append(const Postsolve& later) {
    for (const Record& record : later.records_) push(record);
}

void Postsolve::undo(Value* states, std::size_t count, std::size_t width,
                     Execution& execution) const {
    if (width < least_width_)
        throw std::invalid_argument("the postsolve stack is of another model");
    if (num_entries_ == 0) return;
    const std::size_t per_task = 1 + kEntriesPerTask / num_entries_;
    const std::size_t tasks = (count + per_task - 1) / per_task;
    execution.parallel_for(tasks, count * num_entries_, [&](std::size_t task) {
        for (std::size_t k = task * per_task; k < std::min(count, (task + 1) * per_task); ++k) {
            for (auto record = records_.rbegin(); record != records_.rend(); ++record)
                std::visit([&](const auto& own) { own.undo(states + k * width); }, *record);
        }
    });
}

}  // namespace poset
