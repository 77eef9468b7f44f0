// The figures that describe a reduction to the user.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "model/row.hpp"
#include "model/terms.hpp"

namespace poset {

struct Tally {
    std::int64_t couplings = 0;  // removed, less those added
    std::int64_t variables = 0;  // decided or replaced
};

struct PenaltyAccount {
    std::array<std::size_t, kNumKinds> counts{};
    Magnitudes strengths_before;
    Magnitudes strengths_after;
    std::size_t rescaled = 0;

    // Whether it is proven that an optimum meets every hard constraint, or that none does.
    // A rule can speak only of the states that are left, so presolve/verdict.hpp checks a "no".
    std::optional<bool> optimum_is_feasible;

    void include(const Row& row) {
        ++counts[static_cast<std::size_t>(row.kind)];
        strengths_before.include({&row.penalty.strength, 1});
        strengths_after.include({&row.penalty.strength, 1});
    }
};

enum class Stop : std::uint8_t { kConverged, kMaxRounds, kMaxSeconds, kRounding, kTooWide };

struct Report {
    std::map<std::string, Tally> tallies;
    PenaltyAccount penalties;
    std::size_t rounds = 0;
    Stop stop = Stop::kConverged;
    std::size_t couplings_before = 0;
    std::size_t zero_couplings = 0;  // among those
    std::size_t couplings_after = 0;
    Magnitudes sizes_before;
    Magnitudes sizes_after;
    double raise = 1;  // the factor by which a default strength was raised
    // Bounds the loss of optimality, and allows for the rounding in working out an energy.
    double error_bound = 0;
};

}  // namespace poset
