#include "presolve/reduce.hpp"

#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "model/assemble.hpp"
#include "model/energies.hpp"
#include "penalties/expand.hpp"
#include "presolve/cascade.hpp"
#include "presolve/order.hpp"
#include "rules/bound.hpp"
#include "rules/constraints.hpp"

namespace poset {
namespace {

// As shares of a typical bias of the objective.
constexpr double kHarmlessRounding = 0x1p-24;
constexpr double kTolerableRounding = 0x1p-6;

// What summing a model's terms in floating point can be off by.
double evaluation_error(const TermsView& terms, Magnitudes sizes) {
    sizes.include({&terms.offset, 1});
    const auto count = static_cast<double>(terms.linear.size() + terms.biases.size() + 1);
    return sizes.is_exact(sizes.total) ? 0 : kEpsilon * std::sqrt(count) * sizes.total;
}

Magnitudes measure(const TermsView& terms, Execution& execution) {
    Magnitudes sizes = measure(terms.biases, execution);
    sizes.include(terms.linear);
    return sizes;
}

// Soft constraints are part of what is minimised.
double typical_cost(const ConstrainedModel& model) {
    std::vector<double> soft;
    for (const Constraint& square : model.constraints()) {
        if (!square.is_hard) soft.push_back(square.strength);
    }
    const double typical = typical_magnitude({model.objective().linear, model.objective().biases});
    return typical > 0 ? typical : typical_magnitude({soft});
}

class Reducer {
  public:
    explicit Reducer(Job job)
        : job_(std::move(job)),
          timed_(job_.threads, job_.max_seconds, [this] { beat(); }),
          untimed_(job_.threads, Magnitudes::kInfinity, [this] { beat(); }),
          stage_(job_.settings, timed_, untimed_) {}

    Reduction run(const TermsView& terms, Span<Value> clamps, std::optional<Span<Pair>> order) {
        energy_ = [&](Span<Value> state) { return exact_energy(terms, state); };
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
        const bool touched = stage_.changes() > 0;
        if (touched || reduction_.zero_couplings > 0) {
            write_out(touched ? evaluation_error(terms, reduction_.sizes_before) : 0);
        } else {
            reduction_.sizes_after = reduction_.sizes_before;
        }
        return conclude();
    }

    Reduction run(const ConstrainedModel& split) {
        energy_ = [&](Span<Value> state) { return split.energy(state); };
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
        const ConstraintRule rule(split, untimed_);
        const bool in_time = !timed_.is_out_of_time();
        const auto corner_for = [&, negative = settings.is_on("signed")](Index row, Index column,
                                                                         double bias) {
            return constrained && in_time ? rule.for_coupling(row, column, bias, negative)
                                          : std::nullopt;
        };
        Expansion sparse = expand(split, values, corner_for, untimed_);
        const auto folded = static_cast<std::int64_t>(sparse.relations.size());
        const auto gone = static_cast<std::int64_t>(whole.couplings - sparse.terms.biases.size());
        stage_.begin(std::move(sparse.terms), values);
        stage_.keep_split(split, std::move(sparse.relations));
        stage_.take_constraints_as_given();
        stage_.tally("constraints").couplings = folded;
        stage_.tally("fix") = {gone - folded, static_cast<std::int64_t>(model().num_fixed())};

        const TermsView objective = split.objective().view();
        const double typical = typical_cost(split);
        if (typical > 0 && sparse.error > kHarmlessRounding * typical) {
            reduction_.stop =
                run_cascade_from_squares(stage_, sparse.error, kTolerableRounding * typical,
                                         job_.max_rounds, reduction_.rounds);
        } else {
            account().error = sparse.error;
            reduction_.stop = run_cascade(stage_, job_.max_rounds, reduction_.rounds);
        }
        if (constrained && in_time) reduction_.rounds = std::max<std::size_t>(reduction_.rounds, 1);
        if (constrained && !in_time) reduction_.stop = Stop::kMaxSeconds;
        write_out(evaluation_error(objective, measure(objective, untimed_)));
        return conclude(&split);
    }

  private:
    Model& model() { return stage_.model(); }
    Account& account() { return stage_.account(); }

    void beat() {
        job_.heartbeat(reduction_.rounds, stage_.has_begun() ? model().num_live_couplings()
                                                             : reduction_.couplings_before);
    }

    // Replaces the incumbent unless that is at least as good.
    void consider(State state) {
        untimed_.checkpoint();
        const ExactSum energy = energy_(state);
        ExactSum excess = energy;
        excess.add_scaled(least_energy_, -1);
        if (reduction_.incumbent && excess.value() >= 0) return;
        reduction_.incumbent = std::move(state);
        least_energy_ = energy;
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
        if (reduction_.incumbent) account().states.push_back(*reduction_.incumbent);
    }

    Domain bound(const ConstrainedModel& split) {
        try {
            return decide_by_bound(split, job_.settings.solvers.multipliers, timed_);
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

    void write_out(double input_evaluation_error) {
        const Span<Value> values = model().values();
        double& error = account().error;
        account().relations.reserve(account().relations.size() + model().num_excluded());
        list_relations(model(), account().relations, untimed_);
        Terms& terms = reduction_.terms.emplace(assemble(model(), error, untimed_));
        if (job_.drop_fixed) {
            drop_decided(terms, values);
        } else {
            point_at_decided(terms, values, reduction_.sizes_before, error);
        }
        arrange_in_tiles(terms, untimed_);
        reduction_.sizes_after = measure(terms.view(), untimed_);
        reduction_.error_bound = 2 * (error + job_.input_error) + input_evaluation_error;
        // A few fractions can sum exactly by chance. Exactness is promised, and kept, for integers.
        if (reduction_.error_bound > 0 || reduction_.sizes_before.unit < 1) {
            reduction_.error_bound += evaluation_error(terms.view(), reduction_.sizes_after);
        }
    }

    Reduction conclude(const ConstrainedModel* given = nullptr) {
        std::optional<State> optimum;
        if (stage_.is_solved()) {
            stage_.meet(State(model().num_variables()));
            optimum = account().states.back();
        }
        for (State& state : std::exchange(account().states, {})) consider(std::move(state));
        if (reduction_.incumbent) {
            reduction_.upper = (ExactSum(least_energy_) += job_.input_error).above();
        }
        if (optimum) account().lower = least_energy_.below();
        if (account().lower > -Magnitudes::kInfinity) {
            const double allowance = std::max(reduction_.error_bound, job_.input_error);
            reduction_.lower = (ExactSum(account().lower) += -allowance).below();
        }
        const ConstrainedModel* const split = given != nullptr ? given : stage_.split();
        std::optional<bool>& is_feasible = account().penalties.optimum_is_feasible;
        // A BQM may have more constraints than its split, and the search has judged all of them.
        if (optimum && split != nullptr && (given != nullptr || !is_feasible)) {
            is_feasible = split->is_feasible(*optimum);
        }
        reduction_.values = stage_.outcome();
        reduction_.account = std::move(account());
        return std::move(reduction_);
    }

    Job job_;
    Execution timed_;    // for the rules, which may stop at any point
    Execution untimed_;  // for reading and writing the model, which may not
    Stage stage_;
    std::function<ExactSum(Span<Value>)> energy_;  // in the caller's model
    ExactSum least_energy_;                        // of the incumbent
    Reduction reduction_;
};

}  // namespace

Reduction reduce(const TermsView& terms, Span<Value> clamps, std::optional<Span<Pair>> order,
                 const Job& job) {
    return Reducer(job).run(terms, clamps, order);
}

Reduction reduce(const ConstrainedModel& model, const Job& job) { return Reducer(job).run(model); }

}  // namespace poset
