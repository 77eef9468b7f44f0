#include "order.hpp"

#include <numeric>
#include <stdexcept>

#include "exchange.hpp"
#include "rules/constraints.hpp"
#include "sweep.hpp"

namespace poset {
namespace {

constexpr std::size_t kMostCandidates = 200'000'000;

void record(std::optional<Corner> corner, Index row, Index column, std::vector<Pair>& found) {
    if (corner) found.push_back(corner->row ? Pair{row, column} : Pair{column, row});
}

void check_candidates(std::size_t count) {
    if (count > kMostCandidates) {
        throw std::length_error("the order could have more than 200,000,000 pairs");
    }
}

template <class Test>
std::vector<Pair> test_all_pairs(Index count, bool tiled, Execution& execution, Test test) {
    std::vector<Index> columns(count);
    std::iota(columns.begin(), columns.end(), 0);
    const std::size_t pairs = columns.size() * (columns.size() - 1) / 2;
    check_candidates(pairs);
    return concatenate(sweep_rows<Pair>(
        count, pairs, tiled, execution,
        [&](std::size_t row) { return Span<Index>(columns.data(), row); },
        [](Index column) { return column; },
        [&](std::size_t row, Index column, std::vector<Pair>& found) {
            record(test(static_cast<Index>(row), column), static_cast<Index>(row), column, found);
        }));
}

}  // namespace

std::vector<Pair> find_order(const TermsView& terms, bool all_pairs, Execution& execution) {
    Model model(terms, execution);
    ExchangeTest exchange(model);
    exchange.refresh(execution);
    const auto test = [&](Index row, Index column, double coupling) {
        return corner_to_exclude(exchange(row, column, false, coupling), false);
    };
    if (all_pairs) {
        return test_all_pairs(
            terms.num_variables(), exchange.is_dense(), execution, [&](Index row, Index column) {
                const auto edge = find_edge(terms.columns, model.row_starts(), row, column);
                return test(row, column, edge ? terms.biases[*edge] : 0);
            });
    }
    return concatenate(
        sweep_couplings<Pair>(model, exchange.is_dense(), execution,
                              [&](Edge edge, Index row, Index column, std::vector<Pair>& found) {
                                  record(test(row, column, terms.biases[edge]), row, column, found);
                              }));
}

std::vector<Pair> find_order(const ConstrainedModel& model, bool all_pairs, Execution& execution) {
    const ConstraintRule rule(model, execution);
    const auto test = [&](Index row, Index column) { return rule(row, column, false); };
    if (all_pairs) return test_all_pairs(model.num_variables(), false, execution, test);
    check_candidates(model.most_pairs());
    Findings<Pair> findings(model.num_variables());
    execution.parallel_for(findings.size(), model.most_pairs(), [&](std::size_t task) {
        const auto row = static_cast<Index>(task);
        std::vector<Pair> found;
        for (const Partner& partner : model.earlier_partners(row)) {
            record(test(row, partner.variable), row, partner.variable, found);
        }
        findings[task] = std::move(found);
    });
    return concatenate(std::move(findings));
}

std::optional<Exclusion> exclusion_for(const Model& model, Pair pair) {
    const auto [column, row] = std::minmax(pair.first, pair.second);
    if (column < 0 || column == row || row >= model.num_variables()) {
        throw std::invalid_argument("a pair must name two variables of the model");
    }
    const auto edge = find_edge(model.terms().columns, model.row_starts(), row, column);
    if (!edge || !model.is_live(*edge) || model.terms().biases[*edge] < 0) return std::nullopt;
    return Exclusion{*edge, {pair.first == row, pair.first == column}};
}

}  // namespace poset
