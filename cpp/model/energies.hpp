// Energies of samples, summed in dimod's order so that they equal dimod's bit for bit.
#pragma once

#include <cstdint>
#include <vector>

#include "model/terms.hpp"

namespace poset {

// `samples` holds `count` rows, each with a value in the model's vartype for every variable.
std::vector<double> energies(const TermsView& terms, Span<std::int8_t> samples, std::size_t count,
                             Execution& execution);

}  // namespace poset
