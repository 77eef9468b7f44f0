#include "rules/roof_duality.hpp"

#include <optional>

#include "model/assemble.hpp"

namespace poset {
namespace {

class RoofDualityRule : public Rule {
  public:
    explicit RoofDualityRule(Stage& stage) : stage_(&stage) {}

    bool has_work() override { return changes_seen_ != stage_->changes() && !stage_->is_solved(); }

    void step() override {
        double error = 0;
        const Persistencies found = stage_->settings().solvers.roof_duality(
            assemble(stage_->model(), error, stage_->execution()));
        const Stage::Approximation approximation(*stage_, error + found.error);
        stage_->fix_all(found.values, stage_->tally("roof_duality"));
        changes_seen_ = stage_->changes();
    }

  private:
    Stage* stage_;
    std::optional<std::size_t> changes_seen_;
};

}  // namespace

std::unique_ptr<Rule> make_roof_duality_rule(Stage& stage) {
    return std::make_unique<RoofDualityRule>(stage);
}

}  // namespace poset
