#include "tune/trial.hpp"

#include <algorithm>
#include <cmath>

#include "tune/constants.hpp"

namespace poset {
namespace {

ReplicaRun plan(double sweeps, double batches, double effort, const RowModel& model) {
    // The energies of a large model's reads vary little, so fewer of them tell as much.
    const double terms =
        static_cast<double>(model.objective().biases.size()) + model.num_variables();
    if (terms > kMostTermsForAllBatches) batches /= terms > kMostTermsForHalfTheBatches ? 4 : 2;
    return {{},
            static_cast<int>(sweeps * std::clamp(effort, kLeastTuningEffort, 1.0)),
            static_cast<std::size_t>(batches * std::clamp(effort, 1.0, kMostTuningEffort))};
}

double smallest_spin_bias(const Terms& binary) {
    std::vector<double> fields = binary.linear;
    for (std::size_t edge = 0; edge < binary.biases.size(); ++edge) {
        fields[binary.rows[edge]] += binary.biases[edge] / 2;
        fields[binary.columns[edge]] += binary.biases[edge] / 2;
    }
    Magnitudes of_fields;
    Magnitudes of_couplings;
    of_fields.include(fields);
    of_couplings.include(binary.biases);
    const double smallest = std::min(of_fields.smallest / 2, of_couplings.smallest / 4);
    return std::isfinite(smallest) ? smallest : 0;
}

}  // namespace

ReplicaRun round_anneals(const RowModel& model, double effort) {
    return plan(kRoundSweeps, kRoundBatches, effort, model);
}

ReplicaRun final_anneals(const RowModel& model, double effort) {
    ReplicaRun run = plan(kFinalSweeps, kFinalBatches, effort, model);
    run.seed = kTuningRounds + 1;  // which no round has had
    return run;
}

std::vector<State> trial_reads(const RowModel& model, Span<Value> values, double effort,
                               Execution& execution) {
    std::vector<Span<Weight>> weights;
    std::vector<PricedPenalty> penalties;
    for (const Row& row : model.rows()) {
        weights.emplace_back(row.penalty.weights);
        penalties.push_back(as_it_is(row.penalty));
    }
    const ReplicaAnnealer annealer(model.objective().view(), values, weights, execution);
    ReplicaRun run = final_anneals(model, effort);
    run.temperatures = annealer.run(penalties, {{}, kScoutingSweeps}, execution).freezing_range;
    if (model.rows().empty()) {
        // If every bias is of a penalty's size, a sampler never gets cold enough for the objective.
        const double last = kLastTemperatureInBiases * smallest_spin_bias(model.objective()) /
                            annealer.energy_unit();
        run.temperatures = {std::max(run.temperatures.hot, last),
                            std::max(run.temperatures.cold, last)};
    }
    return annealer.run(penalties, run, execution).states;
}

}  // namespace poset
