// What a test of a rule asks about a presolved model.
#pragma once

#include <algorithm>

#include "reductions.hpp"

namespace poset {

inline std::ptrdiff_t num_free(const Presolved& model) {
    return std::count(model.values.begin(), model.values.end(), kFree);
}

inline Edge num_couplings(const Presolved& model) { return model.view().value().num_couplings(); }

inline State first_values(const Presolved& model, std::ptrdiff_t count) {
    return {model.values.begin(), model.values.begin() + count};
}

// Whether the reduced model has this minimum, and each of its ground states restores to a state
// at which `energy` has it too.
template <class Energy>
bool has_minimum(const Presolved& model, double least, Energy energy) {
    const Terms& reduced = model.terms.value();
    if (minimum(reduced) != least) return false;
    for (State state : all_states(static_cast<Index>(model.values.size()))) {
        if (energy_of(reduced, state) != least) continue;
        model.restore(state, unlimited());
        if (energy(state) != least) return false;
    }
    return true;
}

inline bool keeps_optimum(const Presolved& model, const Terms& terms) {
    return has_minimum(model, minimum(terms),
                       [&](const State& state) { return energy_of(terms, state); });
}

inline bool keeps_optimum(const Presolved& model, const RowModel& rows) {
    return has_minimum(model, minimum(rows),
                       [&](const State& state) { return rows.energy(state).value(); });
}

}  // namespace poset
