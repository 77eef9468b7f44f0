#include "detect/slack_screen.hpp"

#include <cstdint>

#include "support/large_pages.hpp"

namespace poset {
namespace {

// A number in [1/2, 1) that looks random.
double scatter(Index variable) {
    std::uint64_t bits = variable + std::uint64_t{1};
    for (int round = 0; round < 3; ++round) bits = (bits ^ (bits >> 29)) * 0x9e3779b97f4a7c15;
    return 0.5 + static_cast<double>(static_cast<std::int64_t>(bits >> 12)) * 0x1p-53;
}

}  // namespace

SlackScreen::SlackScreen(const Model& model, Execution& execution)
    : signatures_(large_vector<Signature>(model.num_variables())) {
    const TermsView& terms = model.terms();
    for (Index i = 0; i < model.num_variables(); ++i) {
        execution.checkpoint(i);
        const double coordinate = scatter(i);
        double projection = 0;
        const Edge end = model.row_starts()[i + 1];
        for (Edge edge = model.row_starts()[i]; edge < end; ++edge) {
            Signature& other = signatures_[terms.columns[edge]];
            projection += terms.biases[edge] * other.coordinate;
            other.projection += terms.biases[edge] * coordinate;
        }
        const double at_one = model.floor(i, true).value() / terms.scale();
        const double at_zero = model.floor(i, false).value() / terms.scale();
        // Rounding errors in a long sum mostly cancel, and a miss here only declines.
        const double roundings = 64 + 4 * std::sqrt(model.degree(i));
        const double tolerance = roundings * kEpsilon * (std::abs(at_one) + std::abs(at_zero));
        signatures_[i] = {coordinate, projection, at_one - at_zero, tolerance};
    }
}

}  // namespace poset
