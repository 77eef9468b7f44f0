// Implications that were written pair by pair: M x (1 - y) = M/2 ((x - y + 1/2)^2 - 1/4).
//
// The heavy negative couplings are read so if they are uniform, and nearly all can be given a
// direction. A premise has M in its linear bias for each implication. So a variable with a small
// linear bias is the conclusion of all that it has left, and the graph is peeled from there.
#include <algorithm>
#include <numeric>
#include <utility>

#include "detect/cliques.hpp"
#include "detect/constants.hpp"
#include "detect/detectors.hpp"
#include "support/assert.hpp"

namespace poset {

void take_implications(Remainder& rest) {
    const HeavyCouplings heavy = find_heavy_couplings(rest, -1);
    if (!heavy.is_uniform) return;
    std::vector<std::size_t> counts(rest.num_variables());
    rest.for_each_coupling([&](Index i, Index j, double bias) {
        if (-bias < heavy.least) return;
        ++counts[i];
        ++counts[j];
    });
    const std::size_t total = std::accumulate(counts.begin(), counts.end(), std::size_t{0}) / 2;
    // The variables with the most implications are the likeliest conclusions.
    std::vector<Index> waiting(counts.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    std::stable_sort(waiting.begin(), waiting.end(),
                     [&](Index a, Index b) { return counts[a] > counts[b]; });
    const std::size_t before = rest.squares().size();
    for (std::size_t turn = 0; turn < waiting.size(); ++turn) {
        rest.execution().checkpoint(turn);
        const Index conclusion = waiting[turn];
        if (counts[conclusion] == 0 || rest.linear(conclusion) >= heavy.least / 2) continue;
        counts[conclusion] = 0;
        for (std::size_t entry = 0; entry < rest.width(conclusion); ++entry) {
            const Index premise = rest.neighbors(conclusion)[entry];
            const double size = -rest.couplings(conclusion)[entry];
            if (size < heavy.least) continue;
            std::vector<Weight> weights{{premise, 1}, {conclusion, -1}};
            if (conclusion < premise) std::swap(weights[0], weights[1]);
            rest.take({std::move(weights), size / 2, 0.5, Evidence::kNone});
            waiting.push_back(premise);
        }
    }
    const auto taken = static_cast<double>(rest.squares().size() - before);
    if (taken >= kShareOfOneKind * static_cast<double>(total)) return;
    // No other square has a constant of a half yet.
    rest.put_back_if([](const Candidate& square) { return square.constant == 0.5; });
    POSET_ASSERT(rest.squares().size() == before);
}

}  // namespace poset
