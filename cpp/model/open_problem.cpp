#include "model/open_problem.hpp"

#include <algorithm>
#include <utility>

namespace poset {
namespace {

Domain open_domain(const Presolved& presolved) {
    Domain domain = presolved.values;
    if (!has_constraints(presolved)) {
        std::replace(domain.begin(), domain.end(), kReplaced, Value{0});
        return domain;
    }
    for (Index variable = 0; variable < presolved.input.num_variables(); ++variable) {
        if (presolved.is_misled() || domain[variable] == kReplaced ||
            presolved.callers_rows->is_slack(variable))
            domain[variable] = kFree;
    }
    for (const Index bit : presolved.input.derived.elastic) domain[bit] = 0;
    return domain;
}

RowModel open_model(const Presolved& presolved, const Domain& domain, Execution& execution) {
    if (const auto terms = presolved.view(); terms && !has_constraints(presolved))
        return without_rows(*terms, 0, execution);
    const RowModel& whole = *presolved.callers_rows;
    RowModel rest = substitute(whole, domain, execution);
    const std::vector<Index>& elastic = presolved.input.derived.elastic;
    if (elastic.empty()) return rest;
    std::vector<Row> rows = rest.rows();
    for (const Index bit : elastic) {
        for (const Weight& membership : whole.memberships(bit))
            rows[membership.index].is_hinge = true;
    }
    return {rest.objective(), std::move(rows), rest.noise(), execution};
}

}  // namespace

bool has_constraints(const Presolved& presolved) {
    if (!presolved.callers_rows) return false;
    const std::vector<Row>& rows = presolved.callers_rows->rows();
    return std::any_of(rows.begin(), rows.end(),
                       [](const Row& row) { return row.is_hard || row.origin == Origin::kGiven; });
}

OpenProblem::OpenProblem(const Presolved& presolved, Execution& execution)
    : presolved_(&presolved),
      has_constraints_(has_constraints(presolved)),
      domain_(open_domain(presolved)),
      problem_(open_model(presolved, domain_, execution), execution, Problem::Slack::kAllIdleBits) {
    const Input& input = presolved.input;
    if (input.rows) definitions_ = define(*input.rows, input.derived);
}

void OpenProblem::restore(State& state, Execution& execution) const {
    if (has_constraints_) {
        for (std::size_t variable = 0; variable < state.size(); ++variable) {
            if (domain_[variable] != kFree) state[variable] = domain_[variable];
        }
        problem_.model().fill_slack(state.data());
    } else {
        presolved_->restore(state, execution);
    }
    definitions_.undo(state, execution);
}

}  // namespace poset
