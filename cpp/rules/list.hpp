// Every rule, in the order in which they take their turns.
#pragma once

#include <cstdint>

#include "stage/rule.hpp"

namespace poset {

enum class Promise : std::uint8_t {
    kSubset,    // the couplings left are a subset, and each ground state is one of the original
    kRestores,  // couplings may change, and each ground state restores to one of the original
};

enum class Turn : std::uint8_t {
    kFirst,        // at the start of a round
    kBetween,      // after each of the other two turns of a round
    kEachRound,    // in the middle of a round
    kWhenStalled,  // in a round of its own, if no rule before it in the list has work
};

enum class Source : std::uint8_t {
    kBiases,  // the model with its penalties multiplied out
    kRows,    // the objective and the rows apart, which are detected before its turn
};

struct RuleEntry {
    const char* name;
    Promise promise;
    bool is_default;
    Turn turn;
    Source source;
    std::unique_ptr<Rule> (*make)(Stage&);  // rules that name the same function share a step
};

Span<RuleEntry> all_rules();

}  // namespace poset
