#include "model/presolved.hpp"

#include <algorithm>

namespace poset {

bool Presolved::is_solved() const {
    return std::find(values.begin(), values.end(), kFree) == values.end();
}

void Presolved::restore(State& state, Execution& execution) const {
    for (std::size_t variable = 0; variable < values.size(); ++variable) {
        if (values[variable] != kFree) state[variable] = values[variable] == 1 ? 1 : 0;
    }
    postsolve.undo(state, execution);
}

std::optional<double> Presolved::lower_bound() const {
    if (lower == -Magnitudes::kInfinity) return std::nullopt;
    return (ExactSum(lower) += -std::max(report.error_bound, input.error)).below();
}

std::optional<double> Presolved::upper_bound() const {
    if (!incumbent.state()) return std::nullopt;
    return (ExactSum(incumbent.energy()) += input.error).above();
}

}  // namespace poset
