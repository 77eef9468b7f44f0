#include "dominance/exchange.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "dominance/constants.hpp"
#include "support/assert.hpp"
#include "support/large_pages.hpp"

namespace poset {

void ExchangeTest::refresh(Execution& execution) {
    const Span<Pair> log = model_->log();
    const Span<Pair> removed(log.begin() + log_position_, log.size() - log_position_);
    log_position_ = log.size();
    if (profiles_.empty() || removed.size() > profiles_.size()) {
        if (profiles_.empty()) profiles_ = large_vector<Profile>(model_->num_variables());
        for (Index variable = 0; variable < model_->num_variables(); ++variable) {
            execution.checkpoint(variable);
            update_profile(variable);
        }
    } else {
        for (const auto [first, second] : removed) {
            update_profile(first);
            update_profile(second);
        }
    }
    refresh_dense(removed, execution);
}

void ExchangeTest::update_profile(Index variable) {
    const double scale = model_->terms().scale();
    const double at_one = model_->floor(variable, true).value() / scale;
    const double at_zero = model_->floor(variable, false).value() / scale;
    Profile& profile = profiles_[variable];
    profile = {at_one - at_zero, -(at_one + at_zero)};
    if (!model_->sums_are_exact()) {
        const double size = std::abs(at_one) + std::abs(at_zero);
        profile.tolerance = 4 * kEpsilon * (model_->degree(variable) + 8) * size +
                            4 * std::numeric_limits<double>::denorm_min();
    }
    model_->tidy_row(variable);
}

void ExchangeTest::refresh_dense(Span<Pair> removed, Execution& execution) {
    const std::size_t count = model_->num_coupled_variables();
    const std::size_t cells =
        model_->num_live_couplings() * (dense_ ? kCellsToStopDense : kCellsToStartDense);
    if (count < kFewestDenseVariables || count * count > cells) {
        dense_.reset();
        adjacency_ = &model_->adjacency(execution);
    } else if (dense_ && 4 * count > 3 * dense_->variables().size() &&
               8 * removed.size() < model_->terms().biases.size()) {
        for (const Pair coupling : removed) dense_->erase(coupling);
    } else {
        for (Profile& profile : profiles_) profile.radius = Magnitudes::kInfinity;
        dense_.emplace(*model_, execution);
    }
    // Without a matrix the last radii still hold, since a vector that changes loses its own.
    if (!dense_) return;
    const DenseCouplings& dense = *dense_;
    for (const Index variable : dense.variables()) {
        profiles_[variable].radius = dense.radius(variable);
    }
}

inline ExchangeTest::Prescreen ExchangeTest::prescreen(const Trial& trial) const {
    static constexpr std::array<double, 2> kSigns{-1, 1};
    static constexpr std::array<double, 2> kInfiniteIfMirrored{0, Magnitudes::kInfinity};
    const Profile& a = profiles_[trial.i];
    const Profile& b = profiles_[trial.j];
    const double gap = a.field + kSigns[trial.mirrored] * b.field;
    const double tolerance = a.tolerance + b.tolerance;
    // The triangle inequality, by way of the zero vector and of the mean vector.
    const double farthest =
        std::min(a.norm + b.norm, a.radius + b.radius + kInfiniteIfMirrored[trial.mirrored]);
    return {gap,
            {std::abs(gap) - tolerance, std::abs(gap) + tolerance},
            std::abs(a.norm - b.norm),
            farthest - 2 * std::abs(trial.coupling)};
}

inline Flips ExchangeTest::compare_vectors(const Trial& trial, const Prescreen& seen) const {
    const auto [i, j, edge, mirrored, coupling] = trial;
    const double own = 2 * std::abs(coupling);
    if (model_->degree(i) == 0 || model_->degree(j) == 0 ||
        (mirrored && !model_->has_both_signs())) {
        // The vectors have nothing in common.
        if (seen.farthest > seen.limit.high) return {};
        ExactSum distance = exact_norm(i);
        distance.add_scaled(exact_norm(j), 1);
        return decide_exactly(i, j, mirrored, distance += -own);
    }
    if (dense_) {
        const Interval with_own{seen.limit.low + own, seen.limit.high + own};
        const Interval distance = dense_->distance(i, j, mirrored, with_own);
        const bool passed = distance.high <= with_own.low;
        if (passed | (distance.low > with_own.high)) return seen.flips(passed);
        return decide_exactly(i, j, mirrored, dense_->exact_distance(i, j, mirrored));
    }
    const double distance = sparse_distance(i, j, mirrored, seen.limit.high);
    const bool passed = distance <= seen.limit.low;
    if (passed || distance > seen.limit.high) return seen.flips(passed);
    return decide_exactly(i, j, mirrored, exact_sparse_distance(i, j, mirrored));
}

Flips ExchangeTest::test(const Trial& trial) const {
    const Prescreen seen = prescreen(trial);
    return seen.fails() || seen.passes() ? seen.flips(seen.passes()) : compare_vectors(trial, seen);
}

void ExchangeTest::test_batch(Span<Trial> trials, Flips* results) const {
    POSET_ASSERT(trials.size() <= kBatchSize && log_position_ == model_->log().size());
    std::array<std::size_t, kBatchSize> open;
    std::size_t num_open = 0;
    for (std::size_t k = 0; k < trials.size(); ++k) {
        const Prescreen seen = prescreen(trials[k]);
        results[k] = seen.flips(seen.passes());
        open[num_open] = k;
        const bool fails = seen.fails();
        const bool passes = seen.passes();
        num_open += (fails | passes) ? 0 : 1;
    }
    for (const std::size_t k : Span<std::size_t>(open.data(), num_open)) {
        results[k] = compare_vectors(trials[k], prescreen(trials[k]));
    }
}

GroupPairs<Verdict> ExchangeTest::screen(const Group<Index>& high, const Group<Index>& low) const {
    GroupPairs<Verdict> verdicts{};
    GroupPairs<Interval> limits{};
    std::size_t num_open = 0;
    double largest_limit = 0;
    const auto judge = [&](std::size_t k, Interval distance) {
        // A positive lower limit rules out a tie, and so the flip from zero.
        const Interval limit = limits[k];
        const bool passes = (distance.high <= limit.low) & (limit.low > 0);
        const bool open = !passes & (distance.low <= limit.high);
        return static_cast<Verdict>(static_cast<int>(passes) + 2 * static_cast<int>(open));
    };
    for (std::size_t k = 0; k < verdicts.size(); ++k) {
        const Prescreen seen = prescreen({high[k / kGroupSize], low[k % kGroupSize], 0, false, 0});
        limits[k] = seen.limit;
        verdicts[k] = judge(k, {seen.nearest, seen.farthest});
        num_open += verdicts[k] == Verdict::kNeedsTest ? 1 : 0;
        largest_limit = std::max(largest_limit, seen.limit.high);
    }
    const bool are_all_dense = dense_ && model_->num_coupled_variables() == profiles_.size();
    if (num_open < kFewestOpenForGroups || !are_all_dense) return verdicts;
    const GroupPairs<Interval> distances = dense_->distances(high, low, largest_limit);
    for (std::size_t k = 0; k < verdicts.size(); ++k) verdicts[k] = judge(k, distances[k]);
    return verdicts;
}

Flips ExchangeTest::decide_exactly(Index i, Index j, bool mirrored,
                                   const ExactSum& distance) const {
    ExactSum gap = model_->floor(i, true);
    gap.add_scaled(model_->floor(i, false), -1);
    gap.add_scaled(model_->floor(j, mirrored), 1);
    gap.add_scaled(model_->floor(j, !mirrored), -1);
    const auto covers_distance = [&](double direction) {
        ExactSum surplus;
        surplus.add_scaled(gap, direction);
        surplus.add_scaled(distance, -model_->terms().scale());
        return surplus.value() >= 0;
    };
    return {covers_distance(1), covers_distance(-1)};
}

ExactSum ExchangeTest::exact_norm(Index variable) const {
    ExactSum floors = model_->floor(variable, true);
    floors.add_scaled(model_->floor(variable, false), 1);
    ExactSum norm;
    norm.add_scaled(floors, -1 / model_->terms().scale());
    return norm;
}

// The distance is the longer vector's norm less the shorter's, plus twice whatever part of the
// shorter vector the longer does not match. `visit` gets each coupling's size and matched part.
template <class Visit>
void ExchangeTest::walk_shorter(Index i, Index j, bool mirrored, Visit visit) const {
    const Span<Neighbor> longer = (*adjacency_)[j];
    const Neighbor* match = longer.begin();
    for (const Neighbor& entry : (*adjacency_)[i]) {
        if (entry.variable == j || !model_->is_live(entry.edge)) continue;
        match = gallop(match, longer.end(),
                       [&](const Neighbor& other) { return other.variable < entry.variable; });
        const bool shared = match != longer.end() && match->variable == entry.variable &&
                            ((match->bias > 0) != (entry.bias > 0)) == mirrored &&
                            model_->is_live(match->edge);
        const double size = std::abs(entry.bias);
        if (!visit(size, shared ? std::min(size, std::abs(match->bias)) : 0.0)) return;
    }
}

double ExchangeTest::sparse_distance(Index i, Index j, bool mirrored, double limit) const {
    if (!is_shorter(i, j)) std::swap(i, j);
    const double distance = profiles_[j].norm - profiles_[i].norm;
    // Rounding is relative to what is summed, so the first term stays apart from the others.
    double unmatched = 0;
    walk_shorter(i, j, mirrored, [&](double size, double matched) {
        unmatched += size - matched;
        return distance + 2 * unmatched <= limit;
    });
    return distance + 2 * unmatched;
}

ExactSum ExchangeTest::exact_sparse_distance(Index i, Index j, bool mirrored) const {
    if (!is_shorter(i, j)) std::swap(i, j);
    ExactSum distance = exact_norm(j);
    distance.add_scaled(exact_norm(i), -1);
    walk_shorter(i, j, mirrored, [&](double size, double matched) {
        if (size != matched) (distance += 2 * size) += -2 * matched;
        return true;
    });
    return distance;
}

}  // namespace poset
