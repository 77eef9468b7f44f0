#include "presolve/cascade.hpp"

#include <algorithm>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "rules/list.hpp"

namespace poset {
namespace {

class Cascade {
  public:
    Cascade(Stage& stage, std::optional<Source> only) : stage_(&stage) {
        for (const RuleEntry& entry : all_rules()) {
            if (only && entry.source != *only) continue;
            const auto shares_step = [&](const Step& step) {
                return step.entry->make == entry.make;
            };
            if (stage.settings().is_on(entry.name) &&
                std::none_of(steps_.begin(), steps_.end(), shares_step)) {
                steps_.push_back({&entry, entry.make(stage)});
            }
        }
    }

    Stop run(std::size_t max_rounds, std::size_t& rounds) {
        for (;;) {
            const auto due = std::find_if(steps_.begin(), steps_.end(),
                                          [&](const Step& step) { return is_due(step); });
            if (due == steps_.end()) return Stop::kConverged;
            if (rounds >= max_rounds) return Stop::kMaxRounds;
            stage_->execution().checkpoint();
            ++rounds;
            if (due->entry->turn == Turn::kWhenStalled) {
                take(*due);
                continue;
            }
            for (const Turn turn :
                 {Turn::kFirst, Turn::kBetween, Turn::kEachRound, Turn::kBetween}) {
                for (const Step& step : steps_) {
                    if (step.entry->turn == turn && is_due(step)) take(step);
                }
            }
        }
    }

  private:
    struct Step {
        const RuleEntry* entry;
        std::unique_ptr<Rule> rule;
    };

    // Detection is dear, so it waits until a rule that reads rows has work.
    bool is_due(const Step& step) {
        if (!step.rule->has_work()) return false;
        if (step.entry->source != Source::kRows) return true;
        stage_->detect_rows();
        return stage_->rows() != nullptr || step.rule->works_without_rows();
    }

    void take(const Step& step) {
        const std::size_t rewrites = stage_->num_rewrites();
        step.rule->step();
        if (stage_->num_rewrites() == rewrites) return;
        for (const Step& each : steps_) each.rule->begin_stage();
    }

    Stage* stage_;
    std::vector<Step> steps_;
};

Stop run_rules(Stage& stage, std::optional<Source> only, std::size_t max_rounds,
               std::size_t& rounds) {
    try {
        return Cascade(stage, only).run(max_rounds, rounds);
    } catch (const OutOfTime&) {
        return Stop::kMaxSeconds;
    }
}

// With fewer variables the squares are smaller, and round less.
void multiply_out_again(Stage& stage) {
    stage.detect_rows();
    const RowModel* const rows = stage.rows();
    if (rows == nullptr || stage.protects_most()) return;
    stage.rewrite(RowRewrite{*rows, {}, {}},
                  stage.tally(stage.settings().is_on("probe") ? "probe" : "convex"));
}

}  // namespace

Stop run_cascade(Stage& stage, std::size_t max_rounds, std::size_t& rounds) {
    return run_rules(stage, std::nullopt, max_rounds, rounds);
}

Stop run_cascade_from_rows(Stage& stage, double rounding, double tolerable, std::size_t max_rounds,
                           std::size_t& rounds) {
    const std::size_t num_fixed = stage.model().num_fixed();
    Stop stop = run_rules(stage, Source::kRows, max_rounds, rounds);
    try {
        if (stage.num_rewrites() == 0 && stage.model().num_fixed() > num_fixed)
            multiply_out_again(stage);
    } catch (const OutOfTime&) {
        stop = Stop::kMaxSeconds;
    }
    // Any rewrite so far was made from the rows, and has counted its own rounding.
    if (stage.num_rewrites() == 0) stage.add_error(rounding);
    if (stop != Stop::kConverged || stage.is_solved()) return stop;
    if (stage.account().error > tolerable) return Stop::kRounding;
    return run_rules(stage, Source::kBiases, max_rounds, rounds);
}

}  // namespace poset
