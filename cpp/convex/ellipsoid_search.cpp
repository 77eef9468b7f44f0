#include "convex/ellipsoid_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "convex/constants.hpp"
#include "convex/sphere_decoder.hpp"
#include "heuristics/annealing.hpp"

namespace poset {
namespace {

double count_bits(const Box& box) {
    double bits = 0;
    for (const Range& range : box)
        bits += range.width() > 1 ? std::log2(range.width() + 1) : range.width();
    return bits;
}

double half_width(const Slice::Axis& axis) { return axis.range.width() / 2; }

}  // namespace

EllipsoidSearch::EllipsoidSearch(SearchState& search, const Quadratic& quadratic,
                                 const Lapack& lapack, Execution& execution)
    : search_(&search),
      quadratic_(&quadratic),
      lapack_(&lapack),
      execution_(&execution),
      box_(quadratic.whole_box()),
      centre_(box_.size()),
      variances_(box_.size()) {}

void EllipsoidSearch::narrow(Budget& budget) {
    try {
        conclude(list_wanted_points(budget));
    } catch (const OutOfTime&) {
        conclude(false);
        throw;
    }
}

std::optional<Ellipsoid> EllipsoidSearch::find_ellipsoid(double cutoff, Budget& budget) {
    const Slice slice = quadratic_->within(box_, budget);
    const auto start_from = [&](const std::vector<double>& known, bool is_warm) {
        std::vector<double> shifts;
        shifts.reserve(slice.size());
        for (const Slice::Axis& axis : slice.axes) {
            shifts.push_back(known[axis.coordinate] * half_width(axis) * half_width(axis));
        }
        return convexify(slice, std::move(shifts), cutoff, is_warm, *lapack_, budget, *execution_);
    };
    std::optional<Convexification> convex;
    if (!shifts_.empty()) convex = start_from(shifts_, true);
    if (!convex) convex = start_from(quadratic_->safe_shifts(), false);
    if (!convex) return std::nullopt;

    shifts_.resize(box_.size());
    for (std::size_t k = 0; k < slice.size(); ++k) {
        const Slice::Axis& axis = slice.axes[k];
        const double area = half_width(axis) * half_width(axis);
        shifts_[axis.coordinate] = convex->shifts[k] / area;
        centre_[axis.coordinate] = axis.to_value(convex->centre[k]);
        if (convex->inverse.size() > 0) variances_[axis.coordinate] = convex->inverse[k][k] * area;
    }
    return Ellipsoid::prove(slice, convex->shifts,
                            order_for_enumeration(slice, convex->inverse, budget), *lapack_,
                            budget);
}

bool EllipsoidSearch::is_wanted(const Point& point, Budget& budget) {
    if (quadratic_->least_at(point, budget) > search_->cutoff()) return false;
    budget.spend(kWorkPerEvaluatedTerm * search_->problem().num_terms());
    return search_->offer(quadratic_->encode(point));
}

// Bound tightening: cuts each range down to the ellipsoid's projection. Returns false if nothing is
// left.
bool EllipsoidSearch::tighten_box(const Ellipsoid& ellipsoid, double gap, Budget& budget) {
    for (std::size_t k = 0; k < ellipsoid.axes().size(); ++k) {
        const Slice::Axis& axis = ellipsoid.axes()[k];
        const Index coordinate = axis.coordinate;
        const double centre = centre_[coordinate];
        const double farthest = std::max(centre - axis.range.low, axis.range.high - centre);
        if (farthest * farthest < gap * variances_[coordinate]) continue;
        const Range range = ellipsoid.projection(k, gap, budget);
        if (range.width() < 0) return false;
        // To remain a good warm start, a multiplier that holds an integer at one end of its range
        // must grow as the range shrinks.
        if (range.width() > 0) shifts_[coordinate] *= box_[coordinate].width() / range.width();
        box_[coordinate] = range;
    }
    return true;
}

// Shrinks the box for as long as that pays, and then tries to enumerate it. Returns whether every
// wanted state is now among the survivors.
bool EllipsoidSearch::list_wanted_points(Budget& budget) {
    while (!(least_ > search_->cutoff())) {
        const std::optional<Ellipsoid> ellipsoid = find_ellipsoid(search_->cutoff(), budget);
        if (!ellipsoid) return false;
        least_ = std::max(least_, ellipsoid->least());
        const double gap = ellipsoid->gap(search_->cutoff());
        const double bits = count_bits(box_);
        if (gap < 0 || !tighten_box(*ellipsoid, gap, budget)) return true;
        if (count_bits(box_) < (1 - kWorthwhileLoss) * bits && !budget.is_spent()) continue;

        const double worth =
            kFactorisationsPerEnumeration * Lapack::work_to_factor(ellipsoid->axes().size());
        Budget attempt(budget, std::min(worth, kMostWorkPerEnumeration));
        const bool is_listed = enumerate_box(*ellipsoid, attempt);
        if (survivors_.size() >= kMostSurvivors) return false;
        if (is_listed) return true;
        if (budget.is_spent()) return false;
        round(*ellipsoid, gap, budget);
        if (!(ellipsoid->gap(search_->cutoff()) < kWorthwhileGap * gap)) return false;
    }
    return true;
}

bool EllipsoidSearch::enumerate_box(const Ellipsoid& ellipsoid, Budget& budget) {
    const auto visit = [&](const Point& point) {
        execution_->checkpoint();
        if (survivors_.size() < kMostSurvivors && is_wanted(point, budget) &&
            std::find(survivors_.begin(), survivors_.end(), point) == survivors_.end()) {
            survivors_.push_back(point);
        }
        return search_->cutoff();
    };
    return enumerate(ellipsoid, box_, search_->cutoff(), visit, budget, *execution_);
}

// Convexifies and rounds in turn. A poor incumbent gives a wide ellipsoid whose centre says little,
// so this repeats while the incumbent improves. Local search mends rounded bits but not rounded
// integers, which need a centre near the optimum. For them, ever lower cutoffs are guessed until
// the bound passes one.
bool EllipsoidSearch::find_incumbent(Budget& budget) {
    const std::vector<Coordinate>& all = quadratic_->coordinates();
    const bool has_integers = std::any_of(all.begin(), all.end(), [](const Coordinate& coordinate) {
        return !coordinate.is_slack && coordinate.bits.size() > 1;
    });
    double guess = search_->cutoff();
    for (int count = 0; count < kMostCutoffGuesses; ++count) {
        const std::optional<Ellipsoid> ellipsoid = find_ellipsoid(guess, budget);
        if (!ellipsoid) return count > 0;
        least_ = std::max(least_, ellipsoid->least());
        const double gap = ellipsoid->gap(guess);
        round(*ellipsoid, std::max(gap, 0.0), budget);
        const double left = ellipsoid->gap(search_->cutoff());
        const bool is_sharp =
            has_integers ? left > kGapShrinkPerGuess * kGapShrinkPerGuess * gap : left > gap / 2;
        if (!(gap > 0 && left > 0) || is_sharp || budget.is_spent()) break;
        guess = ellipsoid->least() + std::min(left, has_integers ? gap / kGapShrinkPerGuess : gap);
    }
    return true;
}

// Randomised rounding, with the ellipsoid's shape as the covariance, followed by local search.
void EllipsoidSearch::round(const Ellipsoid& ellipsoid, double gap, Budget& budget) {
    const std::vector<Slice::Axis>& axes = ellipsoid.axes();
    const auto size = static_cast<double>(axes.size());
    const double spread = std::sqrt(gap / (size + 1));
    Point point;
    for (const Range& range : box_) point.push_back(range.low);
    for (int draw = 0; draw < kRoundingsPerEllipsoid; ++draw) {
        // Nearest-plane rounding: each axis is rounded given those that are set, which keeps steep
        // squares near zero.
        std::vector<double> positions(axes.size());
        for (std::size_t k = axes.size(); k-- > 0;) {
            const double* const row = ellipsoid.factor()[k];
            double rest = ellipsoid.target()[k];
            if (draw > 0) rest += spread * (2 * random_.fraction() - 1);
            for (std::size_t j = k + 1; j < axes.size(); ++j) rest -= row[j] * positions[j];
            const double value = std::round(axes[k].to_value(rest / row[k]));
            const Range range = axes[k].range;
            point[axes[k].coordinate] = value > range.low ? std::min(value, range.high) : range.low;
            positions[k] = axes[k].to_position(point[axes[k].coordinate]);
        }
        budget.spend(size * size + 2 * kWorkPerEvaluatedTerm * search_->problem().num_terms());
        const State state = quadratic_->encode(point);
        search_->offer(state);
        search_->offer(descend(search_->problem(), state, budget, *execution_));
    }
}

// Its ranges are empty if no survivor is still wanted. Slacks were not enumerated, and stay whole.
Box EllipsoidSearch::hull_of_survivors() {
    const std::vector<Coordinate>& coordinates = quadratic_->coordinates();
    Box hull(coordinates.size(), {Magnitudes::kInfinity, -Magnitudes::kInfinity});
    Budget uncounted(0);  // each has been paid for once
    for (const Point& point : survivors_) {
        if (!is_wanted(point, uncounted)) continue;
        for (std::size_t k = 0; k < hull.size(); ++k) {
            hull[k] = coordinates[k].is_slack ? coordinates[k].range
                                              : Range{std::min(hull[k].low, point[k]),
                                                      std::max(hull[k].high, point[k])};
        }
    }
    return hull;
}

void EllipsoidSearch::conclude(bool is_listed) {
    const Box hull = is_listed ? hull_of_survivors() : box_;
    if (hull[0].width() < 0) return search_->close();
    double least = std::min(search_->cutoff(), search_->least().energy.below());
    if (!is_listed) least = std::min(least, least_);
    search_->apply({least, std::vector<double>(search_->problem().num_variables())});
    for (std::size_t k = 0; k < hull.size(); ++k) {
        for (const auto [bit, value] : quadratic_->coordinates()[k].decisions(hull[k])) {
            search_->rule_out({bit, !value});
        }
    }
}

}  // namespace poset
