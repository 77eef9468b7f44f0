// What a caller asks of a reduction, and what it gets back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "bounds/multipliers.hpp"
#include "model/terms.hpp"

namespace poset {

template <class T>
struct ByRule {
    T constraints{};
    T order{};
    T signed_pairs{};
    T fix{};
    T roof_duality{};
};

// Values that some optimum of a model has, or of one whose energies are within `error` of it.
struct Persistencies {
    std::vector<Value> values;
    double error = 0;
};

struct Job {
    ByRule<bool> rules;
    bool drop_fixed = false;
    std::size_t max_rounds = std::numeric_limits<std::size_t>::max();
    double max_seconds = Magnitudes::kInfinity;
    std::size_t threads = 1;

    // Work that libraries outside the kernel do.
    LinearProgram linear_program;
    std::function<Persistencies(Terms)> roof_duality;

    // Called some times a second with the rounds begun and the couplings left. Throws to interrupt.
    std::function<void(std::size_t, std::size_t)> heartbeat;
};

struct Tally {
    std::size_t couplings = 0;  // removed
    std::size_t variables = 0;  // decided
};

enum class Stop : std::uint8_t { kConverged, kMaxRounds, kMaxSeconds };

struct Reduction {
    std::optional<Terms> terms;  // in tiles; none if the input stands as it is
    std::vector<Value> values;
    std::vector<Relation> relations;

    ByRule<Tally> tallies;
    std::size_t rounds = 0;
    Stop stop = Stop::kConverged;
    std::size_t couplings_before = 0;
    Magnitudes sizes_before;
    Magnitudes sizes_after;

    // Bounds how far rounding has moved the energy of any state.
    double error = 0;
    // Bounds the loss of optimality, and allows for the rounding in working out an energy.
    double error_bound = 0;
};

}  // namespace poset
