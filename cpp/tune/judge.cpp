#include "tune/judge.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "tune/constants.hpp"

namespace poset {
namespace {

// The spread of the better half of the rounds, since a single round's may be 0, or a fine.
double typical_spread(std::vector<Score> scores) {
    std::stable_sort(scores.begin(), scores.end(),
                     [](const Score& a, const Score& b) { return a.energy < b.energy; });
    std::vector<double> spreads;
    for (std::size_t k = 0; 2 * k < scores.size(); ++k) spreads.push_back(scores[k].spread);
    const double spread =
        std::max(typical_magnitude({spreads}), kLeastScale * std::abs(scores[0].energy));
    return spread > 0 ? spread : 1;
}

std::vector<double> losses(Span<Score> scores) {
    const double spread = typical_spread({scores.begin(), scores.end()});
    std::vector<double> all;
    for (const Score& score : scores) {
        const double in_spreads =
            kLossPerUnmended * score.share_unmended +
            kLossPerBroken * std::max(score.share_broken - kTolerableShareBroken, 0.0) +
            kLossPerDoubledStrength * score.stiffness;
        all.push_back(score.energy + spread * in_spreads);
    }
    return all;
}

}  // namespace

std::size_t choose_best(Span<Score> scores) {
    const std::vector<double> all = losses(scores);
    return std::min_element(all.begin(), all.end()) - all.begin();
}

std::vector<std::size_t> choose_finalists(Span<Score> scores) {
    if (scores.empty()) return {};
    const std::vector<double> own = losses(scores);
    std::vector<std::pair<double, std::size_t>> ranked;
    ranked.reserve(own.size());
    for (std::size_t k = 0; k < own.size(); ++k)
        ranked.emplace_back(
            own[k > 0 ? k - 1 : 0] + 2 * own[k] + own[std::min(k + 1, own.size() - 1)], k);
    std::sort(ranked.begin(), ranked.end());
    // A round may also stand out alone, where its prices happen to single out a good state.
    std::vector<std::size_t> chosen{choose_best(scores)};
    for (const auto& entry : ranked) {
        const std::size_t turn = entry.second;
        const auto is_near = [&](std::size_t other) {
            return std::max(other, turn) - std::min(other, turn) < kFinalistGap;
        };
        if (chosen.size() < kFinalists && std::none_of(chosen.begin(), chosen.end(), is_near))
            chosen.push_back(turn);
    }
    return chosen;
}

Judge::Judge(const Problem& problem, Domain domain)
    : problem_(&problem), domain_(std::move(domain)), repairer_(problem) {}

Score Judge::score(std::vector<State> reads, double effort, Execution& execution) {
    std::vector<Repaired> outcomes(reads.size());
    const auto steps = 10 * reads.size() * static_cast<std::size_t>(problem_->num_terms());
    execution.parallel_for(reads.size(), steps, [&](std::size_t k) {
        outcomes[k] = repairer_.repair(reads[k].data(), domain_, effort, execution);
    });
    // Under given constraints, any feasible read beats any other, and then the least broken.
    const double fine = repairer_.must_be_feasible() ? 4 * problem_->objective_size() + 1 : 0;
    const double share = 1 / static_cast<double>(reads.size());
    Score score;
    std::vector<double> values;
    for (std::size_t k = 0; k < reads.size(); ++k) {
        const Standing& before = outcomes[k].before;
        const Standing& after = outcomes[k].after;
        score.share_broken += before.violation > 0 ? share : 0;
        score.share_unmended += after.violation > 0 ? share : 0;
        values.push_back(after.energy + fine * after.violation);
        if (best_state_ && !(values.back() < least_)) continue;
        least_ = values.back();
        best_state_ = std::move(reads[k]);
    }
    std::sort(values.begin(), values.end());
    const auto best = static_cast<std::ptrdiff_t>(std::ceil(kShareOfBestReads / share));
    score.energy =
        std::accumulate(values.begin(), values.begin() + best, 0.0) / static_cast<double>(best);
    score.spread = std::max(values[values.size() / 2] - score.energy, 0.0);
    return score;
}

}  // namespace poset
