#include "presolve/reduce.hpp"

#include <cmath>
#include <memory>
#include <stdexcept>
#include <utility>

#include "model/assemble.hpp"
#include "penalties/expand.hpp"
#include "presolve/cascade.hpp"
#include "presolve/order.hpp"
#include "rules/bound.hpp"
#include "rules/constraints.hpp"

namespace poset {
namespace {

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

class Reducer {
  public:
    explicit Reducer(Job job)
        : job_(std::move(job)),
          timed_(job_.threads, job_.max_seconds, [this] { beat(); }),
          untimed_(job_.threads, Magnitudes::kInfinity, [this] { beat(); }) {}

    Reduction run(const TermsView& terms, Span<Value> clamps, std::optional<Span<Pair>> order) {
        reduction_.couplings_before = terms.biases.size();
        start_from(terms, clamps);
        reduction_.sizes_before = model().sizes();
        Terms clamped;
        if (model().num_fixed() > 0) {
            // Penalties are read from a model's input, so the clamps must be part of it.
            clamped = assemble(model(), reduction_.error, untimed_);
            start_from(clamped.view(), clamps);
        }
        if (order) {
            apply_order(*order);
        } else {
            run_cascade(model(), job_, reduction_, timed_);
        }
        if (model().num_fixed() > 0 || model().num_live_couplings() < terms.biases.size()) {
            const bool touched = model().num_fixed() > 0 || !model().log().empty();
            return finish(touched ? evaluation_error(terms, reduction_.sizes_before) : 0);
        }
        reduction_.values.assign(terms.linear.size(), kFree);
        reduction_.sizes_after = reduction_.sizes_before;
        return std::move(reduction_);
    }

    Reduction run(const ConstrainedModel& split) {
        const Survey whole = survey(split, untimed_);
        reduction_.couplings_before = whole.couplings;
        reduction_.sizes_before = whole.sizes;

        const bool constrained =
            std::exchange(job_.rules.constraints, false) && job_.max_rounds > 0;
        const std::vector<Value> values = constrained && job_.rules.fix
                                              ? bound(split)
                                              : std::vector<Value>(split.num_variables(), kFree);
        const ConstraintRule rule(split, untimed_);
        const bool in_time = !timed_.is_out_of_time();
        const auto corner_for = [&](Index row, Index column, double bias) {
            return constrained && in_time
                       ? rule.for_coupling(row, column, bias, job_.rules.signed_pairs)
                       : std::nullopt;
        };
        Expansion sparse = expand(split, values, corner_for, untimed_);
        start_from(sparse.terms.view(), values);

        reduction_.error = sparse.error;
        reduction_.tallies.constraints.couplings = sparse.relations.size();
        reduction_.tallies.fix = {
            whole.couplings - sparse.terms.biases.size() - sparse.relations.size(),
            model().num_fixed()};
        reduction_.relations = std::move(sparse.relations);
        run_cascade(model(), job_, reduction_, timed_);
        if (constrained && in_time) reduction_.rounds = std::max<std::size_t>(reduction_.rounds, 1);
        if (constrained && !in_time) reduction_.stop = Stop::kMaxSeconds;
        const TermsView objective = split.objective().view();
        return finish(evaluation_error(objective, measure(objective, untimed_)));
    }

  private:
    Model& model() { return *model_; }

    void beat() const {
        job_.heartbeat(reduction_.rounds,
                       model_ ? model_->num_live_couplings() : reduction_.couplings_before);
    }

    void start_from(const TermsView& terms, Span<Value> clamps) {
        if (!clamps.empty() && clamps.size() != terms.linear.size()) {
            throw std::invalid_argument("each variable needs one value");
        }
        model_.reset();
        model_ = std::make_unique<Model>(terms, untimed_);
        for (Index variable = 0; !clamps.empty() && variable < terms.num_variables(); ++variable) {
            if (clamps[variable] != kFree) model().fix(variable, clamps[variable] != 0, untimed_);
        }
    }

    std::vector<Value> bound(const ConstrainedModel& split) {
        try {
            return decide_by_bound(split, job_.linear_program, timed_);
        } catch (const OutOfTime&) {
            std::vector<Value> undecided(split.num_variables(), kFree);
            return undecided;
        }
    }

    void apply_order(Span<Pair> order) {
        if (job_.max_rounds == 0) {
            reduction_.stop = Stop::kMaxRounds;
            return;
        }
        try {
            timed_.checkpoint();
            reduction_.rounds = 1;
            for (std::size_t position = 0; position < order.size(); ++position) {
                timed_.checkpoint(position);
                if (const auto exclusion = exclusion_for(model(), order[position])) {
                    model().linearize(*exclusion);
                    ++reduction_.tallies.order.couplings;
                }
            }
        } catch (const OutOfTime&) {
            reduction_.stop = Stop::kMaxSeconds;
        }
    }

    Reduction finish(double input_error) {
        const Span<Value> values = model().values();
        reduction_.values.assign(values.begin(), values.end());
        const ByRule<Tally>& tallies = reduction_.tallies;
        reduction_.relations.reserve(tallies.constraints.couplings + tallies.order.couplings +
                                     tallies.signed_pairs.couplings);
        list_relations(model(), reduction_.relations, untimed_);
        Terms& terms = reduction_.terms.emplace(assemble(model(), reduction_.error, untimed_));
        if (job_.drop_fixed) {
            drop_decided(terms, values);
        } else {
            point_at_decided(terms, values, reduction_.sizes_before, reduction_.error);
        }
        arrange_in_tiles(terms, untimed_);
        reduction_.sizes_after = measure(terms.view(), untimed_);
        reduction_.error_bound = 2 * reduction_.error + input_error;
        // A few fractions can sum exactly by chance. Exactness is promised, and kept, for integers.
        if (reduction_.error_bound > 0 || reduction_.sizes_before.unit < 1) {
            reduction_.error_bound += evaluation_error(terms.view(), reduction_.sizes_after);
        }
        return std::move(reduction_);
    }

    Job job_;
    Execution timed_;    // for the rules, which may stop at any point
    Execution untimed_;  // for reading and writing the model, which may not
    std::unique_ptr<Model> model_;
    Reduction reduction_;
};

}  // namespace

Reduction reduce(const TermsView& terms, Span<Value> clamps, std::optional<Span<Pair>> order,
                 const Job& job) {
    return Reducer(job).run(terms, clamps, order);
}

Reduction reduce(const ConstrainedModel& model, const Job& job) { return Reducer(job).run(model); }

}  // namespace poset
