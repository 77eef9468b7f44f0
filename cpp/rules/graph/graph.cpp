// "merge" and "eliminate": one step shrinks the model as a graph, and begins a stage on the kernel.
//
// The graph holds the biases exactly, so no decision depends on rounding. Only writing the kernel
// out can round. For integer biases it must not, and such a kernel is dropped.

#include "rules/graph/graph.hpp"

#include <optional>
#include <utility>

#include "graph/constants.hpp"
#include "model/assemble.hpp"
#include "rules/graph/schedule.hpp"

namespace poset {
namespace {

class GraphRule : public Rule {
  public:
    explicit GraphRule(Stage& stage)
        : stage_(&stage),
          scheduler_(stage.settings(), size()),
          has_integer_biases_(stage.model().sizes().unit >= 1 &&
                              stage.model().sizes().largest <= 0x1p53) {
        Magnitudes sizes = stage.model().sizes();
        sizes.include({&stage.model().terms().offset, 1});
        has_exact_energies_ = sizes.is_exact(sizes.total);
    }

    bool has_work() override {
        return changes_seen_ != stage_->changes() && !stage_->is_solved() &&
               (!conversion_.is_spent() ||
                static_cast<double>(size()) < kShrinkageForConversion * size_seen_) &&
               !stage_->protects_most();
    }

    void step() override {
        conversion_.spend(kWorkPerConvertedTerm *
                          static_cast<double>(size() + stage_->model().num_fixed()));
        double error = 0;
        if (std::optional<SpinForm> form = read(error)) {
            Kernel kernel(std::move(*form));
            Tallies tallies;
            try {
                scheduler_.run(kernel, tallies, stage_->execution());
            } catch (const OutOfTime&) {
                if (kernel.graph().num_edges() + kernel.form().num_variables <
                    kMostTermsAfterDeadline) {
                    adopt(kernel, tallies, error);
                }
                throw;
            }
            adopt(kernel, tallies, error);
        }
        changes_seen_ = stage_->changes();
        size_seen_ = static_cast<double>(size());
    }

  private:
    std::size_t size() const {
        const Model& model = stage_->model();
        return model.values().size() - model.num_fixed() + model.num_live_couplings();
    }

    std::optional<SpinForm> read(double& error) {
        const Model& model = stage_->model();
        const Terms terms = assemble(model, error, stage_->execution());
        auto form = to_spin_form(terms.view(), model.values(), stage_->execution());
        if (form && !terms.spin && !has_integer_biases_ && !has_exact_energies_) {
            error += drop_rounding_fields(*form);
        }
        return form;
    }

    void adopt(Kernel& kernel, const Tallies& tallies, double error) {
        if (kernel.num_removed() == 0) return;
        WrittenForm written = to_terms(kernel.form());
        const bool must_be_exact = has_integer_biases_ && stage_->account().error + error == 0;
        if (must_be_exact && written.bias_error > 0) return;
        if (must_be_exact && has_exact_energies_ && written.offset_error > 0) return;
        for (const auto& [name, done] : tallies) {
            stage_->tally(name).variables += done.variables;
            stage_->tally(name).couplings += done.couplings;
        }
        stage_->rewrite({std::move(written.terms), kernel.take_values(), kernel.take_steps(),
                         error + written.bias_error + written.offset_error});
    }

    Stage* stage_;
    GraphScheduler scheduler_;
    bool has_integer_biases_;
    bool has_exact_energies_ = false;
    Budget conversion_{kConversionWork};
    std::optional<std::size_t> changes_seen_;
    double size_seen_ = 0;
};

}  // namespace

std::unique_ptr<Rule> make_graph_rule(Stage& stage) { return std::make_unique<GraphRule>(stage); }

}  // namespace poset
