// What a caller asks of a reduction.
#pragma once

#include <chrono>
#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "model/presolved.hpp"
#include "stage/settings.hpp"

namespace poset {

// What an outside solver makes of the caller's own model, with its reals and integers whole.
struct ProposedState {
    std::optional<State> state;  // the bits that are nearest to its best state
    // That state's true energy, if it is to be the answer. This is a claim and no proof.
    std::optional<double> final_energy;
    bool is_late = false;  // whether the time limit cut the solver short
};

struct Job {
    Settings settings;
    bool drop_fixed = false;
    bool wants_rows = false;  // for repair, even if no rule has looked for them
    // Whether a sampler is to get the whole model. If not, wide rows need never be squared.
    bool needs_terms = true;
    std::size_t max_rounds = std::numeric_limits<std::size_t>::max();
    double max_seconds = Magnitudes::kInfinity;
    Execution::Clock::time_point start = Execution::Clock::now();
    std::size_t threads = 1;

    // States that the caller knows, end to end.
    std::vector<Value> starts;

    // Whether the hard rows' strength is a default, which may be raised
    // (encode/default_strength.hpp).
    bool may_raise_strength = false;
    // Whether the caller counts a state as feasible that breaks a given row. dimod's tolerance on a
    // fractional equality is far wider than ours.
    std::function<bool(const State&)> tolerates = [](const State&) { return false; };
    // Asked in an inexact call, once the kernel's own searches are over.
    std::function<ProposedState(const Presolved&)> propose = [](const Presolved&) {
        return ProposedState();
    };
    // Whether that is likely to be the answer, and so is worth asking for before tuning.
    bool expects_final_proposal = false;
    // Called some times a second with the rounds begun and the couplings left. Throws to interrupt.
    std::function<void(std::size_t, std::size_t)> heartbeat = [](std::size_t, std::size_t) {};

    double seconds_left() const {
        return max_seconds - std::chrono::duration<double>(Execution::Clock::now() - start).count();
    }
};

}  // namespace poset
