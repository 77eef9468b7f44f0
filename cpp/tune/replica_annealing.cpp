#include "tune/replica_annealing.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "support/assert.hpp"
#include "support/random.hpp"
#include "tune/constants.hpp"

namespace poset {
namespace {

using Lanes = std::array<float, kReplicasPerBatch>;

constexpr std::size_t kNumExponentials = 4096;

// Metropolis accepts a rise below the temperature times an exponential variate. A window into
// this table gives one for each lane, at the cost of a single random number.
const std::vector<float>& exponentials() {
    static const std::vector<float> table = [] {
        Random random(1);
        std::vector<float> variates(kNumExponentials + kReplicasPerBatch);
        for (float& variate : variates) variate = static_cast<float>(-std::log(random.fraction()));
        return variates;
    }();
    return table;
}

float narrow(double value) { return static_cast<float>(std::clamp(value, -1e30, 1e30)); }

// By value, so that the compiler knows that the two do not overlap.
void add_scaled(Lanes& sum, float factor, Lanes addend) {
    for (std::size_t lane = 0; lane < kReplicasPerBatch; ++lane) sum[lane] += factor * addend[lane];
}

double quantile(std::vector<float>& values, double share) {
    const auto place = static_cast<std::ptrdiff_t>(share * static_cast<double>(values.size()));
    std::nth_element(values.begin(), values.begin() + place, values.end());
    return values[place];
}

}  // namespace

// The objective's fields are stored and updated by flips. A row's share of a field is summed at
// each try instead, since updating it would cost the row's length.
class ReplicaAnnealer::Batch {
  public:
    Batch(const ReplicaAnnealer& model, Span<PricedPenalty> penalties, std::uint64_t seed)
        : model_(&model), random_(Random(seed).next()), directions_(model.variables_.size()) {
        for (std::size_t row = 0; row < penalties.size(); ++row) {
            const auto [target, price, strength] = penalties[row];
            const double unit = model.row_units_[row];
            curvatures_.push_back(narrow(2 * strength * unit / model.energy_unit_ * unit));
            slopes_.emplace_back().fill(
                narrow((price - 2 * strength * target) * unit / model.energy_unit_));
        }
        for (std::size_t variable = 0; variable < directions_.size(); ++variable) {
            directions_[variable].fill(1);
            fields_.emplace_back().fill(model.linear_[variable]);
            float own = 0;
            for (const auto [row, weight] : model.memberships_[variable])
                own += curvatures_[row] / 2 * weight * weight;
            own_costs_.push_back(own);
        }
    }

    void randomise() {
        for (std::size_t variable = 0; variable < directions_.size(); ++variable) {
            const std::uint64_t bits = random_.next();
            Lanes steps;
            for (std::size_t lane = 0; lane < kReplicasPerBatch; ++lane)
                steps[lane] = static_cast<float>(bits >> lane & 1);
            flip(variable, steps);
        }
    }

    void sweep(float temperature) {
        const float* const table = exponentials().data();
        for (std::size_t variable = 0; variable < directions_.size(); ++variable) {
            const float* const variates = table + random_.below(kNumExponentials);
            const Lanes costs = flip_costs(variable);
            const Lanes directions = directions_[variable];
            Lanes steps;
            int accepted = 0;
            for (std::size_t lane = 0; lane < kReplicasPerBatch; ++lane) {
                const int is_accepted = costs[lane] < temperature * variates[lane] ? 1 : 0;
                steps[lane] = static_cast<float>(is_accepted) * directions[lane];
                accepted |= is_accepted;
            }
            if (accepted != 0) flip(variable, steps);
        }
    }

    void report(Reads& reads, std::vector<float>& rises) const {
        for (std::size_t lane = 0; lane < kReplicasPerBatch; ++lane) {
            State& state = reads.states.emplace_back(model_->width_);
            for (std::size_t variable = 0; variable < directions_.size(); ++variable)
                state[model_->variables_[variable]] = directions_[variable][lane] < 0 ? 1 : 0;
        }
        for (std::size_t variable = 0; variable < directions_.size(); ++variable) {
            const float cost = flip_costs(variable)[variable % kReplicasPerBatch];
            if (cost > 0 && std::isfinite(cost)) rises.push_back(cost);
        }
    }

  private:
    Lanes flip_costs(std::size_t variable) const {
        Lanes costs = fields_[variable];
        for (const auto [row, weight] : model_->memberships_[variable])
            add_scaled(costs, weight, slopes_[row]);
        for (std::size_t lane = 0; lane < kReplicasPerBatch; ++lane)
            costs[lane] = costs[lane] * directions_[variable][lane] + own_costs_[variable];
        return costs;
    }

    // A lane's step is its direction, or 0 to leave it alone.
    void flip(std::size_t variable, Lanes steps) {
        add_scaled(directions_[variable], -2, steps);
        const Span<Entry> couplings = model_->couplings_[variable];
        const Span<Entry> memberships = model_->memberships_[variable];
        for (const auto [other, bias] : couplings) add_scaled(fields_[other], bias, steps);
        for (const auto [row, weight] : memberships)
            add_scaled(slopes_[row], curvatures_[row] * weight, steps);
    }

    const ReplicaAnnealer* model_;
    Random random_;
    std::vector<Lanes> directions_;  // 1 at the value 0, and -1 at the value 1
    std::vector<Lanes> fields_;
    std::vector<float> own_costs_;  // of a flip, in its rows' squares
    // The first and the second derivative of each row's penalty by its activity.
    std::vector<Lanes> slopes_;
    std::vector<float> curvatures_;
};

ReplicaAnnealer::ReplicaAnnealer(const TermsView& objective, Span<Value> values,
                                 Span<Span<Weight>> rows, Execution& execution)
    : width_(values.size()) {
    if (const double largest = measure(objective, execution).largest; largest > 0)
        energy_unit_ = largest;
    std::vector<Index> places(width_, -1);
    for (Index variable = 0; variable < objective.num_variables(); ++variable) {
        if (values[variable] != kFree) continue;
        places[variable] = static_cast<Index>(variables_.size());
        variables_.push_back(variable);
        linear_.push_back(narrow(objective.linear[variable] / energy_unit_));
    }
    for (const Span<Weight>& row : rows) {
        double& unit = row_units_.emplace_back(row.empty() ? 1 : 0);
        for (const Weight& weight : row) unit = std::max(unit, std::abs(weight.value));
    }
    // A counting sort: `for_each_entry` runs once to count and once to place.
    const auto fill = [&](Lists& lists, auto for_each_entry) {
        lists.starts.assign(variables_.size() + 1, 0);
        for_each_entry([&](Index variable, Index, double) {
            POSET_ASSERT(places[variable] >= 0);
            ++lists.starts[places[variable] + 1];
        });
        std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
        lists.entries.resize(lists.starts.back());
        std::vector<std::size_t> ends = lists.starts;
        for_each_entry([&](Index variable, Index index, double value) {
            lists.entries[ends[places[variable]]++] = {index, narrow(value)};
        });
    };
    fill(couplings_, [&](auto visit) {
        for (Edge edge = 0; edge < objective.num_couplings(); ++edge) {
            execution.checkpoint(edge);
            const double bias = objective.biases[edge] / energy_unit_;
            visit(objective.rows[edge], places[objective.columns[edge]], bias);
            visit(objective.columns[edge], places[objective.rows[edge]], bias);
        }
    });
    fill(memberships_, [&](auto visit) {
        for (std::size_t row = 0; row < rows.size(); ++row) {
            for (const auto [variable, weight] : rows[row])
                visit(variable, static_cast<Index>(row), weight / row_units_[row]);
        }
    });
}

Reads ReplicaAnnealer::run(Span<PricedPenalty> penalties, const ReplicaRun& run,
                           Execution& execution) const {
    POSET_ASSERT(penalties.size() == row_units_.size());
    std::vector<Batch> batches;
    batches.reserve(run.batches);
    for (std::size_t batch = 0; batch < run.batches; ++batch)
        batches.emplace_back(*this, penalties, run.seed << 16 | batch);
    const double hot = run.temperatures.hot;
    const double cold = run.temperatures.cold;
    const std::size_t per_sweep = kEntriesPerTry * variables_.size() + memberships_.entries.size() +
                                  couplings_.entries.size() / 4;
    execution.parallel_for(
        run.batches, 2 * run.batches * run.sweeps * per_sweep, [&](std::size_t k) {
            Batch batch =
                std::move(batches[k]);  // neighbours in the vector would share a cache line
            batch.randomise();
            for (int sweep = 0; sweep < run.sweeps; ++sweep) {
                execution.checkpoint();
                batch.sweep(narrow(hot * std::pow(cold / hot, sweep / (run.sweeps - 1.0))));
            }
            for (int sweep = 0; sweep < kQuenchingSweeps; ++sweep) batch.sweep(0);
            batches[k] = std::move(batch);
        });
    Reads reads{{}, run.temperatures};
    std::vector<float> rises;
    for (const Batch& batch : batches) batch.report(reads, rises);
    if (!rises.empty()) {
        reads.freezing_range = {quantile(rises, kHotQuantile) / kHotCostInTemperatures,
                                quantile(rises, kColdQuantile) / kColdCostInTemperatures};
        Temperatures& range = reads.freezing_range;
        range.cold = std::max(range.cold, range.hot / kWidestFreezingRange);
    }
    return reads;
}

}  // namespace poset
