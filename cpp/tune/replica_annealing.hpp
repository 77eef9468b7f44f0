// A stand-in for the caller's sampler: plain single-flip annealing, with the rows as rows.
//
// Unlike annealing.hpp it has no move that a sampler lacks, so its reads show what a sampler would
// make of a set of penalties. Replicas run in lockstep, one to a SIMD lane, in single precision.
#pragma once

#include <cstdint>
#include <vector>

#include "model/row.hpp"
#include "model/terms.hpp"
#include "support/execution.hpp"
#include "tune/priced_penalty.hpp"

namespace poset {

constexpr std::size_t kReplicasPerBatch = 8;

// The ends of a geometric schedule, in the annealer's own units.
struct Temperatures {
    double hot = 1;
    double cold = 1e-3;
};

struct ReplicaRun {
    Temperatures temperatures;
    int sweeps = 0;
    std::size_t batches = 1;
    std::uint64_t seed = 0;
};

struct Reads {
    std::vector<State> states;  // 0 for every variable that is not annealed
    // Between which these penalties freeze, to judge by what the states' flips would cost.
    Temperatures freezing_range;
};

class ReplicaAnnealer {
  public:
    // Anneals the variables that are kFree in `values`. No other may have a term or a weight.
    ReplicaAnnealer(const TermsView& objective, Span<Value> values, Span<Span<Weight>> rows,
                    Execution& execution);

    // There is one penalty for each row. The reads do not depend on the number of threads.
    Reads run(Span<PricedPenalty> penalties, const ReplicaRun& run, Execution& execution) const;

    // The energy that a temperature of 1 stands for.
    double energy_unit() const { return energy_unit_; }

  private:
    class Batch;

    struct Entry {
        Index index;
        float value;
    };

    // Compressed rows, one for each annealed variable.
    struct Lists {
        std::vector<std::size_t> starts;
        std::vector<Entry> entries;

        Span<Entry> operator[](std::size_t position) const {
            return {entries.data() + starts[position], starts[position + 1] - starts[position]};
        }
    };

    std::size_t width_;
    std::vector<Index> variables_;
    // Biases and weights are divided by these, so that any model fits single precision.
    double energy_unit_ = 1;
    std::vector<double> row_units_;
    std::vector<float> linear_;
    Lists couplings_;
    Lists memberships_;
};

}  // namespace poset
