#include "graph/elimination_order.hpp"

#include <algorithm>
#include <array>
#include <iterator>
#include <optional>
#include <utility>

#include "graph/constants.hpp"
#include "support/assert.hpp"

namespace poset {
namespace {

class MinimumDegree {
  public:
    MinimumDegree(const SpinGraph& graph, Span<Index> members, Budget& budget)
        : members_(members),
          budget_(&budget),
          neighbors_(members.size()),
          is_open_(members.size()) {
        for (std::size_t place = 0; place < members.size(); ++place) {
            const Span<Arc> arcs = graph.arcs_of(members[place]);
            if (arcs.size() > kMostOrderedDegree) continue;
            budget.spend(kWorkPerFillIn + kWorkPerFillInEntry * static_cast<double>(arcs.size()));
            neighbors_[place].reserve(arcs.size());
            for (const Arc& arc : arcs) neighbors_[place].push_back(arc.to);
            std::sort(neighbors_[place].begin(), neighbors_[place].end());
            is_open_[place] = true;
            enqueue(place);
        }
    }

    std::vector<Bucket> run(Execution& execution) {
        std::vector<Bucket> order;
        while (!budget_->is_spent()) {
            execution.checkpoint(order.size());
            const auto place = take_least();
            if (!place) break;
            is_open_[*place] = false;
            order.push_back({members_[*place], std::move(neighbors_[*place])});
            for (const Index neighbor : order.back().bag) join(neighbor, order.back());
        }
        return order;
    }

  private:
    void enqueue(std::size_t place) {
        if (neighbors_[place].size() < by_degree_.size())
            by_degree_[neighbors_[place].size()].push_back(place);
    }

    std::optional<std::size_t> take_least() {
        for (std::size_t degree = 0; degree < by_degree_.size(); ++degree) {
            while (!by_degree_[degree].empty()) {
                const std::size_t place = by_degree_[degree].back();
                by_degree_[degree].pop_back();
                if (is_open_[place] && neighbors_[place].size() == degree) return place;
            }
        }
        return std::nullopt;
    }

    void join(Index vertex, const Bucket& bucket) {
        const Index* const found = std::lower_bound(members_.begin(), members_.end(), vertex);
        const auto place = static_cast<std::size_t>(found - members_.begin());
        if (found == members_.end() || *found != vertex || !is_open_[place]) return;
        std::vector<Index>& own = neighbors_[place];
        joined_.clear();
        std::set_union(own.begin(), own.end(), bucket.bag.begin(), bucket.bag.end(),
                       std::back_inserter(joined_));
        budget_->spend(kWorkPerFillIn + kWorkPerFillInEntry * static_cast<double>(joined_.size()));
        const auto is_gone = [&](Index other) { return other == vertex || other == bucket.vertex; };
        own.assign(joined_.begin(), std::remove_if(joined_.begin(), joined_.end(), is_gone));
        is_open_[place] = own.size() <= kMostOrderedDegree;
        enqueue(place);
    }

    Span<Index> members_;
    Budget* budget_;
    std::vector<std::vector<Index>> neighbors_;  // by place in `members_`, each ascending
    std::vector<bool> is_open_;
    std::array<std::vector<std::size_t>, kWidestBag + 1> by_degree_;  // with stale entries
    std::vector<Index> joined_;
};

}  // namespace

std::vector<Bucket> minimum_degree_order(const SpinGraph& graph, Span<Index> members,
                                         Budget& budget, Execution& execution) {
    POSET_ASSERT(std::is_sorted(members.begin(), members.end()));
    return MinimumDegree(graph, members, budget).run(execution);
}

}  // namespace poset
