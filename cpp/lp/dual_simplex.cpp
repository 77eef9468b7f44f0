#include "lp/dual_simplex.hpp"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "lp/basis.hpp"
#include "lp/constants.hpp"
#include "lp/scaled_program.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

constexpr Index kNonbasic = -1;

// A column of the program, or a row's value with the column -1. Either has a convex cost.
struct Variable {
    Span<Weight> column;
    const Knot* first = nullptr;
    const Knot* knot = nullptr;  // where it sits, or if it is basic, where its piece begins
    double value = 0;
    double price = 0;  // which lies between the slopes on either side
    Index place = kNonbasic;
    Value fixed = kFree;
};

// A variable whose price meets its next slope after a dual step of this length.
struct Breakpoint {
    double step;
    double rate;
    Index variable;
};

class DualSimplex : public ProgramSolver {
  public:
    DualSimplex(const Program& program, Execution& execution)
        : program_(&program),
          execution_(&execution),
          num_rows_(program.num_rows()),
          scaled_(program),
          inverse_(num_rows_),
          basis_(num_rows_),
          duals_(num_rows_),
          shift_(num_rows_),
          solved_(num_rows_) {
        restart();
    }

    void solve(const Domain& domain, double cutoff, Budget& budget, Solution& solution) override {
        const std::vector<Index>& columns = program_->used_columns();
        if (pivots_ > kPivotsPerInversion) invert();
        set_bounds(domain);
        const int most = kBaseIterations + kIterationsPerRow * static_cast<int>(num_rows_);
        for (int iteration = 1; iteration < most && work_ < budget.left(); ++iteration) {
            if (iteration % 64 == 0) execution_->checkpoint();
            if (value_ > cutoff + scaled_.margin || !iterate()) break;
            if (pivots_ <= 2 * kPivotsPerInversion) continue;
            invert();
            set_bounds(domain);
        }
        for (std::size_t k = 0; k < columns.size(); ++k) {
            const double value = variables_[num_rows_ + k].value;
            solution.primal[columns[k]] = value > 0 ? std::min(value, 1.0) : 0;
        }
        for (std::size_t row = 0; row < num_rows_; ++row) {
            solution.multipliers[row] = -duals_[row] / scaled_.row_scales[row];
        }
        if (!std::isfinite(value_)) restart();
        budget.spend(kWorkPerSimplexStep * std::exchange(work_, 0));
    }

  private:
    // A cold start from the slack basis, with each row on the piece of its curve that is nearest to
    // flat.
    void restart() {
        variables_.clear();
        for (std::size_t k = 0; k < scaled_.columns.size(); ++k) {
            variables_.push_back(
                {scaled_.columns[k], scaled_.curves[k].data(), scaled_.curves[k].data()});
        }
        for (std::size_t row = 0; row < num_rows_; ++row) {
            Variable& variable = variables_[row];
            while (variable.knot[1].slope != Magnitudes::kInfinity &&
                   std::abs(variable.knot[1].slope) < std::abs(variable.knot->slope)) {
                ++variable.knot;
            }
            basis_[row] = variable.place = static_cast<Index>(row);
        }
        invert();
    }

    // Builds the inverse, the duals and the basic values afresh.
    void invert() {
        pivots_ = 0;
        inverse_.reset();
        std::vector<Index> entering;
        for (const Index index : basis_) {
            if (index >= static_cast<Index>(num_rows_)) entering.push_back(index);
        }
        for (std::size_t row = 0; row < num_rows_; ++row) {
            const bool is_basic = variables_[row].place != kNonbasic;
            basis_[row] = is_basic ? static_cast<Index>(row) : kNonbasic;
            if (is_basic) variables_[row].place = static_cast<Index>(row);
        }
        for (const Index index : entering) {
            inverse_.solve(variables_[index].column, solved_);
            std::size_t best = num_rows_;
            for (std::size_t place = 0; place < num_rows_; ++place) {
                if (basis_[place] != kNonbasic) continue;
                if (best == num_rows_ || std::abs(solved_[place]) > std::abs(solved_[best]))
                    best = place;
            }
            work_ += static_cast<double>(inverse_.replace(best, solved_) +
                                         num_rows_ * variables_[index].column.size());
            basis_[best] = index;
            variables_[index].place = static_cast<Index>(best);
        }
        std::fill(duals_.begin(), duals_.end(), 0);
        for (std::size_t place = 0; place < num_rows_; ++place) {
            const double slope = variables_[basis_[place]].knot->slope;
            for (std::size_t row = 0; slope != 0 && row < num_rows_; ++row) {
                duals_[row] += slope * inverse_.row(place)[row];
            }
        }
        std::fill(shift_.begin(), shift_.end(), 0);
        for (Variable& variable : variables_) {
            const double value = std::exchange(variable.value, 0);
            if (variable.place == kNonbasic) move(variable, value);
        }
        work_ += static_cast<double>(num_rows_ * num_rows_);
    }

    // A warm start: bound flips put each nonbasic column at the end that its price, or the domain,
    // asks for, which keeps the basis dual feasible.
    void set_bounds(const Domain& domain) {
        const std::vector<Index>& columns = program_->used_columns();
        candidates_.clear();
        value_ = 0;
        for (std::size_t k = 0; k < columns.size(); ++k) {
            Variable& variable = variables_[num_rows_ + k];
            variable.fixed = domain[columns[k]];
            if (variable.fixed == kFree) candidates_.push_back(static_cast<Index>(num_rows_ + k));
            if (variable.place != kNonbasic) continue;
            Value end = variable.fixed;
            if (end == kFree) {
                variable.price = 0;
                for (const auto [row, entry] : variable.column)
                    variable.price += duals_[row] * entry;
                end = variable.price > variable.first->slope ? 1 : 0;
                work_ += static_cast<double>(variable.column.size());
            }
            variable.knot = variable.first + end;
            move(variable, end);
            value_ += variable.knot->height;
        }
        update_basic_values();
        for (std::size_t row = 0; row < num_rows_; ++row) {
            Variable& variable = variables_[row];
            variable.price = -duals_[row];
            candidates_.push_back(static_cast<Index>(row));
            if (variable.place == kNonbasic) value_ += variable.knot->height;
        }
        for (const Index index : basis_) {
            const Variable& variable = variables_[index];
            value_ += variable.knot->height +
                      variable.knot->slope * (variable.value - variable.knot->position);
        }
        work_ += 5 * static_cast<double>(variables_.size());
    }

    void move(Variable& variable, double value) {
        const double change = value - std::exchange(variable.value, value);
        if (change == 0) return;
        for (const auto [row, entry] : variable.column) shift_[row] += change * entry;
    }

    // Makes up for the moves of nonbasic variables.
    void update_basic_values() {
        sparse_shift_.clear();
        for (std::size_t row = 0; row < num_rows_; ++row) {
            if (shift_[row] != 0)
                sparse_shift_.push_back({static_cast<Index>(row), std::exchange(shift_[row], 0)});
        }
        for (std::size_t place = 0; !sparse_shift_.empty() && place < num_rows_; ++place) {
            variables_[basis_[place]].value -= inverse_.times(place, sparse_shift_);
        }
        work_ += static_cast<double>(num_rows_ * (1 + sparse_shift_.size()));
    }

    // How far a basic variable lies above its piece, or below it if this is negative.
    static double violation(const Variable& variable) {
        if (variable.fixed != kFree) return variable.value - variable.fixed;
        return variable.value -
               std::clamp(variable.value, variable.knot->position, variable.knot[1].position);
    }

    // Pricing by dual steepest edge. Returns `num_rows_` at an optimum.
    std::size_t choose_leaving() const {
        std::size_t best = num_rows_;
        double best_score = 0;
        for (std::size_t place = 0; place < num_rows_; ++place) {
            const double excess = violation(variables_[basis_[place]]);
            if (std::abs(excess) <= kPrimalTolerance) continue;
            const double score = excess * excess / inverse_.squared_norm(place);
            if (score > best_score) {
                best_score = score;
                best = place;
            }
        }
        return best;
    }

    static double step_to_next_slope(const Variable& variable, double rate) {
        if (rate < 0 && variable.knot == variable.first) return Magnitudes::kInfinity;
        return std::max((variable.knot[rate > 0 ? 0 : -1].slope - variable.price) / rate, 0.0);
    }

    void list_breakpoints(std::size_t place, double direction) {
        moving_.clear();
        breakpoints_.clear();
        for (const Index index : candidates_) {
            const Variable& variable = variables_[index];
            if (variable.place != kNonbasic) continue;
            const double rate = direction * inverse_.times(place, variable.column);
            work_ += 4 + static_cast<double>(variable.column.size());
            if (rate == 0) continue;
            moving_.push_back({index, rate});
            if (std::abs(rate) < kPivotTolerance) continue;
            const double step = step_to_next_slope(variable, rate);
            if (step != Magnitudes::kInfinity) breakpoints_.push_back({step, rate, index});
        }
        work_ += 8 * static_cast<double>(moving_.size() + num_rows_);
    }

    // The long-step ratio test: variables pass their breakpoints while that leaves a violation.
    // Returns the one that enters, with an infinite step if there is none.
    Breakpoint ratio_test(double excess) {
        const auto is_later = [](const Breakpoint& a, const Breakpoint& b) {
            return a.step != b.step ? a.step > b.step : std::abs(a.rate) < std::abs(b.rate);
        };
        double length = 0;
        for (int passed = 0; !breakpoints_.empty(); ++passed) {
            // Most tests end at once, where a scan is cheapest. A long one goes on with a heap.
            if (passed == kScansBeforeHeap)
                std::make_heap(breakpoints_.begin(), breakpoints_.end(), is_later);
            const bool has_heap = passed >= kScansBeforeHeap;
            if (has_heap) {
                std::pop_heap(breakpoints_.begin(), breakpoints_.end(), is_later);
            } else {
                std::iter_swap(std::max_element(breakpoints_.begin(), breakpoints_.end(), is_later),
                               breakpoints_.end() - 1);
            }
            work_ += passed > kScansBeforeHeap ? kWorkPerHeapStep
                                               : static_cast<double>(breakpoints_.size()) + 10;
            Breakpoint& next = breakpoints_.back();
            Variable& variable = variables_[next.variable];
            const Knot* const beyond = variable.knot + (next.rate > 0 ? 1 : -1);
            value_ += excess * (next.step - std::exchange(length, next.step));
            excess -= next.rate * (beyond->position - variable.knot->position);
            if (excess <= kPrimalTolerance) return next;
            variable.knot = beyond;
            move(variable, beyond->position);
            next.step = step_to_next_slope(variable, next.rate);
            if (next.step == Magnitudes::kInfinity) {
                breakpoints_.pop_back();
            } else if (has_heap) {
                std::push_heap(breakpoints_.begin(), breakpoints_.end(), is_later);
            }
        }
        return {Magnitudes::kInfinity, 0, kNonbasic};
    }

    // Returns whether there may be more to do.
    bool iterate() {
        const std::size_t place = choose_leaving();
        if (place == num_rows_) return false;
        Variable& leaving = variables_[basis_[place]];
        POSET_ASSERT(leaving.place == static_cast<Index>(place));
        const double excess = violation(leaving);
        const double direction = excess > 0 ? 1 : -1;
        leaving.place = kNonbasic;
        leaving.price = leaving.knot->slope;
        leaving.knot = leaving.fixed != kFree ? leaving.first + leaving.fixed
                                              : leaving.knot + (excess > 0 ? 1 : 0);
        move(leaving, leaving.knot->position);
        list_breakpoints(place, direction);

        const Breakpoint stop = ratio_test(std::abs(excess));
        if (stop.variable == kNonbasic) {
            value_ =
                Magnitudes::kInfinity;  // only rounding can do this, so the next call starts afresh
            return false;
        }
        for (const auto [index, rate] : moving_) variables_[index].price += stop.step * rate;
        for (std::size_t row = 0; row < num_rows_; ++row) {
            duals_[row] += stop.step * direction * inverse_.row(place)[row];
        }
        Variable& entering = variables_[stop.variable];
        if (stop.rate < 0) --entering.knot;
        entering.place = static_cast<Index>(place);
        basis_[place] = stop.variable;
        if (&entering != &leaving) {
            inverse_.solve(entering.column, solved_);
            work_ += static_cast<double>(inverse_.replace(place, solved_) +
                                         num_rows_ * entering.column.size());
            ++pivots_;
        }
        update_basic_values();
        return true;
    }

    const Program* program_;
    Execution* execution_;
    std::size_t num_rows_;
    ScaledProgram scaled_;

    std::vector<Variable> variables_;
    BasisInverse inverse_;
    std::vector<Index> basis_;
    std::vector<double> duals_;
    double value_ = 0;
    int pivots_ = 0;
    double work_ = 0;

    std::vector<Index> candidates_;  // the variables that are not fixed
    std::vector<double> shift_;      // of the rows, by moves that are not yet made up for
    std::vector<Weight> sparse_shift_;
    std::vector<double> solved_;
    std::vector<Weight> moving_;
    std::vector<Breakpoint> breakpoints_;
};

}  // namespace

std::unique_ptr<ProgramSolver> make_dual_simplex(const Program& program, Execution& execution) {
    return std::make_unique<DualSimplex>(program, execution);
}

}  // namespace poset
