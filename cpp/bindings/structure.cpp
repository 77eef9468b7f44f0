// Orders and inequalities, for users who want to see them.
#include "bindings/arrays.hpp"
#include "detect/inequalities.hpp"
#include "graph/dag.hpp"
#include "presolve/order.hpp"

namespace poset {
namespace {

Array<Index> order_terms(const PyTerms& terms, bool all_pairs, std::size_t threads) {
    return give<Index>(run(threads, [&, input = view(terms)](Execution& execution) {
        return find_order(input, all_pairs, execution);
    }));
}

// A row's limits count only as finite or infinite: Python has worked out which it can pass.
Array<Index> order_constrained(const PyTerms& objective, const std::vector<PyGivenRow>& given,
                               const Array<std::uint8_t>& frozen, bool all_pairs,
                               std::size_t threads) {
    std::vector<Row> rows;
    for (const PyGivenRow& own : given) {
        Row& row = rows.emplace_back();
        row.set_penalty({take(std::get<0>(own), std::get<1>(own))}, [](Index) { return false; });
        row.can_undercut = std::isfinite(std::get<2>(own));
        row.can_exceed = std::isfinite(std::get<3>(own));
    }
    Terms terms = take(objective);
    return give<Index>(run(threads, [&, mask = view(frozen)](Execution& execution) {
        return find_order({std::move(terms), std::move(rows), 0, execution}, mask, all_pairs,
                          execution);
    }));
}

py::list inequalities(const PyTerms& terms, std::size_t threads) {
    const auto found = run(threads, [input = view(terms)](Execution& execution) {
        Model model(input, execution);
        return find_inequalities(model, execution);
    });
    py::list all;
    for (const Row& row : found)
        all.append(py::make_tuple(give(row.weights), give(row.slack), row.low, row.high,
                                  row.penalty.strength));
    return all;
}

std::vector<Index> cycle(Index count, const Array<Index>& pairs) {
    return run(1, [&, input = view_pairs(pairs)](Execution& execution) {
        return find_cycle(count, input, execution);
    });
}

Array<Index> hasse(Index count, const Array<Index>& pairs) {
    return give<Index>(run(1, [&, input = view_pairs(pairs)](Execution& execution) {
        return transitive_reduction(count, input, execution);
    }));
}

}  // namespace

void bind_structure(py::module_& module) {
    module.def("order", order_terms);
    module.def("order_constrained", order_constrained);
    module.def("inequalities", inequalities);
    module.def("cycle", cycle);
    module.def("hasse", hasse);
}

}  // namespace poset
