#include "bounds/strengths.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

#include "penalties/numbers.hpp"
#include "penalties/tilt.hpp"

namespace poset {
namespace {

constexpr int kMostPrices = 16;
constexpr double kSafety = 1 + 8 * kEpsilon;  // covers a few roundings
// Annealing finds few feasible states below a half, and no better ones above 1.
constexpr double kShareOfBarrier = 0.75;
constexpr int kBitsInAStrength = 4;
// Breaking a square costs at least this share of a typical bias more than the optimum.
constexpr double kMargin = 0.125;

// By how much r^2 exceeds its least value in a state that does not meet the square, or 0 if the
// square is not one that a ground state is meant to meet.
double least_rise(const SquareForm& square, Kind kind) {
    if (square.step == 0 || kind == Kind::kSoft) return 0;
    if (square.nearest == 0) return square.step * square.step;
    const bool is_centred = kind == Kind::kConflict && 2 * std::abs(square.nearest) == square.step;
    return is_centred ? 2 * square.step * square.step : 0;
}

// Without an objective any scale will do, and the squares' own is kept.
double find_margin(const Problem& problem, Span<double> rises) {
    const Terms& objective = problem.model().objective();
    const double typical = typical_magnitude({objective.linear, objective.biases});
    double least = Magnitudes::kInfinity;
    for (std::size_t k = 0; k < rises.size(); ++k) {
        if (rises[k] > 0) least = std::min(least, problem.squares()[k].strength * rises[k]);
    }
    return typical > 0 ? kMargin * std::min(typical, least) : 0.9 * least;
}

// Flipping an item costs the strength times its squared weight.
double usual_weight(const SquareForm& square) {
    if (square.items.empty()) return square.step;
    return weight_quantile(square.items, 0.5);
}

double round_up(double strength) {
    const double unit = std::ldexp(1.0, std::ilogb(strength) + 1 - kBitsInAStrength);
    return std::ceil(strength / unit) * unit;
}

// One choice of the multipliers, and what follows from it.
struct Attempt {
    std::vector<Steepness> enough;
    std::vector<double> multipliers;        // of its own relaxation
    double excess = Magnitudes::kInfinity;  // U - L
    double score = Magnitudes::kInfinity;   // the sum of the logarithms of what is enough
};

class Prover {
  public:
    Prover(const Problem& problem, double upper, const SolverChoice& solvers, Execution& execution)
        : problem_(&problem), upper_(upper), solvers_(&solvers), execution_(&execution) {
        for (const SquareForm& square : problem.squares()) {
            rises_.push_back(least_rise(square, problem.model().constraints()[rises_.size()].kind));
        }
        margin_ = find_margin(problem, rises_);
    }

    bool has_work() const {
        return std::any_of(rises_.begin(), rises_.end(), [](double rise) { return rise > 0; });
    }
    double margin() const { return margin_; }

    // Each square is lowered so far that it can just bear a multiplier of this size. With
    // `may_tilt` the multiplier goes into the objective instead, where that changes no met state.
    Attempt attempt(Span<double> multipliers, bool may_tilt, Budget& budget) const {
        const ConstrainedModel& model = problem_->model();
        const std::vector<SquareForm>& squares = problem_->squares();
        std::vector<Constraint> lowered = model.constraints();
        std::vector<double> tilts(squares.size());
        ExactSum gap(upper_);
        for (std::size_t k = 0; k < squares.size(); ++k) {
            if (rises_[k] == 0) continue;
            const SquareForm& square = squares[k];
            const double least = margin_ / 1024 / rises_[k];
            const double multiplier = round_multiplier(multipliers[k], square);
            const double wanted = std::abs(multiplier) * square.step / rises_[k] + least;
            if (!(wanted * kSafety < square.strength)) continue;
            tilts[k] = may_tilt && square.nearest == 0 ? multiplier : 0;
            lowered[k].strength = tilts[k] != 0 ? least : wanted;
            gap.add_product(-square.strength, square.nearest, square.nearest);
            gap.add_product(lowered[k].strength, square.nearest, square.nearest);
        }
        double error = 0;
        Terms objective = tilt_objective(model, tilts, error);
        gap += error;
        gap += -std::exchange(objective.offset, 0);
        const Problem shallow({std::move(objective), lowered,
                               std::vector<std::uint8_t>(model.num_variables()), 0, *execution_},
                              *execution_);
        Relaxation relaxation(shallow, false, *solvers_, *execution_);
        const Domain everywhere(shallow.num_variables(), kFree);
        const double lower = relaxation.solve(everywhere, Magnitudes::kInfinity, budget).least;
        if (!std::isfinite(lower)) return {};
        Attempt result{std::vector<Steepness>(squares.size()), relaxation.multipliers(),
                       std::max((gap += -lower).above(), 0.0) + margin_, 0};
        for (std::size_t k = 0; k < squares.size(); ++k) {
            if (rises_[k] == 0) continue;
            const double enough = (lowered[k].strength + result.excess / rises_[k]) * kSafety;
            result.score += std::log(enough);
            if ((enough + std::abs(tilts[k]) / squares[k].step) * kSafety <= squares[k].strength) {
                result.enough[k] = {enough, tilts[k]};
            }
        }
        return result;
    }

  private:
    // To a power of two that is fine beside the margin, so that exact models stay exact.
    double round_multiplier(double multiplier, const SquareForm& square) const {
        const double unit = std::ldexp(1.0, std::ilogb(margin_ / square.size) - 4);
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

// Steep squares leave the multipliers free to be far larger than they need be. So they are capped,
// at a price for each usual item that rises for as long as the closer bound makes up for it.
std::vector<Steepness> prove_strengths(const Problem& problem, double upper,
                                       const SolverChoice& solvers, Budget& budget,
                                       Execution& execution) {
    const std::vector<SquareForm>& squares = problem.squares();
    const Prover prover(problem, upper, solvers, execution);
    Attempt best;
    double price = prover.margin();
    for (int round = 0; round < kMostPrices && prover.has_work() && !budget.is_spent(); ++round) {
        std::vector<double> caps;
        caps.reserve(squares.size());
        for (const SquareForm& square : squares) caps.push_back(price / usual_weight(square));
        Budget share(budget, budget.left() / 4);
        Attempt next = prover.attempt(caps, false, share);
        if (!(next.score < best.score)) break;
        best = std::move(next);
        price =
            std::max(2 * price, best.excess / (4 * static_cast<double>(problem.items().size())));
    }
    if (best.enough.empty()) return std::vector<Steepness>(squares.size());
    Attempt fitted = prover.attempt(best.multipliers, true, budget);
    return fitted.score < best.score ? fitted.enough : best.enough;
}

std::vector<double> balance_strengths(const Problem& problem, Span<Steepness> proven) {
    std::vector<double> strengths;
    std::vector<double> leverages;
    double barrier = 0;
    for (const SquareForm& square : problem.squares()) {
        const double least = proven[strengths.size()].strength;
        strengths.push_back(least > 0 ? least : square.strength);
        leverages.push_back(usual_weight(square) * usual_weight(square));
        barrier = std::max(barrier, strengths.back() * leverages.back());
    }
    for (std::size_t k = 0; k < strengths.size(); ++k) {
        if (proven[k].strength == 0) continue;
        strengths[k] = round_up(std::max(strengths[k], kShareOfBarrier * barrier / leverages[k]));
    }
    return strengths;
}

}  // namespace poset
