#include "convex/best_first_tree.hpp"

#include <algorithm>
#include <cmath>

#include "convex/constants.hpp"

namespace poset {
namespace {

void widen(Range& range, Range other) {
    range = {std::min(range.low, other.low), std::max(range.high, other.high)};
}

}  // namespace

void BestFirstTree::run(Node root, double trial_work, Budget& budget) {
    root_ = root;
    add(std::move(root), 0);
    try {
        search(trial_work, budget);
    } catch (const OutOfTime&) {
        conclude();
        throw;
    }
    if (std::optional<Node> hull = conclude()) solver_->rule_out_corners(*hull, budget);
}

void BestFirstTree::add(Node node, int depth) {
    const std::pair key(node.least, num_added_++);
    open_.emplace(key, Branch{std::move(node), depth});
}

void BestFirstTree::search(double trial_work, Budget& budget) {
    const double work = budget.left();
    do {
        // The node stays among the open ones until its halves are, since time may run out.
        const auto first = open_.begin();
        Branch& branch = first->second;
        const NodeStatus status = solver_->solve(branch.node, budget);
        if (num_solved_++ == 0) root_ = branch.node;
        if (status == NodeStatus::kClosed) {
            closed_share_ += std::ldexp(1, -branch.depth);
        } else if (status == NodeStatus::kFailed || !split(branch)) {
            return;
        }
        open_.erase(first);
        const double done = work - budget.left();
        if (!open_.empty() && done > trial_work && !is_promising(done, budget.left())) return;
    } while (!open_.empty() && !budget.is_spent() &&
             open_.size() * root_.box.size() < kMostOpenRanges);
}

// Branches on the coordinate whose weaker child has the best estimated bound, which rises by the
// squared distance from the centre over the variance. Returns false if only slacks are left.
bool BestFirstTree::split(const Branch& branch) {
    const Node& node = branch.node;
    Index best = -1;
    double best_rise = 0;
    double last_below = 0;
    for (Index k = 0; k < static_cast<Index>(node.box.size()); ++k) {
        const Range range = node.box[k];
        if (range.width() == 0 || quadratic_->coordinates()[k].is_slack) continue;
        const double centre =
            node.centre[k] > range.low ? std::min(node.centre[k], range.high) : range.low;
        const double below = std::min(std::floor(centre), range.high - 1);
        const double distance = std::min(centre - below, below + 1 - centre);
        const double rise = distance * distance / node.variances[k];
        if (best >= 0 && !(rise > best_rise)) continue;
        best = k;
        best_rise = rise;
        last_below = below;
    }
    if (best < 0) return false;
    const Range whole = node.box[best];
    for (const Range range : {Range{whole.low, last_below}, Range{last_below + 1, whole.high}}) {
        Node half = node;
        half.restrict(best, range);
        add(std::move(half), branch.depth + 1);
    }
    return true;
}

// Tree-size estimation, in two ways: from the share of the tree that is closed, and from the gap,
// which falls by about the same amount each time the number of nodes doubles.
bool BestFirstTree::is_promising(double work_done, double work_left) const {
    const double reach = kForecastAllowance * (work_done + work_left) / work_done;
    if (num_solved_ < kFewestNodesForForecast || closed_share_ * reach >= 1) return true;
    const double cutoff = search_->cutoff();
    const double gap = (cutoff - open_.begin()->first.first) / (cutoff - root_.least);
    const double fall_per_doubling = (1 - gap) / std::log2(static_cast<double>(num_solved_));
    return gap - fall_per_doubling * std::log2(reach) <= kGapAtClosing;
}

// Passes the bound and the fixings on. Returns the hull of all wanted states, if there are any.
std::optional<Node> BestFirstTree::conclude() {
    const std::vector<Coordinate>& coordinates = quadratic_->coordinates();
    const double cutoff = search_->cutoff();
    Box box(coordinates.size(), {Magnitudes::kInfinity, -Magnitudes::kInfinity});
    double least = std::min(cutoff, search_->least().energy.below());
    for (const auto& [key, branch] : open_) {
        if (branch.node.least > cutoff) continue;
        least = std::min(least, branch.node.least);
        for (std::size_t k = 0; k < box.size(); ++k) widen(box[k], branch.node.box[k]);
    }
    for (const Point& point : solver_->survivors()) {
        for (std::size_t k = 0; k < box.size(); ++k) {
            widen(box[k],
                  coordinates[k].is_slack ? coordinates[k].range : Range{point[k], point[k]});
        }
    }
    if (box[0].width() < 0) {
        search_->close();
        return std::nullopt;
    }

    search_->apply({least, std::vector<double>(search_->problem().num_variables())});
    Node hull = root_;
    for (std::size_t k = 0; k < box.size(); ++k) {
        hull.restrict(static_cast<Index>(k), box[k]);
        for (const auto [bit, value] : coordinates[k].decisions(box[k])) {
            search_->rule_out({bit, !value});
        }
    }
    return hull;
}

}  // namespace poset
