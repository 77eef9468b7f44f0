#include "presolve/cascade.hpp"

#include <algorithm>
#include <memory>
#include <vector>

#include "rules/list.hpp"

namespace poset {
namespace {

class Cascade {
  public:
    explicit Cascade(Stage& stage) : stage_(&stage) {
        for (const RuleEntry& entry : all_rules()) {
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
                                          [](const Step& step) { return step.rule->has_work(); });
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
                    if (step.entry->turn == turn && step.rule->has_work()) take(step);
                }
            }
        }
    }

  private:
    struct Step {
        const RuleEntry* entry;
        std::unique_ptr<Rule> rule;
    };

    void take(const Step& step) {
        const std::size_t rewrites = stage_->num_rewrites();
        step.rule->step();
        if (stage_->num_rewrites() == rewrites) return;
        for (const Step& each : steps_) each.rule->begin_stage();
    }

    Stage* stage_;
    std::vector<Step> steps_;
};

}  // namespace

Stop run_cascade(Stage& stage, std::size_t max_rounds, std::size_t& rounds) {
    try {
        return Cascade(stage).run(max_rounds, rounds);
    } catch (const OutOfTime&) {
        return Stop::kMaxSeconds;
    }
}

}  // namespace poset
