#include "heuristics/repair.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "heuristics/constants.hpp"
#include "heuristics/moves.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

constexpr Index kNone = -1;

bool helps(const Change& change) { return change.violation < -kNegligibleViolation; }

// Least is best: the cost for each unit gained, and of two equal savings the larger gain.
std::pair<double, double> rank(const Change& change) {
    const double gain = -change.violation;
    return {change.cost > 0 ? change.cost / gain : change.cost * gain, -gain};
}

class Search {
  public:
    Search(Walk& walk, Span<Value> domain)
        : walk_(&walk),
          finder_(walk.problem(), {kRepairBreadth, kRepairChainLength}, 0),
          seen_at_(domain.size()) {
        for (const Index item : walk.problem().items())
            finder_.set_barred(item, domain[item] != kFree);
    }

    double work() const { return walk_->work() + finder_.work(); }

    // Returns whether the state is feasible.
    bool run(double most_work, Execution& execution) {
        int stalls = 0;
        for (std::size_t step = 1; !walk_->broken_rows().empty() && work() < most_work; ++step) {
            if (step % 16 == 0) execution.checkpoint();
            if (const std::vector<Link> move = best_move(step); !move.empty()) {
                make_move(*walk_, move, move.size());
                stalls = 0;
                continue;
            }
            if (kicked_ != kNone) finder_.set_barred(std::exchange(kicked_, kNone), false);
            if (++stalls % kStallsBeforeKick == 0) kick();
            walk_->urge_broken_rows();
        }
        return walk_->broken_rows().empty();
    }

    // Takes back the flips that turned out to be neither needed nor a saving.
    void undo_detours(const Value* original) {
        for (const Index item : walk_->problem().items()) {
            if (walk_->state()[item] == original[item]) continue;
            const Change back = walk_->change_of(item);
            if (back.violation == 0 && back.cost <= 0) walk_->flip(item);
        }
        POSET_ASSERT(walk_->broken_rows().empty());
    }

  private:
    // Visits the items whose flips move a broken row towards its range.
    template <class Visit>
    void for_each_remedy(Index row, Visit visit) {
        finder_.for_each_lever(*walk_, row, walk_->is_below(row, walk_->activity(row)), visit);
    }

    // A random walk step, as in WalkSAT. Urgency cannot lead out of a local minimum of one row.
    void kick() {
        const std::vector<Index>& broken = walk_->broken_rows();
        for_each_remedy(broken[finder_.random().below(broken.size())], [&](Index item) {
            kicked_ = item;
            return false;
        });
        if (kicked_ == kNone) return;
        walk_->flip(kicked_);
        finder_.set_barred(kicked_, true);
    }

    // It is empty if none helps.
    std::vector<Link> best_move(std::size_t step) {
        const std::vector<Index>& broken = walk_->broken_rows();
        const std::size_t at_first =
            std::min(kCandidatesPerItem * walk_->problem().items().size(), kMostCandidates);
        const std::size_t most = std::max(at_first / step, kFewestCandidates);
        const std::size_t first = finder_.random().below(broken.size());
        std::size_t tries = 0;
        std::vector<Link> best;
        for (std::size_t k = 0; k < broken.size() && tries < most; ++k, ++tries) {
            for_each_remedy(broken[(first + k) % broken.size()], [&](Index item) {
                if (std::exchange(seen_at_[item], step) == step) return true;
                const Span<Link> chain = finder_.chain_from(*walk_, item);
                const Link* const last =
                    std::min_element(chain.begin(), chain.end(), [](const Link& a, const Link& b) {
                        return a.change.violation < b.change.violation;
                    });
                if (helps(last->change) &&
                    (best.empty() || rank(last->change) < rank(best.back().change)))
                    best.assign(chain.begin(), last + 1);
                tries += 1 + kTriesPerLink * (chain.size() - 1);
                return tries < most;
            });
        }
        return best;
    }

    Walk* walk_;
    MoveFinder finder_;
    std::vector<std::size_t> seen_at_;  // the last step at which each item was tried
    Index kicked_ = kNone;              // barred until the next stall
};

}  // namespace

Repairer::Repairer(const Problem& problem)
    : at_zero_(problem), must_be_feasible_(poset::must_be_feasible(problem)) {}

Repaired Repairer::repair(Value* state, Span<Value> domain, double effort,
                          Execution& execution) const {
    Walk walk = at_zero_;
    walk.go_to(state);
    const Standing before = walk.standing();
    if (before.violation == 0) return {before, before, walk.work()};
    const double terms = walk.problem().num_terms();
    const double most_work =
        effort * (kRepairWorkPerTerm * terms +
                  std::min(kFixedRepairWork, kRepairWorkPerSquaredTerm * terms * terms));
    Search search(walk, domain);
    Standing after = before;
    if (search.run(search.work() + most_work, execution)) {
        search.undo_detours(state);
        const Standing mended = walk.standing();
        if (must_be_feasible_ || mended.energy <= before.energy) {
            after = mended;
            for (const Index item : walk.problem().items()) state[item] = walk.state()[item];
        }
    }
    return {before, after, search.work()};
}

void repair_states(const RowModel& model, Span<Value> decided, Value* states, std::size_t count,
                   Execution& execution) {
    const auto width = static_cast<std::size_t>(model.num_variables());
    if (decided.size() != width) throw std::invalid_argument("each variable needs one value");
    const Problem problem(model, execution, Problem::Slack::kAsItIs);
    const Repairer repairer(problem);
    Domain undecided(width, kFree);
    Domain domain = undecided;
    for (const Index item : problem.items()) domain[item] = std::max(decided[item], kFree);
    const auto steps = 20 * count * static_cast<std::size_t>(problem.num_terms());
    execution.parallel_for(count, steps, [&](std::size_t k) {
        execution.checkpoint();
        Value* const state = states + k * width;
        if (repairer.repair(state, domain, 1, execution).after.violation > 0 && domain != undecided)
            repairer.repair(state, undecided, 1, execution);
        model.fill_slack(state);
    });
}

}  // namespace poset
