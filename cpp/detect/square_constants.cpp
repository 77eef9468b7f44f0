// Chooses the squares' constants so that the linear biases which they leave are small.
//
// The couplings say nothing of a constant, and where squares overlap many choices leave the same
// linear biases. Coordinate descent is run from two starts: from conflicts, and from the
// least-squares fit of least norm, which is the one that lets all equalities hold at once.
#include <algorithm>
#include <numeric>

#include "detect/constants.hpp"
#include "detect/detectors.hpp"

namespace poset {
namespace {

// The squares whose constants are still to be chosen.
using Open = std::vector<Candidate*>;

// The 1-norm of the linear biases on its members, if the square had this constant.
double linear_norm(const Remainder& rest, const Candidate& square, double constant) {
    const double factor = 2 * square.strength * (constant - square.constant);
    double sum = 0;
    for (const Weight& weight : square.weights) {
        sum += std::abs(rest.linear(weight.index) - factor * weight.value);
    }
    return sum;
}

double linear_norm(const Remainder& rest) {
    double sum = 0;
    for (Index variable = 0; variable < rest.num_variables(); ++variable) {
        sum += std::abs(rest.linear(variable));
    }
    return sum;
}

// The nearest constant for which the square can be zero, and not only in one state.
double nearest_constant(const Candidate& square, double constant) {
    const auto [least, most] = activity_range(square.weights);
    if (!square.has_whole_weights()) return std::clamp(constant, -most, -least);
    return std::clamp(std::round(constant), 1 - most, -1 - least);
}

// Rounds the least-squares constant. A square changes between a conflict and an equality only for a
// clear gain, so that the descent does not cycle.
double best_constant(const Remainder& rest, const Candidate& square) {
    double product = 0;
    double norm = 0;
    for (const Weight& weight : square.weights) {
        product += rest.linear(weight.index) * weight.value;
        norm += weight.value * weight.value;
    }
    const double ideal = square.constant + product / (2 * square.strength * norm);
    if (!std::isfinite(ideal)) return square.constant;
    double best = nearest_constant(square, ideal);
    if (!square.has_whole_weights()) return best;
    const double left = linear_norm(rest, square, best);
    const double half = std::floor(ideal) + 0.5;
    if (square.has_unit_weights()) {
        const double share = square.is_conflict() ? kShareForEquality : 1 / kShareForEquality;
        if (left >= share * linear_norm(rest, square, -0.5)) return -0.5;
    }
    if (square.evidence == Evidence::kSize &&
        linear_norm(rest, square, half) < kShareForHalves * left) {
        best = half;
    }
    return best;
}

void descend(Remainder& rest, const Open& open) {
    bool has_moved = true;
    for (int sweep = 0; sweep < kMostDescentSweeps && has_moved; ++sweep) {
        rest.execution().checkpoint();
        has_moved = false;
        for (Candidate* square : open) {
            const double constant = best_constant(rest, *square);
            has_moved |= constant != square->constant;
            rest.move_constant(*square, constant);
        }
    }
}

// Conjugate gradients on the normal equations, from zero, which gives the least
// sum of strength * constant^2 among the best fits. The open squares' constants must be 0.
std::vector<double> least_norm_constants(const Remainder& rest, const Open& open) {
    const double unit = open[0]->strength;
    std::vector<double> misfit(rest.num_variables());
    for (Index variable = 0; variable < rest.num_variables(); ++variable) {
        misfit[variable] = rest.linear(variable) / (2 * unit);
    }
    std::vector<double> constants(open.size());
    std::vector<double> direction(open.size());
    std::vector<double> gradient(open.size());
    std::vector<double> image(misfit.size());
    double first_norm = 0;
    double last_norm = 0;
    for (int iteration = 0; iteration < kMostGradientSteps; ++iteration) {
        rest.execution().checkpoint();
        double norm = 0;
        for (std::size_t k = 0; k < open.size(); ++k) {
            gradient[k] = 0;
            for (const Weight& w : open[k]->weights) gradient[k] += w.value * misfit[w.index];
            norm += open[k]->strength / unit * gradient[k] * gradient[k];
        }
        if (iteration == 0) first_norm = norm;
        if (!(norm > 1e-22 * first_norm)) break;
        std::fill(image.begin(), image.end(), 0.0);
        for (std::size_t k = 0; k < open.size(); ++k) {
            direction[k] = gradient[k] + (iteration == 0 ? 0 : norm / last_norm * direction[k]);
            const double factor = open[k]->strength / unit * direction[k];
            for (const Weight& w : open[k]->weights) image[w.index] += factor * w.value;
        }
        const double step =
            norm / std::inner_product(image.begin(), image.end(), image.begin(), 0.0);
        if (!std::isfinite(step)) break;
        for (std::size_t k = 0; k < open.size(); ++k) constants[k] += step * direction[k];
        for (std::size_t i = 0; i < misfit.size(); ++i) misfit[i] -= step * image[i];
        last_norm = norm;
    }
    return constants;
}

void start_from_equalities(Remainder& rest, const Open& open) {
    for (Candidate* square : open) rest.move_constant(*square, 0);
    const std::vector<double> constants = least_norm_constants(rest, open);
    for (std::size_t k = 0; k < open.size(); ++k) {
        rest.move_constant(*open[k], nearest_constant(*open[k], constants[k]));
    }
}

// In an independent set problem, a clique's linear terms can cancel its members' gains, so that it
// passes for one-hot. If a variable that is in no equality still gains as much, the gains are the
// objective's, and all such cliques are conflicts.
void undo_false_equalities(Remainder& rest, const Open& open) {
    std::vector<bool> is_held(rest.num_variables());
    for (const Candidate* square : open) {
        if (square->is_conflict()) continue;
        for (const Weight& weight : square->weights) is_held[weight.index] = true;
    }
    const auto has_free_gain = [&](const Candidate* square) {
        return std::any_of(square->weights.begin(), square->weights.end(), [&](const Weight& w) {
            return !is_held[w.index] && rest.linear(w.index) < -square->strength / 2;
        });
    };
    if (std::none_of(open.begin(), open.end(), has_free_gain)) return;
    for (Candidate* square : open) {
        if (square->constant == -1 && square->has_unit_weights()) rest.move_constant(*square, -0.5);
    }
}

}  // namespace

void fit_constants(Remainder& rest) {
    Open open;
    for (Candidate& square : rest.squares()) {
        const bool is_implication = square.weights.size() == 2 && !square.has_unit_weights();
        if (square.evidence != Evidence::kSlack && !is_implication) open.push_back(&square);
    }
    if (open.empty()) return;
    if (rest.is_symmetric()) {
        // Only the middle of its range keeps the symmetry, as in graph bisection.
        for (Candidate* square : open) {
            const ActivityRange range = activity_range(square->weights);
            rest.move_constant(*square, -(range.least + range.most) / 2);
        }
        return;
    }
    std::stable_sort(open.begin(), open.end(), [](const Candidate* a, const Candidate* b) {
        return a->weights.size() > b->weights.size();
    });
    for (Candidate* square : open) {
        if (square->has_unit_weights()) rest.move_constant(*square, -0.5);
    }
    descend(rest, open);
    undo_false_equalities(rest, open);
    if (open.size() >= static_cast<std::size_t>(rest.num_variables())) return;

    const double from_conflicts = linear_norm(rest);
    const bool has_equalities =
        std::any_of(open.begin(), open.end(), [](const Candidate* s) { return !s->is_conflict(); });
    std::vector<double> constants;
    for (const Candidate* square : open) constants.push_back(square->constant);
    start_from_equalities(rest, open);
    descend(rest, open);
    const bool holds =
        std::none_of(open.begin(), open.end(), [](const Candidate* s) { return s->is_conflict(); });
    const double rounding = 1e-9 * open[0]->strength * rest.num_variables();
    if (holds &&
        linear_norm(rest) <=
            (has_equalities ? kShareForLeastNorm : kShareForEquality) * from_conflicts + rounding)
        return;
    for (std::size_t k = 0; k < open.size(); ++k) rest.move_constant(*open[k], constants[k]);
}

}  // namespace poset
