#include <doctest/doctest.h>

#include "helpers.hpp"
#include "lp/relaxation.hpp"

namespace poset {
namespace {

// The external solver is not trusted, so any answer of its must leave the bound valid.
class WrongSimplex : public Simplex {
  public:
    explicit WrongSimplex(const LinearProgram& program) : num_rows_(program.num_rows()) {}

    void solve(Span<Value>, double, double, Proposal& proposal) override {
        proposal.duals.resize(num_rows_);
        for (double& dual : proposal.duals)
            dual = random_.below(8) == 0 ? std::nan("") : draw(random_, -9, 9) / 3;
    }

  private:
    Index num_rows_;
    Random random_{0};
};

const SolverChoice kDualSimplex{nullptr, 1000, 1000};
const SolverChoice kAscent{nullptr, 0, 0};
const SolverChoice kWrong{
    [](const LinearProgram& program) { return std::make_unique<WrongSimplex>(program); }, 0, 1000};

TEST_CASE("a bound and its reduced costs lie under every state, whichever solver proposes") {
    Random random(21);
    for (int trial = 0; trial < 90; ++trial) {
        const Problem problem(random_row_model(random, 5, 2), unlimited(),
                              Problem::Slack::kAllIdleBits);
        const RowModel& model = problem.model();
        const SolverChoice& choice = trial % 3 == 0   ? kDualSimplex
                                     : trial % 3 == 1 ? kAscent
                                                      : kWrong;
        Relaxation relaxation(problem, choice, unlimited());
        for (int solve = 0; solve < 3; ++solve) {
            const Domain domain = random_domain(random, model);
            Budget budget(1e8);
            const LinearBound& bound = relaxation.solve(domain, 1000, budget);
            REQUIRE(std::isfinite(bound.least));
            for (const State& state : all_states(model.num_variables())) {
                if (!is_within(state, domain)) continue;
                double least = bound.least;
                for (Index k = 0; k < model.num_variables(); ++k) {
                    if (domain[k] == kFree && !model.is_slack(k) &&
                        (state[k] == 1) != bound.cheap_value(k))
                        least += std::abs(bound.reduced_costs[k]);
                }
                const double energy = model.energy(state).value();
                REQUIRE(least <= energy);
                if (!model.is_feasible(state)) REQUIRE(relaxation.least_if_infeasible() <= energy);
            }
        }
    }
}

TEST_CASE("the dual simplex is tight where the relaxation is integral") {
    Random random(22);
    for (int trial = 0; trial < 30; ++trial) {
        // An assignment problem with three rows and three columns.
        std::vector<GivenRow> rows;
        for (Index k = 0; k < 3; ++k) {
            rows.push_back({{{{3 * k, 1}, {3 * k + 1, 1}, {3 * k + 2, 1}}, 1, 1, 64}});
            rows.push_back({{{{k, 1}, {k + 3, 1}, {k + 6, 1}}, 1, 1, 64}});
        }
        const Problem problem(encode_given(random_terms(random, 9, 0), rows, unlimited()),
                              unlimited(), Problem::Slack::kAllIdleBits);
        Budget budget(1e8);
        Relaxation relaxation(problem, kDualSimplex, unlimited());
        REQUIRE(relaxation.solve(Domain(9, kFree), 1000, budget).least >
                minimum(problem.model()) - 1e-5);
    }
}

TEST_CASE("both solvers reach the minimum of a submodular objective") {
    Random random(23);
    for (int trial = 0; trial < 30; ++trial) {
        Terms terms = random_terms(random, 8, 0.5);
        for (double& bias : terms.biases) bias = -std::abs(bias);
        for (double& bias : terms.linear) bias += 3;
        const double least = minimum(terms);
        const Problem problem(without_rows(terms.view(), 0, unlimited()), unlimited(),
                              Problem::Slack::kAllIdleBits);
        for (const SolverChoice& choice : {kDualSimplex, kAscent}) {
            Budget budget(1e8);
            Relaxation relaxation(problem, choice, unlimited());
            REQUIRE(relaxation.solve(Domain(8, kFree), least, budget).least > least - 0.01);
        }
    }
}

}  // namespace
}  // namespace poset
