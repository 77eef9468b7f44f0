#include "presolve/order.hpp"

#include <stdexcept>

#include "dominance/all_pairs.hpp"
#include "dominance/exchange.hpp"
#include "dominance/trials.hpp"
#include "model/sweep.hpp"
#include "rules/constraints.hpp"

namespace poset {
namespace {

constexpr std::size_t kMostCandidates = 200'000'000;

Pair to_pair(const Trial& trial, Corner corner) { return pair_of(trial.i, trial.j, corner); }
using Queue = TrialQueue<Pair, to_pair>;

std::size_t checked(std::size_t count) {
    if (count > kMostCandidates) {
        throw std::length_error("the order could have more than 200,000,000 pairs");
    }
    return count;
}

}  // namespace

std::vector<Pair> find_order(const TermsView& terms, bool all_pairs, Execution& execution) {
    Model model(terms, execution);
    ExchangeTest exchange(model);
    exchange.refresh(execution);
    const std::size_t pairs = count_pairs(terms.linear.size());
    if (all_pairs) checked(pairs);
    if (all_pairs || terms.biases.size() == pairs) {
        return concatenate(order_all_pairs(model, exchange, execution));
    }
    const auto visit = [biases = terms.biases](Edge edge, Index row, Index column, Queue& queue) {
        queue.add({row, column, edge, false, biases[edge]});
    };
    return concatenate(
        sweep_couplings<Queue>(model, exchange.is_dense(), execution, visit, exchange));
}

std::vector<Pair> find_order(const RowModel& model, Span<std::uint8_t> frozen, bool all_pairs,
                             Execution& execution) {
    const std::size_t candidates =
        checked(all_pairs ? count_pairs(model.num_variables()) : model.most_pairs());
    if (frozen.size() != model.objective().linear.size())
        throw std::invalid_argument("each variable needs one flag");
    const ConstraintRule rule(model, frozen, execution);
    Findings<Pair> findings(model.num_variables());
    execution.parallel_for(findings.size(), candidates, [&](std::size_t task) {
        const auto row = static_cast<Index>(task);
        std::vector<Pair> found;
        const auto test = [&](Index column) {
            if (const auto corner = rule(row, column, false)) {
                found.push_back(pair_of(row, column, *corner));
            }
        };
        if (all_pairs) {
            for (Index column = 0; column < row; ++column) test(column);
        } else {
            for (const Partner& partner : model.earlier_partners(row)) test(partner.variable);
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
