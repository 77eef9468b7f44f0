#include "graph/max_flow.hpp"

#include <algorithm>
#include <numeric>

#include "graph/constants.hpp"
#include "support/assert.hpp"

namespace poset {

FlowNetwork::FlowNetwork(Index num_nodes, Span<FlowEdge> edges, Budget& budget,
                         Execution& execution)
    : budget_(&budget),
      execution_(&execution),
      starts_(num_nodes + 1),
      arcs_(2 * edges.size()),
      labels_(num_nodes) {
    for (const FlowEdge& edge : edges) {
        ++starts_[edge.first + 1];
        ++starts_[edge.second + 1];
    }
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    next_ = starts_;
    edge_arcs_.reserve(edges.size());
    for (const FlowEdge& edge : edges) {
        execution.checkpoint(steps_++);
        budget.spend(kWorkPerFlowEdge);
        const Edge there = next_[edge.first]++;
        const Edge back = next_[edge.second]++;
        arcs_[there] = {edge.second, back, edge.capacity};
        arcs_[back] = {edge.first, there, edge.capacity};
        edge_arcs_.push_back(there);
    }
}

void FlowNetwork::make_unlimited(std::size_t edge) {
    POSET_ASSERT(pushed_.empty());
    ResidualArc& arc = arcs_[edge_arcs_[edge]];
    arc.residual = arcs_[arc.twin].residual = unlimited();
}

void FlowNetwork::move(Edge arc, FixedPoint amount) {
    arcs_[arc].residual -= amount;
    arcs_[arcs_[arc].twin].residual += amount;
}

void FlowNetwork::undo() {
    for (const Push& push : pushed_) move(push.arc, -push.amount);
    pushed_.clear();
}

void FlowNetwork::count_step(std::size_t num_arcs) {
    execution_->checkpoint(steps_++);
    if (num_arcs > kArcsPerCheckpoint) execution_->checkpoint();
    budget_->spend(kWorkPerFlowNode + kWorkPerScannedArc * static_cast<double>(num_arcs));
}

void FlowNetwork::label(Side& side, Index node, Index mark) {
    labels_[node] = mark;
    next_[node] = starts_[node];
    side.nodes.push_back(node);
    side.layer_size += starts_[node + 1] - starts_[node];
}

// Adds a layer, unless the outermost one already touches the other side.
bool FlowNetwork::grow(Side& side, Index direction) {
    const std::size_t end = side.nodes.size();
    side.layer_size = 0;
    for (; side.layer < end; ++side.layer) {
        const Span<ResidualArc> outgoing = arcs(side.nodes[side.layer]);
        count_step(outgoing.size());
        for (const ResidualArc& arc : outgoing) {
            const Index mark = labels_[arc.to] * direction;
            if (mark > 0 || (direction > 0 ? arc : arcs_[arc.twin]).residual.is_zero()) {
                continue;
            }
            if (mark < 0) return false;
            label(side, arc.to, side.label + direction);
        }
    }
    side.label += direction;
    return true;
}

bool FlowNetwork::build_level_graph(Index source, Index sink) {
    for (Side* side : {&ahead_, &behind_}) {
        for (const Index node : side->nodes) labels_[node] = 0;
        side->nodes.clear();
        side->layer = side->layer_size = 0;
    }
    ahead_.label = 1;
    behind_.label = -1;
    label(ahead_, source, 1);
    label(behind_, sink, -1);
    while (ahead_.layer < ahead_.nodes.size() && behind_.layer < behind_.nodes.size()) {
        const bool forward = ahead_.layer_size <= behind_.layer_size;
        if (!(forward ? grow(ahead_, 1) : grow(behind_, -1))) return true;
    }
    return false;
}

// Saturates the path, and retreats to just before its first saturated arc.
FixedPoint FlowNetwork::augment_path() {
    budget_->spend(kWorkPerFlowNode * static_cast<double>(path_.size()));
    const auto narrowest = std::min_element(path_.begin(), path_.end(), [&](Edge a, Edge b) {
        return arcs_[a].residual < arcs_[b].residual;
    });
    const FixedPoint amount = arcs_[*narrowest].residual;
    for (const Edge arc : path_) {
        move(arc, amount);
        POSET_ASSERT(amount.is_positive() && !arcs_[arc].residual.is_negative());
        pushed_.push_back({arc, amount});
    }
    path_.erase(narrowest, path_.end());
    return amount;
}

FixedPoint FlowNetwork::blocking_flow(Index source, Index sink, FixedPoint enough) {
    FixedPoint flow;
    path_.clear();
    while (flow <= enough && !budget_->is_spent()) {
        const Index node = path_.empty() ? source : arcs_[path_.back()].to;
        if (node == sink) {
            flow += augment_path();
            continue;
        }
        const Index wanted = labels_[node] == ahead_.label ? behind_.label : labels_[node] + 1;
        const Edge end = starts_[node + 1];
        Edge next = next_[node];
        while (next < end &&
               (labels_[arcs_[next].to] != wanted || arcs_[next].residual.is_zero())) {
            ++next;
        }
        count_step(next - next_[node]);
        next_[node] = next;
        if (next < end) {
            path_.push_back(next);
        } else if (path_.empty()) {
            break;
        } else {
            labels_[node] = 0;
            path_.pop_back();
        }
    }
    return flow;
}

std::optional<FixedPoint> FlowNetwork::push(Index source, Index sink, FixedPoint enough) {
    FixedPoint flow;
    while (flow <= enough && build_level_graph(source, sink)) {
        if (budget_->is_spent()) return std::nullopt;
        flow += blocking_flow(source, sink, enough - flow);
    }
    return flow;
}

}  // namespace poset
