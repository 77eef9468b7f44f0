// What is known about the optima of one component: the incumbent, the cutoff and the domain.
//
// A state is *wanted* unless a known one makes it needless. The *witness* is the best known state
// that obeys the relations of earlier rules, and so costs U in the model as it now is. A state that
// is no better than the witness is needless, and so, where energies lie on a grid, is any above
// U - unit. A state that breaks a relation makes only strictly worse ones needless.
//
// Condition: a value or a corner is ruled out if no wanted state has it and the witness does not.
//
// Proof: if an optimum of the model is wanted, it is kept. Otherwise the witness is no worse, and
// is kept. Ruling out only raises energies, so each ground state afterwards is one from before.
//
// Any known state will do for this. Feasible ones are preferred even to better ones, so that what a
// sampler can return still holds the best feasible state where a penalty is too weak.
#pragma once

#include <optional>
#include <vector>

#include "lp/linear_bound.hpp"
#include "model/components.hpp"
#include "search/grid.hpp"

namespace poset {

struct KnownState {
    State state;
    ExactSum energy;
    bool is_feasible = false;
};

class SearchState {
  public:
    // The problem, the relations and the couplings must outlive it. `tolerance` bounds how far
    // the problem's energies are from those that the relations were proven for.
    SearchState(const Problem& problem, Span<Relation> relations, Span<LiveCoupling> live_couplings,
                double tolerance);

    const Problem& problem() const { return *problem_; }
    const Grid& grid() const { return grid_; }

    // Takes note of a state, whose slack bits it sets itself. This never raises the cutoff.
    // Returns whether a state with these items may still be wanted.
    bool offer(State state);

    // If the incumbent is infeasible and a feasible state has been met, starts again from that one.
    // This raises the cutoff, so no proof may be under way.
    // Returns whether it did.
    bool prefer_feasible();

    // The state that sets the cutoff, and the state of least energy. One must have been offered.
    const KnownState& incumbent() const { return incumbent_; }
    const KnownState& least() const { return least_; }
    const std::optional<KnownState>& best_feasible() const { return best_feasible_; }

    // No state of a higher energy is wanted.
    double cutoff() const { return cutoff_; }

    // Every wanted state lies in here, although the witness need not.
    const Domain& domain() const { return domain_; }
    bool is_closed() const { return is_closed_; }

    // These take a caller's proof that no wanted state has this value, or that there is none.
    void rule_out(Decision decision);
    void close();

    // Reduced-cost fixing, with a bound that holds in the domain.
    void apply(const LinearBound& bound);
    // The same for the corners of each coupling, whose two reduced costs add up.
    void apply_to_couplings(const LinearBound& bound);

    // What follows for the model: the values to fix, and the corners that cancel a coupling.
    Domain decisions() const;
    std::optional<Corner> excluded_corner(Index coupling) const;

    // By how much a caller's proofs may have misjudged an energy.
    void add_error(double error) { error_ += error; }
    double error() const { return error_; }

    // A bound on the component's minimum.
    double lower() const;

    // These take bounds on every feasible state, and on the infeasible ones of the domain.
    void bound_feasible_states(double least) { least_feasible_ = std::max(least_feasible_, least); }
    void bound_infeasible_states(double least) {
        least_infeasible_ = std::max(least_infeasible_, least);
    }

    // Whether an optimum is proven to be feasible, or one is proven not to be.
    std::optional<bool> optimum_is_feasible() const;

  private:
    static std::uint8_t bit_of(Corner corner) {
        return 1 << ((corner.row ? 2 : 0) + (corner.column ? 1 : 0));
    }

    KnownState evaluate(State state);
    void take(const KnownState& candidate);
    bool is_wanted(const ExactSum& energy) const;
    bool obeys_relations(const State& state) const;
    State enforce_relations(State state) const;

    const Problem* problem_;
    Span<Relation> relations_;
    Span<LiveCoupling> live_couplings_;
    Grid grid_;
    double tolerance_;

    KnownState incumbent_;
    KnownState least_;
    std::optional<KnownState> witness_;
    std::optional<KnownState> best_feasible_;
    double cutoff_ = Magnitudes::kInfinity;

    Domain domain_;
    std::vector<std::uint8_t> corners_;
    bool is_closed_ = false;
    double error_ = 0;
    double lower_ = -Magnitudes::kInfinity;
    double least_feasible_ = -Magnitudes::kInfinity;
    double least_infeasible_ = -Magnitudes::kInfinity;
};

}  // namespace poset
