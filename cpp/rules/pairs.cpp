#include "rules/pairs.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "pairs/trials.hpp"

namespace poset {
namespace {

// A variable's pairs are tested again once it has lost this share of its couplings, or when
// nothing else is due. A hub beside a long cascade is thus not scanned at every step.
constexpr std::int64_t kCouplingsPerChange = 64;

Exclusion to_exclusion(const Trial& trial, Corner corner) { return {trial.edge, corner}; }
using Queue = TrialQueue<Exclusion, to_exclusion>;

}  // namespace

PairRule::PairRule(Model& model, bool positive, bool negative)
    : model_(&model),
      positive_(positive),
      negative_(negative),
      exchange_(model),
      tested_degrees_(model.num_variables()),
      states_(model.num_variables(), State::kTested) {}

bool PairRule::has_work() {
    if (model_->num_live_couplings() == 0) return false;
    if (!swept_) return true;
    read_log();
    return !due_.empty() || !waiting_.empty();
}

void PairRule::read_log() {
    const Span<Pair> log = model_->log();
    if (log.size() - log_position_ > states_.size()) {
        // Looking at every variable is quicker than reading so much of the log.
        for (Index variable = 0; variable < model_->num_variables(); ++variable) note(variable);
        log_position_ = log.size();
    }
    for (; log_position_ < log.size(); ++log_position_) {
        note(log[log_position_].first);
        note(log[log_position_].second);
    }
}

void PairRule::note(Index variable) {
    const Index degree = model_->degree(variable);
    const Index lost = tested_degrees_[variable] - degree;
    if (states_[variable] == State::kDue || degree == 0 || lost == 0) return;
    if (lost * kCouplingsPerChange >= degree) {
        states_[variable] = State::kDue;
        due_.push_back(variable);
    } else if (states_[variable] == State::kTested) {
        states_[variable] = State::kWaiting;
        waiting_.push_back(variable);
    }
}

std::vector<Index> PairRule::take_due_variables() {
    read_log();
    if (due_.empty()) {
        for (const Index variable : std::exchange(waiting_, {})) {
            if (states_[variable] != State::kWaiting) continue;
            states_[variable] = State::kDue;
            due_.push_back(variable);
        }
    }
    std::sort(due_.begin(), due_.end());
    return std::exchange(due_, {});
}

Findings<Exclusion> PairRule::propose(Execution& execution) {
    exchange_.refresh(execution);
    const auto enqueue = [fates = model_->fates(), signs = std::array{positive_, negative_}](
                             Edge edge, Index row, Index column, double bias, bool wanted,
                             Queue& queue) {
        const bool mirrored = bias < 0;
        queue.add({row, column, edge, mirrored, bias},
                  wanted & (fates[edge] == 0) & signs[mirrored]);
    };
    if (!std::exchange(swept_, true)) {
        log_position_ = model_->log().size();
        for (Index variable = 0; variable < model_->num_variables(); ++variable) {
            tested_degrees_[variable] = model_->degree(variable);
        }
        return sweep_couplings<Queue>(
            *model_, exchange_.is_dense(), execution,
            [enqueue, biases = model_->terms().biases](Edge edge, Index row, Index column,
                                                       Queue& queue) {
                enqueue(edge, row, column, biases[edge], true, queue);
            },
            exchange_);
    }
    const std::vector<Index> due = take_due_variables();
    const Adjacency& adjacency = model_->adjacency(execution);
    std::size_t entries = 0;
    for (const Index variable : due) entries += adjacency[variable].size();
    auto findings = sweep_rows<Queue>(
        due.size(), entries, exchange_.is_dense(), execution,
        [&](std::size_t position) { return adjacency[due[position]]; },
        [](const Neighbor& entry) { return entry.variable; },
        [&](std::size_t position, const Neighbor& entry, Queue& queue) {
            const Index own = due[position];
            const Index other = entry.variable;
            const bool from_this_end = (other < own) | (states_[other] != State::kDue);
            enqueue(entry.edge, std::max(own, other), std::min(own, other), entry.bias,
                    from_this_end, queue);
        },
        exchange_);
    for (const Index variable : due) {
        states_[variable] = State::kTested;
        tested_degrees_[variable] = model_->degree(variable);
    }
    return findings;
}

}  // namespace poset
