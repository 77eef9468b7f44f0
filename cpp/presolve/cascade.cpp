#include "presolve/cascade.hpp"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <utility>

#include "model/assemble.hpp"
#include "penalties/remainder.hpp"
#include "rules/bound.hpp"
#include "rules/constraints.hpp"
#include "rules/fix.hpp"
#include "rules/pairs.hpp"

namespace poset {
namespace {

class Cascade {
  public:
    Cascade(Model& model, const Job& job, Reduction& reduction, Execution& execution)
        : model_(&model),
          job_(&job),
          reduction_(&reduction),
          execution_(&execution),
          fix_(model),
          pairs_(model, job.rules.order, job.rules.signed_pairs),
          constraints_are_due_(job.rules.constraints) {}

    Stop run() {
        for (;;) {
            const bool stalled = !constraints_are_due_ && !fixing_is_due() && !pairs_are_due();
            if (stalled && !roof_duality_is_due()) return Stop::kConverged;
            if (reduction_->rounds >= job_->max_rounds) return Stop::kMaxRounds;
            execution_->checkpoint();
            ++reduction_->rounds;
            if (stalled) {
                apply_roof_duality();
                continue;
            }
            if (std::exchange(constraints_are_due_, false)) apply_constraints();
            apply_fixing();
            apply_pairs();
            apply_fixing();
        }
    }

  private:
    bool fixing_is_due() const { return job_->rules.fix && fix_.has_work(); }
    bool pairs_are_due() {
        return (job_->rules.order || job_->rules.signed_pairs) && pairs_.has_work();
    }
    bool roof_duality_is_due() const {
        return job_->rules.roof_duality && changes_at_roof_duality_ != changes() &&
               model_->num_fixed() < model_->values().size();
    }
    std::size_t changes() const { return model_->log().size() + model_->num_fixed(); }

    void fix(Decision decision, Tally& tally) {
        const Index degree = model_->degree(decision.variable);
        model_->fix(decision.variable, decision.value, *execution_);
        tally.couplings += degree;
        ++tally.variables;
    }

    void fix_all(const std::vector<Value>& values, Tally& tally) {
        if (values.size() != model_->values().size()) {
            throw std::invalid_argument("each variable needs one value");
        }
        for (Index variable = 0; variable < model_->num_variables(); ++variable) {
            if (values[variable] == kFree || model_->values()[variable] != kFree) continue;
            execution_->checkpoint();
            fix({variable, values[variable] != 0}, tally);
        }
    }

    void linearize_all(const Findings<Exclusion>& findings, Tally& positive, Tally& negative) {
        for (const auto& found : findings) {
            if (findings.size() > 1) execution_->checkpoint();
            for (const Exclusion exclusion : found) {
                model_->linearize(exclusion);
                ++(exclusion.corner.row == exclusion.corner.column ? negative : positive).couplings;
            }
        }
    }

    void apply_constraints() {
        try {
            const auto split =
                subtract_penalties(*model_, find_penalties(*model_, *execution_), *execution_);
            if (split) apply_constraints(*split);
        } catch (const std::overflow_error&) {
            return;  // penalties too large to take out are declined
        }
    }

    void apply_constraints(const ConstrainedModel& split) {
        // The noise counts from the first change, which may be the last before time runs out.
        const double error = reduction_->error;
        const std::size_t changes_before = changes();
        reduction_->error += split.noise();
        ByRule<Tally>& tallies = reduction_->tallies;
        if (job_->rules.fix)
            fix_all(decide_by_bound(split, job_->linear_program, *execution_), tallies.fix);
        const ConstraintRule rule(split, *execution_);
        linearize_all(rule.propose(*model_, job_->rules.signed_pairs, *execution_),
                      tallies.constraints, tallies.constraints);
        if (changes() == changes_before) reduction_->error = error;
    }

    void apply_fixing() {
        if (!job_->rules.fix) return;
        while (const auto decision = fix_.propose(*execution_)) {
            if (model_->degree(decision->variable) > kLongRow) execution_->checkpoint();
            fix(*decision, reduction_->tallies.fix);
        }
    }

    void apply_pairs() {
        if (!pairs_are_due()) return;
        linearize_all(pairs_.propose(*execution_), reduction_->tallies.order,
                      reduction_->tallies.signed_pairs);
    }

    void apply_roof_duality() {
        double error = 0;
        const Persistencies found = job_->roof_duality(assemble(*model_, error, *execution_));
        const auto is_decided = [](Value value) { return value != kFree; };
        if (std::any_of(found.values.begin(), found.values.end(), is_decided)) {
            reduction_->error += error + found.error;
        }
        fix_all(found.values, reduction_->tallies.roof_duality);
        changes_at_roof_duality_ = changes();
    }

    static constexpr Index kLongRow = 256;

    Model* model_;
    const Job* job_;
    Reduction* reduction_;
    Execution* execution_;
    FixRule fix_;
    PairRule pairs_;
    bool constraints_are_due_;
    std::optional<std::size_t> changes_at_roof_duality_;
};

}  // namespace

void run_cascade(Model& model, const Job& job, Reduction& reduction, Execution& execution) {
    try {
        reduction.stop = Cascade(model, job, reduction, execution).run();
    } catch (const OutOfTime&) {
        reduction.stop = Stop::kMaxSeconds;
    }
}

}  // namespace poset
