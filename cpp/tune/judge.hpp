// Judges a set of penalties by what its reads are worth in the caller's model, once repaired.
#pragma once

#include <optional>
#include <vector>

#include "heuristics/repair.hpp"

namespace poset {

struct Score {
    // The mean of the best reads. A user keeps the best of many, which alone would be too noisy.
    double energy = 0;
    double spread = 0;          // from there to the median read
    double stiffness = 0;       // how often the strengths have doubled, which the tuner fills in
    double share_broken = 0;    // as read
    double share_unmended = 0;  // after repair
};

// Positions among the scores of successive rounds. Feasible reads are worth a little energy, and
// so are gentle penalties: through chains and a QPU's noise they do far better than stiff ones.
std::size_t choose_best(Span<Score> scores);
// The best few, with each score averaged with its neighbours', and some way apart.
std::vector<std::size_t> choose_finalists(Span<Score> scores);

class Judge {
  public:
    // Repair keeps the values in `domain`.
    Judge(const Problem& problem, Domain domain);

    // `effort` is that of the repair.
    Score score(std::vector<State> reads, double effort, Execution& execution);

    // Of all the reads so far. Its slack bits mean nothing.
    const std::optional<State>& best_state() const { return best_state_; }
    const Problem& problem() const { return *problem_; }
    const Domain& domain() const { return domain_; }

  private:
    const Problem* problem_;
    Domain domain_;
    Repairer repairer_;
    std::optional<State> best_state_;
    double least_ = Magnitudes::kInfinity;
};

}  // namespace poset
