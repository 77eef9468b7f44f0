#include "encode/proven_strengths.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "detect/numbers.hpp"
#include "encode/constants.hpp"
#include "encode/penalties.hpp"
#include "model/locks.hpp"

namespace poset {
namespace {

constexpr double kSafety = 1 + 8 * kEpsilon;  // covers a few roundings

// Without an objective any scale will do, and the rows' own is kept.
double find_margin(const Problem& problem, Span<double> rises) {
    const Terms& objective = problem.model().objective();
    const double typical = typical_magnitude({objective.linear, objective.biases});
    double least = Magnitudes::kInfinity;
    for (std::size_t k = 0; k < rises.size(); ++k) {
        if (rises[k] > 0) least = std::min(least, problem.rows()[k].penalty.strength * rises[k]);
    }
    return typical > 0 ? kBreachMargin * std::min(typical, least) : 0.9 * least;
}

// Flipping an item costs the strength times its squared weight.
double usual_weight(const Row& row) {
    if (row.weights.empty()) return row.step;
    return weight_quantile(row.weights, 0.5);
}

double round_up(double strength) {
    const double unit = std::ldexp(1.0, std::ilogb(strength) + 1 - kBitsInAStrength);
    return std::ceil(strength / unit) * unit;
}

// One choice of the multipliers, and what follows from it.
struct Attempt {
    std::vector<ProvenPenalty> enough;
    std::vector<double> multipliers;        // of its own relaxation
    double excess = Magnitudes::kInfinity;  // U - L
    double score = Magnitudes::kInfinity;   // the sum of the logarithms of what is enough
};

class Prover {
  public:
    Prover(const Problem& problem, double upper, const SolverChoice& solvers, Execution& execution)
        : problem_(&problem), upper_(upper), solvers_(&solvers), execution_(&execution) {
        for (const Row& row : problem.rows()) rises_.push_back(row.least_rise());
        margin_ = find_margin(problem, rises_);
    }

    bool has_work() const {
        return std::any_of(rises_.begin(), rises_.end(), [](double rise) { return rise > 0; });
    }
    double margin() const { return margin_; }

    // Each row is lowered so far that it can just bear a multiplier of this size. With
    // `may_price` the multiplier goes into the objective instead, where that changes no met state.
    Attempt attempt(Span<double> multipliers, bool may_price, Budget& budget) const {
        const RowModel& model = problem_->model();
        const std::vector<Row>& rows = problem_->rows();
        std::vector<double> lowered;
        lowered.reserve(rows.size());
        for (const Row& row : rows) lowered.push_back(row.penalty.strength);
        std::vector<double> prices(rows.size());
        ExactSum gap(upper_);
        for (std::size_t k = 0; k < rows.size(); ++k) {
            if (rises_[k] == 0) continue;
            const Row& row = rows[k];
            const double least = margin_ / 1024 / rises_[k];
            const double multiplier = round_multiplier(multipliers[k], row);
            const double wanted = std::abs(multiplier) * row.step / rises_[k] + least;
            if (!(wanted * kSafety < row.penalty.strength)) continue;
            prices[k] = may_price && row.nearest == 0 ? multiplier : 0;
            lowered[k] = prices[k] != 0 ? least : wanted;
        }
        const RowModel priced = reprice(model, lowered, prices, *execution_);
        // A relaxation leaves the offset out.
        gap += 2 * (priced.noise() - model.noise());
        gap += -priced.objective().offset;
        const Problem shallow(priced, *execution_, Problem::Slack::kAllIdleBits);
        Relaxation relaxation(shallow, *solvers_, *execution_);
        const Domain everywhere(shallow.num_variables(), kFree);
        const double lower = relaxation.solve(everywhere, Magnitudes::kInfinity, budget).least;
        if (!std::isfinite(lower)) return {};
        Attempt result{std::vector<ProvenPenalty>(rows.size()), relaxation.multipliers(),
                       std::max((gap += -lower).above(), 0.0) + margin_, 0};
        for (std::size_t k = 0; k < rows.size(); ++k) {
            if (rises_[k] == 0) continue;
            const double enough = (lowered[k] + result.excess / rises_[k]) * kSafety;
            result.score += std::log(enough);
            if ((enough + std::abs(prices[k]) / rows[k].step) * kSafety <=
                rows[k].penalty.strength) {
                result.enough[k] = {enough, prices[k]};
            }
        }
        return result;
    }

  private:
    // To a power of two that is fine beside the margin, so that exact models stay exact.
    double round_multiplier(double multiplier, const Row& row) const {
        const double unit = std::ldexp(1.0, std::ilogb(margin_ / row.size) - 4);
        return std::round(multiplier / unit) * unit;
    }

    const Problem* problem_;
    double upper_;
    const SolverChoice* solvers_;
    Execution* execution_;
    std::vector<double> rises_;
    double margin_;
};

}  // namespace

// The dual of a steep model is degenerate, so its multipliers can be far larger than they need be.
// They are capped, and the cap doubles for as long as the tighter bound lowers the proven
// strengths.
std::vector<ProvenPenalty> prove_strengths(const Problem& problem, double upper,
                                           const SolverChoice& solvers, Budget& budget,
                                           Execution& execution) {
    const std::vector<Row>& rows = problem.rows();
    const Prover prover(problem, upper, solvers, execution);
    Attempt best;
    double cap = prover.margin();
    for (int round = 0; round < kMostCaps && prover.has_work() && !budget.is_spent(); ++round) {
        std::vector<double> caps;
        caps.reserve(rows.size());
        for (const Row& row : rows) caps.push_back(cap / usual_weight(row));
        Budget share(budget, budget.left() / 4);
        Attempt next = prover.attempt(caps, false, share);
        if (!(next.score < best.score)) break;
        best = std::move(next);
        cap = std::max(2 * cap, best.excess / (4 * static_cast<double>(problem.items().size())));
    }
    if (best.enough.empty()) return std::vector<ProvenPenalty>(rows.size());
    Attempt fitted = prover.attempt(best.multipliers, true, budget);
    return fitted.score < best.score ? fitted.enough : best.enough;
}

std::vector<bool> prove_by_locks(const RowModel& model) {
    const Terms& objective = model.objective();
    std::vector<double> reaches;
    reaches.reserve(objective.linear.size());
    for (const double bias : objective.linear) reaches.push_back(std::abs(bias));
    for (std::size_t edge = 0; edge < objective.biases.size(); ++edge) {
        reaches[objective.rows[edge]] += std::abs(objective.biases[edge]);
        reaches[objective.columns[edge]] += std::abs(objective.biases[edge]);
    }
    const std::vector<Locks> locks = count_locks(model);
    std::vector<bool> holds;
    for (const Row& row : model.rows()) {
        const double fall =
            row.penalty.strength * row.least_rise() * (1 - 0x1p-20) - 2 * model.noise();
        const auto holds_on_side = [&](bool is_above) {
            const ActivityRange range = activity_range(row.weights);
            double worst = is_above ? range.least : range.most;
            for (const auto [item, weight] : row.weights) {
                Locks others = locks[item];
                others.count(row, weight, -1);
                const bool can_overshoot = (is_above ? row.can_undercut : row.can_exceed) &&
                                           std::abs(weight) > row.high - row.low + row.step;
                const bool is_free = ((weight > 0) == is_above ? others.down : others.up) == 0 &&
                                     !can_overshoot && reaches[item] < fall;
                if (!is_free) worst += is_above ? std::abs(weight) : -std::abs(weight);
            }
            return is_above ? worst <= row.high : worst >= row.low;
        };
        holds.push_back(row.least_rise() > 0 && holds_on_side(true) && holds_on_side(false));
    }
    return holds;
}

std::vector<double> balance_strengths(const Problem& problem, Span<ProvenPenalty> proven) {
    std::vector<double> strengths;
    std::vector<double> leverages;
    double barrier = 0;
    for (const Row& row : problem.rows()) {
        const double least = proven[strengths.size()].strength;
        strengths.push_back(least > 0 ? least : row.penalty.strength);
        leverages.push_back(usual_weight(row) * usual_weight(row));
        barrier = std::max(barrier, strengths.back() * leverages.back());
    }
    for (std::size_t k = 0; k < strengths.size(); ++k) {
        if (proven[k].strength == 0) continue;
        strengths[k] = round_up(std::max(strengths[k], kShareOfBarrier * barrier / leverages[k]));
    }
    return strengths;
}

}  // namespace poset
