#include "lp/coordinate_ascent.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "lp/constants.hpp"

namespace poset {
namespace {

// The proximal update of a multiplier: the slope at which the curve meets the line t + curvature *
// slope = target.
double proximal_multiplier(Span<Knot> curve, double curvature, double target) {
    double before = -Magnitudes::kInfinity;
    for (const Knot& knot : curve) {
        const double slope = (target - knot.position) / curvature;
        if (slope <= knot.slope) return std::max(slope, before);
        before = knot.slope;
    }
    return before;
}

// The least of curve(t) - slope * t, which is the row's term in the dual value.
double intercept(Span<Knot> curve, double slope) {
    const Knot* knot = curve.begin();
    while (knot->slope < slope) ++knot;
    return knot->height - slope * knot->position;
}

// A row of two entries with the curve slope * max(0, t - bend), as a coupling has.
struct Hinge {
    Index first;
    Index second;
    double sign;  // of the second entry
    double bend;
    double slope;
    double dual_step;
    Index row;
};

class CoordinateAscent : public ProgramSolver {
  public:
    CoordinateAscent(const Program& program, Execution& execution)
        : program_(&program),
          execution_(&execution),
          centres_(program.num_columns(), 0.5),
          unclamped_(program.num_columns()),
          steps_(program.num_columns()),
          proximal_steps_(program.num_columns()),
          multipliers_(program.num_rows()) {
        for (Index row = 0; row < program.num_rows(); ++row) {
            const Span<Weight> entries = program.row(row);
            const Span<Knot> curve = program.curve(row);
            if (entries.size() != 2 || entries[0].value != 1 || std::abs(entries[1].value) != 1 ||
                curve.size() != 3 || curve[0].slope != 0 || curve[0].height != 0) {
                long_rows_.push_back(row);
                continue;
            }
            hinges_.push_back({entries[0].index, entries[1].index, entries[1].value,
                               curve[1].position, curve[1].slope, 0, row});
            multipliers_[row] = curve[1].slope / 2;
            for (const Weight& entry : entries) proximal_steps_[entry.index] += curve[1].slope;
        }
        const double typical = std::max(typical_magnitude({proximal_steps_}), 0x1p-400);
        for (double& step : proximal_steps_) step = kProximalStep / std::max(step, typical / 4);
        dampings_.assign(long_rows_.size(), 1);
    }

    void solve(const Domain& domain, double cutoff, Budget& budget, Solution& solution) override {
        set_bounds(domain);
        double best = value(domain);
        solution.multipliers = multipliers_;
        std::vector<double> history;
        for (int round = 0; round < kMostProximalRounds && !(best > cutoff) && !budget.is_spent();
             ++round) {
            execution_->checkpoint();
            for (int sweep = 0; sweep < kSweepsPerProximalRound; ++sweep) sweep_rows();
            for (const Index column : free_) {
                const double pull = unclamped_[column] - centres_[column];
                centres_[column] = x(column);
                unclamped_[column] = centres_[column] + pull;
            }
            const double reached = value(domain);
            if (reached > best) {
                best = reached;
                solution.multipliers = multipliers_;
            }
            budget.spend(std::exchange(work_, 0));
            history.push_back(best);
            if (round < stall_test_.window) continue;
            const double gain = best - history[round - stall_test_.window];
            if (gain * stall_test_.windows <= cutoff - best) break;
        }
        stall_test_ = kWarmStallTest;
        solution.primal = centres_;
        budget.spend(std::exchange(work_, 0));
    }

  private:
    double x(Index column) const { return std::clamp(unclamped_[column], 0.0, 1.0); }

    // A coupling with a fixed end has its best multiplier at once, and is left out of the sweeps.
    void set_bounds(const Domain& domain) {
        free_.clear();
        for (const Index column : program_->used_columns()) {
            const bool is_free = domain[column] == kFree;
            steps_[column] = is_free ? proximal_steps_[column] : 0;
            if (is_free) {
                free_.push_back(column);
            } else {
                centres_[column] = domain[column];
            }
        }
        reduced_costs_ = program_->costs();
        active_.clear();
        fixed_hinges_value_ = 0;
        for (Hinge hinge : hinges_) {
            const Value first = domain[hinge.first];
            const Value second = domain[hinge.second];
            double& multiplier = multipliers_[hinge.row];
            if (first == kFree && second == kFree) {
                hinge.dual_step = 1 / (steps_[hinge.first] + steps_[hinge.second]);
                active_.push_back(hinge);
            } else {
                const double activity =
                    (first == kFree ? 0.5 : first) + hinge.sign * (second == kFree ? 0.5 : second);
                if (activity != hinge.bend) multiplier = activity > hinge.bend ? hinge.slope : 0;
                fixed_hinges_value_ -= multiplier * hinge.bend;
            }
            reduced_costs_[hinge.first] += multiplier;
            reduced_costs_[hinge.second] += multiplier * hinge.sign;
        }
        for (const Index row : long_rows_) {
            for (const auto [column, entry] : program_->row(row))
                reduced_costs_[column] += multipliers_[row] * entry;
        }
        for (const Index column : program_->used_columns()) {
            unclamped_[column] = centres_[column] - steps_[column] * reduced_costs_[column];
        }
        work_ += 4 * static_cast<double>(program_->num_entries());
    }

    void add_to_reduced_cost(Index column, double change) {
        reduced_costs_[column] += change;
        unclamped_[column] -= steps_[column] * change;
    }

    void sweep_rows() {
        for (const Hinge& hinge : active_) {
            double& multiplier = multipliers_[hinge.row];
            const double excess = x(hinge.first) + hinge.sign * x(hinge.second) - hinge.bend;
            const double change =
                std::clamp(multiplier + excess * hinge.dual_step, 0.0, hinge.slope) - multiplier;
            multiplier += change;
            add_to_reduced_cost(hinge.first, change);
            add_to_reduced_cost(hinge.second, change * hinge.sign);
        }
        work_ += 8 * static_cast<double>(active_.size());
        for (std::size_t k = 0; k < long_rows_.size(); ++k)
            update_long_row(long_rows_[k], dampings_[k]);
    }

    // A backtracking line search. The safe step assumes that every variable of the row moves, but
    // most sit at a bound. So it starts longer, and is halved while the activity overshoots.
    void update_long_row(Index row, double& damping) {
        const Span<Weight> entries = program_->row(row);
        double activity = 0;
        double curvature = 0;
        for (const auto [column, entry] : entries) {
            activity += entry * x(column);
            curvature += entry * entry * steps_[column];
        }
        if (curvature == 0) curvature = 0x1p-300;
        double change = 0;
        for (damping = std::max(damping / 2, 1 / static_cast<double>(entries.size() + 1));;
             damping *= 2) {
            const double assumed = curvature * damping;
            change = proximal_multiplier(program_->curve(row), assumed,
                                         activity + assumed * multipliers_[row]) -
                     multipliers_[row];
            double reached = 0;
            for (const auto [column, entry] : entries) {
                reached += entry * std::clamp(unclamped_[column] - steps_[column] * entry * change,
                                              0.0, 1.0);
            }
            work_ += 5 * static_cast<double>(entries.size()) + 20;
            if (damping >= 1 || std::abs(reached - activity) <= 1.5 * assumed * std::abs(change))
                break;
        }
        multipliers_[row] += change;
        for (const auto [column, entry] : entries) add_to_reduced_cost(column, change * entry);
    }

    double value(const Domain& domain) {
        double sum = fixed_hinges_value_;
        for (const Hinge& hinge : active_) sum -= multipliers_[hinge.row] * hinge.bend;
        for (const Index row : long_rows_)
            sum += intercept(program_->curve(row), multipliers_[row]);
        for (const Index column : program_->used_columns()) {
            sum += domain[column] == kFree ? std::min(reduced_costs_[column], 0.0)
                                           : reduced_costs_[column] * domain[column];
        }
        work_ += static_cast<double>(4 * active_.size() + multipliers_.size() +
                                     6 * reduced_costs_.size()) /
                 2;
        return sum;
    }

    const Program* program_;
    Execution* execution_;
    std::vector<Hinge> hinges_;
    std::vector<Index> long_rows_;
    std::vector<double> dampings_;

    std::vector<double> centres_;
    std::vector<double> unclamped_;  // x: the centre less step times reduced cost
    std::vector<double> steps_;      // the proximal step, or 0 if fixed
    std::vector<double> proximal_steps_;
    std::vector<double> multipliers_;
    std::vector<double> reduced_costs_;

    std::vector<Index> free_;
    std::vector<Hinge> active_;
    double fixed_hinges_value_ = 0;
    double work_ = 0;
    StallTest stall_test_ = kColdStallTest;
};

}  // namespace

std::unique_ptr<ProgramSolver> make_coordinate_ascent(const Program& program,
                                                      Execution& execution) {
    return std::make_unique<CoordinateAscent>(program, execution);
}

}  // namespace poset
