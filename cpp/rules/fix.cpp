#include "rules/fix.hpp"

#include "rules/constants.hpp"

namespace poset {
namespace {

class FixRule : public Rule {
  public:
    explicit FixRule(Stage& stage) : stage_(&stage), tally_(&stage.tally("fix")) {}

    void begin_stage() override {
        next_variable_ = 0;
        log_position_ = 0;
    }

    bool has_work() override {
        const Model& model = stage_->model();
        return next_variable_ < model.num_variables() || log_position_ < model.log().size();
    }

    void step() override {
        const Model& model = stage_->model();
        Execution& execution = stage_->execution();
        while (has_work()) {
            if (next_variable_ < model.num_variables()) {
                execution.checkpoint(next_variable_);
                try_to_fix(next_variable_++);
            } else if (model.log().size() - log_position_ > model.values().size()) {
                // Looking at every variable is quicker than reading so much of the log.
                log_position_ = model.log().size();
                next_variable_ = 0;
            } else {
                execution.checkpoint(log_position_);
                const auto [first, second] = model.log()[log_position_++];
                try_to_fix(first);
                try_to_fix(second);
            }
        }
    }

  private:
    void try_to_fix(Index variable) {
        const Model& model = stage_->model();
        if (model.values()[variable] != kFree) return;
        for (const bool value : {false, true}) {
            if (model.floor(variable, !value).value() < 0) continue;
            if (model.degree(variable) > kLongRow) stage_->execution().checkpoint();
            if (stage_->fix({variable, value}, *tally_)) return;
        }
    }

    Stage* stage_;
    Tally* tally_;
    Index next_variable_ = 0;
    std::size_t log_position_ = 0;
};

}  // namespace

std::unique_ptr<Rule> make_fix_rule(Stage& stage) { return std::make_unique<FixRule>(stage); }

}  // namespace poset
