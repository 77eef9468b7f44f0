// Writes a stage's model out again with other strengths for its squares.
#pragma once

#include <optional>

#include "rules/stage.hpp"

namespace poset {

// There is one strength and one tilt for each of `Stage::squares`, and `shift` is added to the
// offset. The decisions so far stay, and each relation gets the penalty that cancels its new
// coupling. Gives nothing if such a coupling comes out as zero, so that the penalty would add one.
std::optional<Rewrite> restate(Stage& stage, Span<double> strengths, Span<double> tilts,
                               const ExactSum& shift);

}  // namespace poset
