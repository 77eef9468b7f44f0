#include "presolve/verdict.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "encode/default_strength.hpp"
#include "heuristics/annealing.hpp"
#include "mip/feasibility.hpp"
#include "presolve/constants.hpp"

namespace poset {
namespace {

bool has_hard_rows(const RowModel& rows) {
    return std::any_of(rows.rows().begin(), rows.rows().end(),
                       [](const Row& row) { return row.is_hard; });
}

// Whether the decided values leave some hard row no way to be met.
bool rules_out_a_row(const RowModel& rows, const Domain& values) {
    return std::any_of(rows.rows().begin(), rows.rows().end(), [&](const Row& row) {
        if (!row.is_hard || row.step == 0) return false;
        ActivityRange reach;
        for (const auto [item, weight] : row.weights) {
            const bool is_decided = values[item] == 0 || values[item] == 1;
            reach.least += is_decided ? weight * values[item] : std::min(weight, 0.0);
            reach.most += is_decided ? weight * values[item] : std::max(weight, 0.0);
        }
        return reach.least > row.high + row.tolerance() || reach.most < row.low - row.tolerance();
    });
}

// For want of an incumbent, a state that breaks about as little as the optimum does.
State least_broken_state(const RowModel& rows, Execution& execution) {
    const Problem problem(rows, execution, Problem::Slack::kAllIdleBits);
    Budget budget(kVerdictWork);
    State state = anneal(problem, State(rows.num_variables()), {kVerdictSweeps}, budget, execution);
    problem.model().fill_slack(state.data());
    return state;
}

// Leaves nothing of the model but the answer's energy, as a constant.
void leave_constant(Presolved& model, Domain values, double energy) {
    Terms constant;
    constant.linear.resize(values.size());
    constant.spin = model.input.terms && model.input.terms->spin;
    constant.offset = energy;
    model.terms = std::move(constant);
    model.rows = nullptr;
    model.values = std::move(values);
    model.postsolve = {};
    model.leads_to_infeasible = false;
}

// Makes an optimum the answer.
void settle(Presolved& model, const State& optimum) {
    const auto is_broken = [&](Relation relation) {
        return optimum[relation.premise / 2] == relation.premise % 2 &&
               optimum[relation.conclusion / 2] != relation.conclusion % 2;
    };
    std::vector<Relation>& relations = model.relations;
    relations.erase(std::remove_if(relations.begin(), relations.end(), is_broken), relations.end());
    leave_constant(model, optimum, model.input.energy(optimum).round(model.error));
}

FeasibleRival find_rival(const RowModel& rows, const State& infeasible, const Job& job,
                         Execution& timed) {
    const auto terms = static_cast<double>(rows.num_variables() + rows.objective().biases.size());
    Budget budget(std::max(job.settings.effort, kLeastVerdictEffort) * kVerdictWork +
                  kVerdictWorkPerTerm * terms);
    try {
        return find_feasible_rival(rows, infeasible, job.settings.solvers.linear, budget, timed);
    } catch (const OutOfTime&) {
        return {};
    }
}

bool meets_lower_bound(const Presolved& model) {
    return model.incumbent.state() &&
           model.incumbent.energy().value() - model.lower <= model.tolerance();
}

}  // namespace

// Soft constraints are part of what is minimised.
double typical_cost(const RowModel& model) {
    const double typical = typical_magnitude({model.objective().linear, model.objective().biases});
    if (typical > 0) return typical;
    std::vector<double> soft;
    for (const Row& row : model.rows()) {
        if (!row.is_hard) soft.push_back(row.penalty.strength);
    }
    return typical_magnitude({soft});
}

double judge_feasibility(Presolved& model, const Job& job, Execution& timed, Execution& untimed) {
    if (!model.callers_rows) return 1;
    const RowModel& rows = *model.callers_rows;
    std::optional<bool>& verdict = model.report.penalties.optimum_is_feasible;
    const bool is_solved = model.is_solved();
    if (!is_solved && model.input.is_constrained() && rules_out_a_row(rows, model.values)) {
        verdict = false;
        if (!model.incumbent.state() && has_moderate_biases(rows, untimed))
            model.incumbent.offer(model.input, least_broken_state(rows, untimed));
    }
    State least = model.incumbent.state().value_or(State(rows.num_variables()));
    if (is_solved) model.restore(least, untimed);
    // Merged and eliminated slack bits restore to a best value, but decided ones may tie.
    rows.fill_slack(least.data());
    if (is_solved && (model.input.is_constrained() || has_hard_rows(rows)))
        verdict = rows.is_feasible(least);
    if (verdict != false) return 1;

    model.leads_to_infeasible = true;
    verdict.reset();
    double factor = 1;
    if (!rows.is_feasible(least) && has_moderate_biases(rows, untimed)) {
        FeasibleRival rival = find_rival(rows, least, job, timed);
        if (rival.is_beaten) verdict = false;
        if (rival.state) factor = factor_to_beat(rows, least, *rival.state);
        if (rival.state && model.incumbent.prefer(model.input, *rival.state) && is_solved) {
            // It is an optimum too, and the better answer.
            model.input.conform(*rival.state);
            settle(model, *rival.state);
            verdict = true;
            return factor;
        }
    }
    if (model.input.is_constrained() && meets_lower_bound(model) && job.tolerates(least)) {
        model.leads_to_infeasible = false;
        verdict = true;
    }
    return factor;
}

void complete_incumbent(Presolved& model, Execution& execution) {
    const Input& input = model.input;
    if (!input.is_constrained()) return;
    const Postsolve definitions = define(*input.rows, input.derived);
    const Incumbent met = model.incumbent;
    if (!input.derived.products.empty()) model.incumbent = {};
    for (std::optional<State> state : {met.state(), met.feasible_state()}) {
        if (!state) continue;
        definitions.undo(*state, execution);
        model.incumbent.offer(input, std::move(*state));
    }
}

void settle_if_proven(Presolved& model, const Job& job) {
    const std::optional<State>& optimum = model.incumbent.state();
    if (!optimum || !meets_lower_bound(model)) return;
    if (model.is_solved() && !model.leads_to_infeasible) return;
    const RowModel* const rows = model.callers_rows.get();
    if (rows != nullptr && !rows->is_feasible(*optimum)) return;

    // Under heavy rounding, meeting the bound says next to nothing.
    const double typical = rows != nullptr ? typical_cost(*rows) : 0;
    if (typical > 0 && model.tolerance() > kTolerableRounding * typical) return;
    // Only the searching rules prove a lower bound, so one of them has the credit.
    Tally& tally = model.report.tallies[job.settings.is_on("probe") ? "probe" : "convex"];
    tally.variables += std::count(model.values.begin(), model.values.end(), kFree);
    if (const auto terms = model.view()) tally.couplings += terms->num_couplings();
    model.error += std::max(model.incumbent.energy().value() - model.lower, 0.0);
    settle(model, *optimum);
    if (rows != nullptr && has_hard_rows(*rows)) model.report.penalties.optimum_is_feasible = true;
}

void take_proposal(Presolved& model, const Job& job) {
    ProposedState proposed = job.propose(model);
    if (proposed.is_late) model.report.stop = Stop::kMaxSeconds;
    if (proposed.state) {
        if (proposed.state->size() != model.values.size())
            throw std::invalid_argument("each variable needs one value");
        model.incumbent.offer(model.input, std::move(*proposed.state));
    }
    if (!proposed.final_energy) return;
    model.is_exact = false;
    model.relations.clear();
    leave_constant(model, Domain(model.values.size(), kReplaced), *proposed.final_energy);
}

}  // namespace poset
