#include "graph/dag.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <utility>

namespace poset {
namespace {

class Successors {
  public:
    Successors(Index num_variables, Span<Pair> pairs, Execution& execution)
        : starts_(static_cast<std::size_t>(std::max(num_variables, 0)) + 1),
          targets_(pairs.size()) {
        for (const auto [first, second] : pairs) {
            if (std::min(first, second) < 0 || std::max(first, second) >= num_variables) {
                throw std::invalid_argument("a pair names an unknown variable");
            }
            ++starts_[first];
        }
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        for (std::size_t position = 0; position < pairs.size(); ++position) {
            execution.checkpoint(position);
            targets_[--starts_[pairs[position].first]] = pairs[position].second;
        }
    }

    Index size() const { return static_cast<Index>(starts_.size() - 1); }
    Span<Index> operator[](Index variable) const {
        return {targets_.data() + starts_[variable], starts_[variable + 1] - starts_[variable]};
    }

  private:
    std::vector<std::size_t> starts_;
    std::vector<Index> targets_;
};

struct Search {
    std::vector<Index> finished;  // each variable after all its successors
    std::vector<Index> cycle;     // if one ended the search
};

Search search_depth_first(const Successors& successors, Execution& execution) {
    constexpr Index kFinished = -1;
    Search search;
    std::vector<bool> on_path(successors.size());
    std::vector<std::ptrdiff_t> next(successors.size());
    std::vector<Index> path;
    std::size_t steps = 0;
    for (Index root = 0; root < successors.size(); ++root) {
        if (next[root] != kFinished) path.push_back(root);
        while (!path.empty()) {
            execution.checkpoint(steps++);
            const Index variable = path.back();
            const Span<Index> targets = successors[variable];
            on_path[variable] = next[variable] < targets.end() - targets.begin();
            if (!on_path[variable]) {
                next[variable] = kFinished;
                search.finished.push_back(variable);
                path.pop_back();
            } else if (const Index target = targets[next[variable]++]; on_path[target]) {
                search.cycle.assign(std::find(path.begin(), path.end(), target), path.end());
                return search;
            } else if (next[target] != kFinished) {
                path.push_back(target);
            }
        }
    }
    return search;
}

}  // namespace

std::vector<Index> find_cycle(Index num_variables, Span<Pair> pairs, Execution& execution) {
    return search_depth_first(Successors(num_variables, pairs, execution), execution).cycle;
}

std::vector<Pair> transitive_reduction(Index num_variables, Span<Pair> pairs,
                                       Execution& execution) {
    const Successors successors(num_variables, pairs, execution);
    const Search search = search_depth_first(successors, execution);
    if (!search.cycle.empty()) throw std::invalid_argument("the pairs form a cycle");
    // Everything below goes by rank, which falls along every pair.
    std::vector<Index> ranks(successors.size());
    for (Index rank = 0; rank < successors.size(); ++rank) ranks[search.finished[rank]] = rank;

    std::vector<Pair> kept;
    std::vector<std::vector<Index>> covers(ranks.size());
    std::vector<Index> reached_from(ranks.size(), -1);
    std::vector<Index> targets;
    std::vector<Index> stack;
    std::size_t steps = 0;
    for (Index rank = 0; rank < successors.size(); ++rank) {
        targets.clear();
        for (const Index target : successors[search.finished[rank]])
            targets.push_back(ranks[target]);
        std::sort(targets.rbegin(), targets.rend());
        for (const Index target : targets) {
            execution.checkpoint(steps++);
            if (reached_from[target] == rank) continue;
            covers[rank].push_back(target);
            kept.push_back({search.finished[rank], search.finished[target]});
            reached_from[target] = rank;
            for (stack.push_back(target); !stack.empty();) {
                execution.checkpoint(steps++);
                const Index current = stack.back();
                stack.pop_back();
                for (const Index further : covers[current]) {
                    if (further < targets.back()) break;  // past the last target
                    if (std::exchange(reached_from[further], rank) != rank)
                        stack.push_back(further);
                }
            }
        }
    }
    return kept;
}

}  // namespace poset
