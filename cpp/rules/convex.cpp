// The rule "convex": the states that could beat a known one lie in an ellipsoid.
//
// Condition: a value is ruled out if no point of the ellipsoid has it.
//
// Proof: scale each variable to t in [-1, 1]. Subtracting y (t^2 - 1) from the energy changes no
// binary state's, and raises no integer state's if y <= 0. For suitable y the result is
// least + |R t - d|^2, so a state at or under the cutoff has |R t - d|^2 <= cutoff - least.
// convex/ellipsoid.hpp proves that for whatever y and R are proposed, and search/search_state.hpp
// shows that ruling out only such states as are not wanted keeps an optimum.
#include "rules/convex.hpp"

#include <algorithm>
#include <cmath>

#include "convex/curvature.hpp"
#include "convex/ellipsoid_search.hpp"
#include "heuristics/annealing.hpp"
#include "rules/constants.hpp"
#include "stage/search_rule.hpp"

namespace poset {
namespace {

double trial_work(std::size_t variables, std::size_t couplings) {
    return kTrialWorkPerVariable * static_cast<double>(variables) +
           kTrialWorkPerCoupling * static_cast<double>(couplings);
}

// Components are cut from the first model, since a coupling made linear would spoil the curvature.
class ConvexRule : public SearchRule {
  public:
    explicit ConvexRule(Stage& stage) : SearchRule(stage, "convex", Cut::kFromFirst) {}

  private:
    // Work grows with the cube of a component's size.
    bool is_within(std::size_t count, double most, int power) {
        const double growth = std::cbrt(std::max(stage().settings().effort, 1.0));
        return static_cast<double>(count) <= most * std::pow(growth, power);
    }

    bool may_help() override {
        const Model& model = stage().model();
        num_coupled_ = model.num_coupled_variables();
        return is_within(model.values().size(), kMostConvexVariables, 3) &&
               is_within(model.terms().num_couplings(), kMostConvexCouplings, 3) &&
               is_within(num_coupled_, kMostCoupledConvexVariables, 1);
    }

    bool works_without_rows() override {
        return is_within(stage().model().num_live_couplings(), kMostConvexCouplingsWithoutRows, 2);
    }

    // A linear objective is "probe"'s business.
    double work_for(const Component& component) const override {
        if (component.num_couplings == 0 || component.num_live_couplings == 0) return 0;
        const std::size_t count = component.variables.size();
        const auto size = static_cast<double>(count);
        if (size > kMostCoupledConvexVariables &&
            size * size > kMostEntriesPerCoupling * static_cast<double>(component.num_couplings))
            return 0;
        const double density = static_cast<double>(component.num_couplings) /
                               static_cast<double>(count_pairs(count - component.num_slack_bits));
        const double share =
            size / std::max({size, kVariablesForMostConvexWork, static_cast<double>(num_coupled_)});
        return std::max(trial_work(count, component.num_couplings),
                        kMostConvexWork * share * std::pow(density, 4));
    }

    void narrow(SearchState& search, Budget& budget) override {
        Execution& execution = stage().execution();
        const Problem& problem = search.problem();
        std::vector<Coordinate> coordinates =
            find_coordinates(problem, stage().model().sums_are_exact(), execution);
        const double start = kFactorisationsToStart * Lapack::work_to_factor(coordinates.size());
        if (start > budget.left()) return;

        Quadratic quadratic(problem, std::move(coordinates), execution);
        const Terms& objective = problem.objective();
        if (quadratic.encoding_error() >
            kMostAmbiguity * typical_magnitude({objective.linear, objective.biases})) {
            quadratic = {problem, find_coordinates(problem, true, execution), execution};
        }
        const double trial = stage().settings().effort *
                             trial_work(problem.num_variables(), problem.objective().biases.size());
        const bool is_likely = looks_convex(quadratic, budget);
        if (!is_likely && kStartsIfNotConvex * start > trial) return;
        Budget allowed(budget, is_likely ? budget.left() : trial);
        if (const auto lapack = stage().settings().solvers.lapack()) {
            search_ellipsoids(search, quadratic, *lapack, allowed);
        }
    }

    void search_ellipsoids(SearchState& search, const Quadratic& quadratic, const Lapack& lapack,
                           Budget& budget) {
        Execution& execution = stage().execution();
        for (int run = 0; run < kConvexAnnealingRuns; ++run) {
            const Anneal schedule{kConvexAnnealingSweeps, static_cast<std::uint64_t>(run)};
            search.offer(
                anneal(search.problem(), search.incumbent().state, schedule, budget, execution));
        }
        EllipsoidSearch ellipsoids(search, quadratic, lapack, execution);
        const bool has_ellipsoid = ellipsoids.find_incumbent(budget);
        search.prefer_feasible();
        if (!has_ellipsoid) return;
        // One encoding of an integer stands for all, although rounding may have told them apart.
        search.add_error(quadratic.encoding_error());
        ellipsoids.narrow(budget);
    }

    std::size_t num_coupled_ = 0;  // when the step began
};

}  // namespace

std::unique_ptr<Rule> make_convex_rule(Stage& stage) { return std::make_unique<ConvexRule>(stage); }

}  // namespace poset
