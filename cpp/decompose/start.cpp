#include "decompose/start.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "decompose/constants.hpp"
#include "heuristics/annealing.hpp"
#include "support/random.hpp"

namespace poset {
namespace {

double annealing_work(const Problem& problem) {
    // Chains through a wide row miss the cache, and take many times the work that they count.
    const double by_items = problem.rows().empty()
                                ? kStartWorkPerItem * static_cast<double>(problem.items().size())
                                : 0;
    return std::max(std::clamp(by_items, kLeastStartWork, kMostStartWork),
                    kStartWorkPerTerm * problem.num_terms());
}

}  // namespace

Start::Start(const Presolved& presolved, const StartOptions& options, Execution& execution)
    : presolved_(&presolved), open_(presolved, execution), repairer_(open_.problem()) {
    const Problem& problem = open_.problem();
    const auto width = static_cast<std::size_t>(problem.num_variables());
    if (width > 0 && options.given.size() % width != 0)
        throw std::invalid_argument("each variable needs one value");
    incumbent_.insist_on_feasible();
    Random random(options.seed);
    State state(width);
    if (!presolved.needs_sampler()) {
        presolved.restore(state, execution);
    } else {
        for (Value& value : state) value = static_cast<Value>(random.below(2));
    }
    const bool may_search = options.effort > 0;
    const std::optional<State>& met = presolved.incumbent.state();
    if (!may_search || !met || presolved.is_solved()) {
        repair(state, execution);
        offer(incumbent_, std::move(state), execution);
    }
    for (const Value* own = options.given.begin(); own != options.given.end(); own += width)
        incumbent_.offer(presolved.input, State(own, own + width));
    if (met && (may_search || std::isinf(energy(incumbent_))))
        incumbent_.offer(presolved.input, *met);
    state_ = open_state(execution);
    offer(incumbent_, state_, execution);
    if (!may_search || presolved.is_solved()) return;

    Budget budget(
        std::min(options.effort * annealing_work(problem), kStartWorkPerSecond * options.seconds));
    const auto sweeps = static_cast<int>(std::min(options.effort * kStartSweeps, 1e9));
    const Aim aim = repairer_.must_be_feasible() ? Aim::kFeasible : Aim::kLeastEnergy;
    for (int run = 0; run < kMostStartRuns && !budget.is_spent(); ++run) {
        offer(incumbent_, anneal(problem, state_, {sweeps, random.next(), aim}, budget, execution),
              execution);
        state_ = open_state(execution);
    }
}

void Start::repair(State& state, Execution& execution) const {
    repairer_.repair(state.data(), open_.domain(), 1, execution);
}

void Start::offer(Incumbent& incumbent, State state, Execution& execution) const {
    open_.restore(state, execution);
    incumbent.offer(presolved_->input, std::move(state));
}

double Start::energy(const Incumbent& incumbent) const {
    const bool is_infeasible = presolved_->input.is_constrained() && !incumbent.feasible_state();
    return is_infeasible ? Magnitudes::kInfinity : incumbent.energy().value();
}

// The incumbent may disagree with what the rules have decided, and then needs repair.
State Start::open_state(Execution& execution) const {
    State state = state_of(incumbent_);
    repair(state, execution);
    return state;
}

}  // namespace poset
