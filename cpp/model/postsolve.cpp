#include "model/postsolve.hpp"

#include <algorithm>
#include <stdexcept>

namespace poset {
namespace {

constexpr Index kTable = 1;
constexpr Index kThreshold = 2;
constexpr std::size_t kHeader = 4;
constexpr std::size_t kStepsPerTask = 1 << 14;

struct Step {
    Index kind;
    Index variable;
    Index parameter;
    Span<Index> inputs;
};

void push(Postsolve& steps, const Step& step) {
    steps.insert(steps.end(), {step.kind, step.variable, step.parameter,
                               static_cast<Index>(step.inputs.size())});
    steps.insert(steps.end(), step.inputs.begin(), step.inputs.end());
}

Step read_step(const Index* start) {
    return {start[0], start[1], start[2], {start + kHeader, static_cast<std::size_t>(start[3])}};
}

bool is_below(Index number, std::size_t limit) {
    return number >= 0 && static_cast<std::size_t>(number) < limit;
}

bool is_valid(const Step& step, std::size_t width) {
    const auto inputs_are_below = [&](std::size_t limit) {
        return std::all_of(step.inputs.begin(), step.inputs.end(),
                           [&](Index input) { return is_below(input, limit); });
    };
    if (!is_below(step.variable, width)) return false;
    if (step.kind == kThreshold) return inputs_are_below(2 * width);
    return step.kind == kTable && step.inputs.size() <= kMostTableInputs &&
           is_below(step.parameter, std::size_t{1} << (1U << step.inputs.size())) &&
           inputs_are_below(width);
}

// Where each step starts, last first.
std::vector<const Index*> find_steps(Span<Index> steps, std::size_t width, Execution& execution) {
    std::vector<const Index*> starts;
    for (const Index* start = steps.begin(); start != steps.end(); start += kHeader + start[3]) {
        execution.checkpoint(starts.size());
        const auto left = static_cast<std::size_t>(steps.end() - start);
        if (left < kHeader || !is_below(start[3], left - kHeader + 1) ||
            !is_valid(read_step(start), width)) {
            throw std::invalid_argument("the postsolve stack is damaged, or of another model");
        }
        starts.push_back(start);
    }
    std::reverse(starts.begin(), starts.end());
    return starts;
}

bool evaluate(const Step& step, const Value* row) {
    Index number = 0;
    if (step.kind == kThreshold) {
        for (const Index literal : step.inputs) number += (row[literal / 2] & 1) == literal % 2;
        return number >= step.parameter;
    }
    for (std::size_t k = 0; k < step.inputs.size(); ++k) number |= (row[step.inputs[k]] & 1) << k;
    return (step.parameter >> number & 1) != 0;
}

}  // namespace

void push_table(Postsolve& steps, Index variable, Span<Index> inputs, Index table) {
    push(steps, {kTable, variable, table, inputs});
}

void push_threshold(Postsolve& steps, Index variable, Span<Index> literals, Index threshold) {
    push(steps, {kThreshold, variable, threshold, literals});
}

void replay(Span<Index> steps, Value* rows, std::size_t count, std::size_t width,
            Execution& execution) {
    const std::vector<const Index*> starts = find_steps(steps, width, execution);
    if (starts.empty()) return;
    const std::size_t rows_per_task = 1 + kStepsPerTask / starts.size();
    const std::size_t tasks = (count + rows_per_task - 1) / rows_per_task;
    execution.parallel_for(tasks, count * steps.size(), [&](std::size_t task) {
        const std::size_t end = std::min(count, (task + 1) * rows_per_task);
        for (std::size_t position = task * rows_per_task; position < end; ++position) {
            Value* const row = rows + position * width;
            for (const Index* const start : starts) {
                const Step step = read_step(start);
                row[step.variable] = evaluate(step, row) ? 1 : 0;
            }
        }
    });
}

}  // namespace poset
