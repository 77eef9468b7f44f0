#include "presolve/reduce.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

#include "encode/default_strength.hpp"
#include "encode/expand.hpp"
#include "mip/feasibility.hpp"
#include "mip/root_fixing.hpp"
#include "model/assemble.hpp"
#include "model/energies.hpp"
#include "presolve/cascade.hpp"
#include "presolve/constants.hpp"
#include "presolve/incumbent.hpp"
#include "presolve/inexact.hpp"
#include "presolve/order.hpp"
#include "rules/constraints.hpp"

namespace poset {
namespace {

// What summing a model's terms in floating point can be off by.
double evaluation_error(const TermsView& terms, Magnitudes sizes) {
    sizes.include({&terms.offset, 1});
    const auto count = static_cast<double>(terms.linear.size() + terms.biases.size() + 1);
    return sizes.is_exact(sizes.total) ? 0 : kEpsilon * std::sqrt(count) * sizes.total;
}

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

class Reducer {
  public:
    Reducer(Job job, Incumbent::Energy energy)
        : job_(std::move(job)),
          timed_(job_.threads, job_.max_seconds * (job_.settings.is_exact ? 1 : kRulesShareOfTime),
                 [this] { beat(); }),
          for_tuning_(job_.threads, job_.max_seconds, [this] { beat(); }),
          untimed_(job_.threads, Magnitudes::kInfinity, [this] { beat(); }),
          stage_(job_.settings, timed_, untimed_),
          incumbent_(std::move(energy)) {}

    Reduction run(const TermsView& terms, Span<Value> clamps, std::optional<Span<Pair>> order) {
        reduction_.couplings_before = terms.biases.size();
        stage_.begin(terms, clamps);
        reduction_.sizes_before = model().sizes();
        reduction_.zero_couplings =
            terms.biases.size() - model().num_live_couplings() - model().log().size();
        if (model().num_fixed() > 0) {
            // Penalties are read from a model's input, so the clamps must be part of it.
            stage_.begin(assemble(model(), account().error, untimed_), clamps);
        }
        take_best_start(terms.linear.size(), clamps);
        reduction_.stop =
            order ? apply_order(*order) : run_cascade(stage_, job_.max_rounds, reduction_.rounds);
        conclude_search();
        reduction_.rows = stage_.first_rows();
        if ((!stage_.knows_first_rows() || !clamps.empty()) && (job_.wants_rows || may_tune())) {
            try {
                reduction_.rows = read_rows(terms, clamps, for_tuning_);
            } catch (const OutOfTime&) {
                reduction_.stop = Stop::kMaxSeconds;
            }
        }

        const bool touched = stage_.changes() > 0;
        if (touched || reduction_.zero_couplings > 0) {
            write_out(touched ? evaluation_error(terms, reduction_.sizes_before) : 0);
        } else {
            reduction_.sizes_after = reduction_.sizes_before;
        }
        return conclude();
    }

    Reduction run(const std::shared_ptr<const RowModel>& given) {
        const RowModel& split = *given;
        const Survey whole = survey(split, untimed_);
        reduction_.couplings_before = whole.couplings;
        reduction_.sizes_before = whole.sizes;
        take_best_start(split.num_variables(), {});

        // "constraints" and its bound go first here, so that what they remove is never built.
        const Settings& settings = job_.settings;
        const bool constrained = settings.is_on("constraints") && job_.max_rounds > 0;
        const Domain values = constrained && settings.is_on("fix")
                                  ? bound(split)
                                  : Domain(split.num_variables(), kFree);
        const ConstraintRule rule(split, split.slack_mask(), untimed_);
        const bool in_time = !timed_.is_out_of_time();
        const auto corner_for = [&, negative = settings.is_on("signed")](Index row, Index column,
                                                                         double bias) {
            return constrained && in_time ? rule.for_coupling(row, column, bias, negative)
                                          : std::nullopt;
        };
        Expansion sparse = expand(substitute(split, values, untimed_), corner_for, untimed_);
        const auto folded = static_cast<std::int64_t>(sparse.relations.size());
        const auto gone = static_cast<std::int64_t>(whole.couplings - sparse.terms.biases.size());
        stage_.begin(std::move(sparse.terms), values, given, std::move(sparse.relations));
        stage_.tally("constraints").couplings = folded;
        stage_.tally("fix") = {gone - folded, static_cast<std::int64_t>(model().num_fixed())};

        const TermsView objective = split.objective().view();
        const double typical = typical_cost(split);
        if (typical > 0 && sparse.error > kHarmlessRounding * typical) {
            reduction_.stop =
                run_cascade_from_rows(stage_, sparse.error, kTolerableRounding * typical,
                                      job_.max_rounds, reduction_.rounds);
        } else {
            account().error = sparse.error;
            reduction_.stop = run_cascade(stage_, job_.max_rounds, reduction_.rounds);
        }
        if (constrained && in_time) reduction_.rounds = std::max<std::size_t>(reduction_.rounds, 1);
        if (constrained && !in_time) reduction_.stop = Stop::kMaxSeconds;
        conclude_search();
        reduction_.rows = given;
        write_out(evaluation_error(objective, measure(objective, untimed_)));
        return conclude();
    }

    // By how much the hard rows must steepen, as far as the last run has shown.
    double needed_raise() const { return needed_raise_; }

  private:
    Model& model() { return stage_.model(); }
    Account& account() { return stage_.account(); }

    void beat() {
        job_.heartbeat(reduction_.rounds, stage_.has_begun() ? model().num_live_couplings()
                                                             : reduction_.couplings_before);
    }

    void consider(State state) {
        untimed_.checkpoint();
        if (stage_.has_given_rows()) stage_.first_rows()->fill_slack(state.data());
        incumbent_.offer(std::move(state));
    }

    void take_best_start(std::size_t width, Span<Value> clamps) {
        if (width == 0) return;
        if (job_.starts.size() % width != 0) {
            throw std::invalid_argument("each variable needs one value");
        }
        for (std::size_t first = 0; first < job_.starts.size(); first += width) {
            State state(width);
            for (std::size_t variable = 0; variable < width; ++variable) {
                const bool is_clamped = !clamps.empty() && clamps[variable] != kFree;
                state[variable] =
                    (is_clamped ? clamps[variable] : job_.starts[first + variable]) == 1 ? 1 : 0;
            }
            consider(std::move(state));
            if (timed_.is_out_of_time()) break;
        }
        if (const auto& best = incumbent_.state()) account().states.push_back(*best);
    }

    Domain bound(const RowModel& split) {
        try {
            return fix_at_root(split, job_.settings.solvers.linear, timed_);
        } catch (const OutOfTime&) {
            Domain undecided(split.num_variables(), kFree);
            return undecided;
        }
    }

    Stop apply_order(Span<Pair> order) {
        if (job_.max_rounds == 0) return Stop::kMaxRounds;
        try {
            timed_.checkpoint();
            reduction_.rounds = 1;
            Tally& tally = stage_.tally("order");
            for (std::size_t position = 0; position < order.size(); ++position) {
                timed_.checkpoint(position);
                if (const auto exclusion = exclusion_for(model(), order[position])) {
                    stage_.linearize(*exclusion, tally);
                }
            }
        } catch (const OutOfTime&) {
            return Stop::kMaxSeconds;
        }
        return Stop::kConverged;
    }

    const Terms& hand_over(Terms terms, Span<Value> values, double& error) {
        if (job_.drop_fixed) {
            drop_decided(terms, values);
        } else {
            point_at_decided(terms, values, reduction_.sizes_before, error);
        }
        arrange_in_tiles(terms, untimed_);
        reduction_.sizes_after = measure(terms.view(), untimed_);
        return reduction_.terms.emplace(std::move(terms));
    }

    bool is_misled() const { return reduction_.leads_to_infeasible && stage_.has_given_rows(); }
    bool may_tune() const {
        return !job_.settings.is_exact && (!stage_.is_solved() || is_misled());
    }

    // Replaces the exact model that was written out, if tuned penalties do better.
    void tune() {
        // What is decided under too weak a penalty may rule out every feasible state.
        Domain decided = is_misled() ? Domain(reduction_.values.size(), kFree) : reduction_.values;
        Tuning tuning =
            tune_against_exact(stage_, *reduction_.rows, std::move(decided), for_tuning_, untimed_);
        if (for_tuning_.is_out_of_time()) reduction_.stop = Stop::kMaxSeconds;
        if (tuning.best_state) consider(std::move(*tuning.best_state));
        if (!tuning.model) return;
        InexactModel& tuned = *tuning.model;
        reduction_.is_exact = reduction_.leads_to_infeasible = false;
        reduction_.values = tuned.values;
        std::replace(tuned.values.begin(), tuned.values.end(), kReplaced, Value{0});
        double rounding = 0;  // which no promise rests on
        hand_over(std::move(tuned.terms), tuned.values, rounding);
        account().relations.clear();
        account().postsolve = std::move(tuned.postsolve);
        account().penalties.strengths_after = measure(tuned.strengths, untimed_);
        account().penalties.rescaled = tuned.num_tuned_rows;
    }

    void write_out(double input_evaluation_error) {
        const Span<Value> values = model().values();
        double& error = account().error;
        account().relations.reserve(account().relations.size() + model().num_excluded());
        list_relations(model(), account().relations, untimed_);
        std::vector<Relation>& relations = account().relations;
        const auto is_void = [&](Relation relation) {
            return stage_.is_redefined(relation.premise / 2) ||
                   stage_.is_redefined(relation.conclusion / 2);
        };
        if (stage_.num_rewrites() > 0)
            relations.erase(std::remove_if(relations.begin(), relations.end(), is_void),
                            relations.end());
        const Terms& terms = hand_over(assemble(model(), error, untimed_), values, error);
        reduction_.error_bound = 2 * (error + job_.input_error) + input_evaluation_error;
        // A few fractions can sum exactly by chance. Exactness is promised, and kept, for integers.
        if (reduction_.error_bound > 0 || reduction_.sizes_before.unit < 1) {
            reduction_.error_bound += evaluation_error(terms.view(), reduction_.sizes_after);
        }
    }

    // Picks the incumbent from the states that the rules have met, and judges the optimum's
    // feasibility.
    void conclude_search() {
        if (stage_.is_solved()) {
            stage_.meet(State(model().num_variables()));
            solution_ = account().states.back();
        }
        for (State& state : std::exchange(account().states, {})) consider(std::move(state));
        const RowModel* const rows = stage_.first_rows().get();
        if (rows == nullptr) return;
        std::optional<bool>& verdict = account().penalties.optimum_is_feasible;
        // Merged and eliminated slack bits restore to a best value, but a solution's decided ones
        // may tie.
        if (solution_) rows->fill_slack(solution_->data());
        const auto is_hard = [](const Row& row) { return row.is_hard; };
        if (solution_ && (stage_.has_given_rows() ||
                          std::any_of(rows->rows().begin(), rows->rows().end(), is_hard)))
            verdict = rows->is_feasible(*solution_);
        if (verdict == false) confirm_infeasible(*rows, verdict);
    }

    // The rules keep one optimum, and may have ruled out a feasible state that ties with it.
    void confirm_infeasible(const RowModel& rows, std::optional<bool>& verdict) {
        reduction_.leads_to_infeasible = true;
        verdict.reset();
        State infeasible =
            solution_ ? *solution_ : incumbent_.state().value_or(State(rows.num_variables()));
        rows.fill_slack(infeasible.data());
        if (rows.is_feasible(infeasible) || !has_moderate_biases(rows, untimed_)) return;
        const auto terms =
            static_cast<double>(rows.num_variables() + rows.objective().biases.size());
        Budget budget(std::max(job_.settings.effort, kLeastVerdictEffort) * kVerdictWork +
                      kVerdictWorkPerTerm * terms);
        FeasibleRival rival;
        try {
            rival =
                find_feasible_rival(rows, infeasible, job_.settings.solvers.linear, budget, timed_);
        } catch (const OutOfTime&) {
            return;
        }
        if (rival.is_beaten) verdict = false;
        if (!rival.state) return;
        needed_raise_ = factor_to_beat(rows, infeasible, *rival.state);
        if (!solution_ || !incumbent_.prefer(*rival.state)) return;
        // It is an optimum too, and the better answer.
        verdict = true;
        reduction_.leads_to_infeasible = false;
        stage_.replace_solution(*rival.state);
    }

    Reduction conclude() {
        if (solution_) account().lower = incumbent_.energy().below();
        reduction_.values = stage_.finish();
        if (reduction_.rows && may_tune()) tune();
        reduction_.incumbent = incumbent_.state();
        if (reduction_.incumbent) {
            reduction_.upper = (ExactSum(incumbent_.energy()) += job_.input_error).above();
        }
        if (account().lower > -Magnitudes::kInfinity) {
            const double allowance = std::max(reduction_.error_bound, job_.input_error);
            reduction_.lower = (ExactSum(account().lower) += -allowance).below();
        }
        reduction_.account = std::move(account());
        return std::move(reduction_);
    }

    Job job_;
    Execution timed_;  // for the rules, which may stop at any point
    Execution for_tuning_;
    Execution untimed_;  // for reading and writing the model, which may not
    Stage stage_;
    Incumbent incumbent_;
    std::optional<State> solution_;  // if every variable is decided
    double needed_raise_ = 1;
    Reduction reduction_;
};

}  // namespace

Reduction reduce(const TermsView& terms, Span<Value> clamps, std::optional<Span<Pair>> order,
                 const Job& job) {
    const auto energy = [&](Span<Value> state) { return exact_energy(terms, state); };
    return Reducer(job, energy).run(terms, clamps, order);
}

std::shared_ptr<const RowModel> read_rows(const TermsView& terms, Span<Value> clamps,
                                          Execution& execution) {
    const Settings settings;
    Stage stage(settings, execution, execution);
    stage.begin(terms, {});
    if (!stage.model().sizes().can_be_multiplied()) return nullptr;
    stage.detect_inequalities();
    stage.rows();
    if (!stage.first_rows() || clamps.empty()) return stage.first_rows();
    // Clamps go in afterwards: a one-hot row with its 1 given would no longer look like a row.
    return std::make_shared<RowModel>(substitute(*stage.first_rows(), clamps, execution));
}

Reduction reduce(const RowModel& given, const Job& job) {
    Execution clock(job.threads, job.max_seconds, [&] { job.heartbeat(0, given.most_pairs()); });
    Execution untimed(job.threads, Magnitudes::kInfinity,
                      [&] { job.heartbeat(0, given.most_pairs()); });
    RowModel model = given;
    double raise = 1;
    for (int restarts = 0;; ++restarts) {
        try {
            if (job.may_raise_strength)
                raise_default_strength(model, raise, job.settings.solvers.linear, clock);
        } catch (const OutOfTime&) {  // NOLINT(bugprone-empty-catch): the reducer reports it
        }
        Job rest = job;
        rest.max_seconds -= clock.elapsed();
        rest.input_error *= raise;
        Reducer reducer(std::move(rest), [&](Span<Value> state) { return model.energy(state); });
        Reduction reduction = reducer.run(std::make_shared<RowModel>(model));
        reduction.raise = raise;
        if (!job.may_raise_strength || reducer.needed_raise() == 1 || restarts == kMostRestarts)
            return reduction;
        model = steepen_hard_rows(model, reducer.needed_raise(), untimed);
        raise *= reducer.needed_raise();
    }
}

}  // namespace poset
