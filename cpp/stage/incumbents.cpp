#include "stage/incumbents.hpp"

#include "heuristics/annealing.hpp"
#include "mip/feasibility.hpp"
#include "stage/constants.hpp"

namespace poset {

State latest_state(Stage& stage) {
    const std::vector<State>& known = stage.account().states;
    return known.empty() ? State(stage.model().num_variables()) : known.back();
}

void offer_known_states(Stage& stage, const Component& component, SearchState& search) {
    const std::vector<State>& known = stage.account().states;
    if (known.empty()) search.offer(State(component.variables.size()));
    for (std::size_t k = 0; k < known.size(); ++k) {
        // The first is the caller's.
        if (k == 0 || k + kRecentStates >= known.size()) search.offer(component.gather(known[k]));
    }
    search.prefer_feasible();
}

double work_for_proofs(const Stage& stage, const Component& component) {
    const auto terms = static_cast<double>(component.num_weights + component.num_couplings);
    const auto variables = static_cast<double>(component.variables.size());
    return std::max(stage.settings().effort, kLeastProofEffort) *
           std::min(kProofWorkPerVariable * variables,
                    std::max(kMostProofWork, kProofWorkPerTerm * terms));
}

void find_good_state(Stage& stage, const Component& component, SearchState& search,
                     Budget& budget) {
    offer_known_states(stage, component, search);
    if (stage.settings().is_on("probe") && search.least().is_feasible) return;
    Budget share(budget, budget.left() / 2);
    seek_feasible_state(search, stage.settings().solvers.linear, -Magnitudes::kInfinity, share,
                        stage.execution());
    for (int run = 0; run < kIncumbentRuns && !share.is_spent(); ++run) {
        const Anneal schedule{kFirstIncumbentSweeps << run, static_cast<std::uint64_t>(run)};
        search.offer(
            anneal(search.problem(), search.least().state, schedule, share, stage.execution()));
    }
}

}  // namespace poset
