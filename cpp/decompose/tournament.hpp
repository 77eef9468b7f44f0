// The least of some scores that keep changing.
//
// Taking a move changes four scores in a lattice and all of them in a dense model. A heap would pay
// a logarithm for each. Here a change only marks its group of scores, whose winner is found anew
// when it is next asked for.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "support/types.hpp"

namespace poset {

class Tournament {
  public:
    // There must be at least one score.
    explicit Tournament(std::vector<double> scores)
        : scores_(std::move(scores)),
          group_size_(static_cast<Index>(std::sqrt(scores_.size() / 4)) + 1),
          winners_((scores_.size() - 1) / group_size_ + 1, {0, kStale}) {}

    double score(Index player) const { return scores_[player]; }
    void add(Index player, double amount) {
        scores_[player] += amount;
        winners_[player / group_size_].second = kStale;
    }

    Index winner() {
        const Entry* best = winners_.data();
        for (std::size_t group = 0; group < winners_.size(); ++group) {
            Entry& own = winners_[group];
            if (own.second == kStale) {
                const auto begin = scores_.begin() + static_cast<Index>(group) * group_size_;
                const auto end = group + 1 == winners_.size() ? scores_.end() : begin + group_size_;
                const auto least = std::min_element(begin, end);
                own = {*least, static_cast<Index>(least - scores_.begin())};
            }
            if (own.first < best->first) best = &own;
        }
        return best->second;
    }

  private:
    using Entry = std::pair<double, Index>;
    static constexpr Index kStale = -1;

    std::vector<double> scores_;
    Index group_size_;
    std::vector<Entry> winners_;
};

}  // namespace poset
