#include "model/adjacency.hpp"

#include "support/large_pages.hpp"

namespace poset {
namespace {

// A task writes to few enough rows to keep their ends in cache.
constexpr Index kRowsPerDenseTask = 128;

}  // namespace

Adjacency::Adjacency(const TermsView& terms, Span<Edge> row_starts, Span<std::uint8_t> fates,
                     Span<Index> degrees, Execution& execution)
    : rows_(large_vector<Row>(degrees.size())) {
    const Index count = terms.num_variables();
    std::size_t size = 0;
    for (Index variable = 0; variable < count; ++variable) {
        rows_[variable] = {size, size};
        size += degrees[variable];
    }
    entries_ = Buffer<Neighbor>(size);
    if (size == 0) return;

    // Every task looks at every later row, which pays only if rows are long.
    const std::size_t mean_row = terms.biases.size() / count;
    const auto tasks = static_cast<Index>(std::clamp<std::size_t>(
        count / kRowsPerDenseTask, 1, std::max<std::size_t>(mean_row / 8, 1)));
    const Index width = (count + tasks - 1) / tasks;
    const Index* const columns = terms.columns.begin();
    execution.parallel_for(tasks, size, [&](std::size_t task) {
        const Index first = static_cast<Index>(task) * width;
        const Index last = std::min(count, first + width);
        for (Index row = first; row < count; ++row) {
            execution.checkpoint(row);
            if (degrees[row] == 0) continue;
            const Edge end = row_starts[row + 1];
            for (Edge edge = row_starts[row]; row < last && edge < end; ++edge) {
                if (fates[edge] != 0) continue;
                entries_[rows_[row].end++] = {columns[edge], edge, terms.biases[edge]};
            }
            auto edge = static_cast<Edge>(
                std::lower_bound(columns + row_starts[row], columns + end, first) - columns);
            for (; edge < end && columns[edge] < last; ++edge) {
                if (fates[edge] != 0) continue;
                entries_[rows_[columns[edge]].end++] = {row, edge, terms.biases[edge]};
            }
        }
    });
}

}  // namespace poset
