#include "graph/separators.hpp"

#include <algorithm>

#include "graph/constants.hpp"

namespace poset {

void SeparatorSearch::forget_after(std::size_t count) {
    for (; reached_.size() > count; reached_.pop_back()) is_reached_[reached_.back()] = false;
}

bool SeparatorSearch::join(std::size_t place, std::size_t most_reached, Budget& budget) {
    const Span<Arc> row = graph_->row(reached_[place]);
    if (reached_[place] == graph_->ground() || row.size() >= most_reached) return false;
    budget.spend(kWorkPerMarkedArc * static_cast<double>(row.size() + 2));
    const std::size_t before = reached_.size();
    for (const Arc& arc : row) {
        if (is_reached_[arc.to]) continue;
        is_reached_[arc.to] = true;
        reached_.push_back(arc.to);
    }
    if (reached_.size() > most_reached) {
        forget_after(before);
        return false;
    }
    members_.push_back({place, before});
    return true;
}

std::vector<Index> SeparatorSearch::find(Index vertex, std::size_t size, Budget& budget) {
    forget_after(0);
    members_.clear();
    reached_.push_back(vertex);
    is_reached_[vertex] = true;
    if (!join(0, size + kMostNeighbors, budget)) return {};
    // The vertices before `place` are decided: those that are no members are neighbours.
    for (std::size_t place = 1; reached_.size() > members_.size() + kMostNeighbors; ++place) {
        if (join(place, size + kMostNeighbors, budget)) continue;
        while (place - members_.size() == kMostNeighbors) {
            if (members_.size() == 1) return {};
            place = members_.back().place;
            forget_after(members_.back().reached);
            members_.pop_back();
        }
    }
    std::vector<Index> members;
    members.reserve(members_.size());
    for (const Member& member : members_) members.push_back(reached_[member.place]);
    std::sort(members.begin(), members.end());
    return members;
}

}  // namespace poset
