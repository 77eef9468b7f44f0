#include "model/energies.hpp"

#include <cmath>
#include <stdexcept>

namespace poset {

std::vector<double> energies(const TermsView& terms, Span<std::int8_t> samples, std::size_t count,
                             Execution& execution) {
    const std::size_t width = terms.linear.size();
    if (samples.size() != count * width)
        throw std::invalid_argument("each variable needs one value");
    const std::vector<Edge> starts = index_rows(terms, execution);
    std::vector<double> all(count);
    execution.parallel_for(count, count * (width + terms.biases.size()), [&](std::size_t position) {
        const std::int8_t* const sample = samples.begin() + position * width;
        double energy = terms.offset;
        for (std::size_t row = 0; row < width; ++row) {
            const double value = sample[row];
            if (value == 0) continue;
            energy += value * terms.linear[row];
            for (Edge edge = starts[row]; edge < starts[row + 1]; ++edge) {
                energy += terms.biases[edge] * (value * sample[terms.columns[edge]]);
            }
        }
        all[position] = energy;
    });
    return all;
}

ExactSum exact_energy(const TermsView& terms, Span<Value> state) {
    const double low = terms.spin ? -1 : 0;
    const auto level = [&](Index variable) { return state[variable] == 1 ? 1 : low; };
    ExactSum energy(terms.offset);
    for (Index variable = 0; variable < terms.num_variables(); ++variable) {
        energy += terms.linear[variable] * level(variable);
    }
    for (const Index* first = terms.rows.begin(); first != terms.rows.end();) {
        const Index row = *first;
        const Index* const last =
            gallop(first, terms.rows.end(), [&](Index other) { return other == row; });
        const double own = level(row);
        for (; own != 0 && first != last; ++first) {
            const std::size_t edge = first - terms.rows.begin();
            energy += terms.biases[edge] * (own * level(terms.columns[edge]));
        }
        first = last;
    }
    return energy;
}

double evaluation_error(const TermsView& terms, Magnitudes sizes) {
    sizes.include({&terms.offset, 1});
    const auto count = static_cast<double>(terms.linear.size() + terms.biases.size() + 1);
    return sizes.is_exact(sizes.total) ? 0 : kEpsilon * std::sqrt(count) * sizes.total;
}

}  // namespace poset
