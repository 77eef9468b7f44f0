// Energies of samples, summed in dimod's order so that they equal dimod's bit for bit.
#pragma once

#include <cstdint>
#include <vector>

#include "model/terms.hpp"
#include "support/exact_sum.hpp"

namespace poset {

// `samples` holds `count` rows, each with a value in the model's vartype for every variable.
std::vector<double> energies(const TermsView& terms, Span<std::int8_t> samples, std::size_t count,
                             Execution& execution);

// The energy of one state without rounding. Any value but 1 counts as 0 (for spins, -1).
ExactSum exact_energy(const TermsView& terms, Span<Value> state);

// What summing a model's terms in floating point can be off by. `sizes` are those of its biases.
double evaluation_error(const TermsView& terms, Magnitudes sizes);

}  // namespace poset
