#include "model/input.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "model/energies.hpp"

namespace poset {
namespace {

constexpr Index kAnd = 0b1000;

// Elastic bits are the slack of a row of their own: those of negative weight measure the excess
// over the upper limit, and the others the shortfall from the lower one.
void define_elastic(const Row& row, const std::vector<bool>& is_elastic, Postsolve& records) {
    const auto is_idle = [&](Index variable) { return is_elastic[variable]; };
    for (const bool is_excess : {true, false}) {
        Square square{{}, is_excess ? -row.high : -row.low};
        bool has_bits = false;
        for (const Weight& weight : row.weights) {
            if (is_idle(weight.index) && (weight.value < 0) != is_excess) continue;
            square.weights.push_back(weight);
            has_bits = has_bits || is_idle(weight.index);
        }
        if (!has_bits) continue;
        Row side;
        side.set_penalty(std::move(square), is_idle);
        records.push(SlackRecord(std::move(side)));
    }
}

}  // namespace

Postsolve define(const RowModel& model, const DerivedBits& derived) {
    std::vector<bool> is_elastic(model.num_variables());
    for (const Index bit : derived.elastic) {
        if (bit < 0 || bit >= model.num_variables())
            throw std::invalid_argument("an elastic bit is not in the model");
        is_elastic[bit] = true;
    }
    // Records are undone last first, so each kind comes before those that it reads.
    Postsolve records;
    for (const Row& row : model.rows()) {
        if (!row.slack.empty()) records.push(SlackRecord(row));
        if (!row.is_hard) define_elastic(row, is_elastic, records);
    }
    for (const DerivedBits::Product& own : derived.products)
        records.push(TableRecord(own.bit, std::vector{own.first, own.second}, kAnd));
    for (const Index literal : derived.pinned)
        records.push(TableRecord(literal / 2, {}, literal % 2));
    return records;
}

ExactSum Input::energy(Span<Value> state) const {
    return terms ? exact_energy(*terms, state) : rows->energy(state);
}

void Input::conform(State& state) const {
    for (std::size_t variable = 0; variable < clamps.size(); ++variable) {
        if (clamps[variable] != kFree) state[variable] = clamps[variable] == 1 ? 1 : 0;
    }
    if (rows) rows->fill_slack(state.data());
}

bool Incumbent::take(const Input& input, State state, bool wins_tie) {
    input.conform(state);
    if (state == least_.state) return wins_tie;
    const Known offered{state, input.energy(state)};
    const auto beats = [&](const Known& known) {
        const double excess = difference(offered.energy, known.energy);
        return !known.state || excess < 0 || (wins_tie && excess == 0);
    };
    if (input.rows && beats(feasible_) && input.rows->is_feasible(state)) feasible_ = offered;
    if (!beats(least_)) return false;
    least_ = offered;
    return true;
}

}  // namespace poset
