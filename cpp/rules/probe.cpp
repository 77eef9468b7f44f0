#include "rules/probe.hpp"

#include <algorithm>

#include "mip/schedule.hpp"
#include "rules/constants.hpp"
#include "stage/search_rule.hpp"

namespace poset {
namespace {

class ProbeRule : public SearchRule {
  public:
    explicit ProbeRule(Stage& stage) : SearchRule(stage, "probe", Cut::kFromCurrent) {}

  private:
    bool works_without_rows() override {
        const Model& model = stage().model();
        const double effort = stage().settings().effort;
        return static_cast<double>(model.num_coupled_variables()) <=
                   effort * kMostProbedVariablesWithoutRows &&
               static_cast<double>(model.num_live_couplings()) <=
                   effort * kMostProbedCouplingsWithoutRows;
    }

    double work_for(const Component& component) const override {
        const auto variables = static_cast<double>(component.variables.size());
        const auto terms = static_cast<double>(component.num_weights + component.num_couplings);

        const double work =
            kProbeWorkPerCoupling * static_cast<double>(component.num_couplings) +
            kProbeWorkPerVariable * variables +
            kProbeWorkPerLiveCoupling * static_cast<double>(component.num_live_couplings);
        const double least =
            component.num_couplings == 0 && !component.rows.empty() ? kLeastLinearProbeWork : 0;
        return std::clamp(work, least, std::max(kMostProbeWork, kProbeWorkPerTerm * terms));
    }

    void narrow(SearchState& search, Budget& budget) override {
        narrow_with_lp(search, stage().settings().solvers.linear,
                       budget.left() / std::max(stage().settings().effort, 1.0), budget,
                       stage().execution());
    }
};

}  // namespace

std::unique_ptr<Rule> make_probe_rule(Stage& stage) { return std::make_unique<ProbeRule>(stage); }

}  // namespace poset
