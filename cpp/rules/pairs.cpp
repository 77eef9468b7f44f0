#include "pairs.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "../trials.hpp"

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
      changes_(model.num_variables()),
      is_due_(model.num_variables()) {}

bool PairRule::has_work() {
    if (model_->num_live_couplings() == 0) return false;
    if (!swept_) return true;
    read_log();
    return !due_.empty() || !waiting_.empty();
}

void PairRule::read_log() {
    for (const Span<Pair> log = model_->log(); log_position_ < log.size(); ++log_position_) {
        for (const Index variable : {log[log_position_].first, log[log_position_].second}) {
            if (is_due_[variable] != 0 || model_->degree(variable) == 0) continue;
            if (++changes_[variable] * kCouplingsPerChange >= model_->degree(variable)) {
                is_due_[variable] = 1;
                due_.push_back(variable);
            } else if (changes_[variable] == 1) {
                waiting_.push_back(variable);
            }
        }
    }
}

std::vector<Index> PairRule::take_due_variables() {
    read_log();
    if (due_.empty()) {
        for (const Index variable : std::exchange(waiting_, {})) {
            if (changes_[variable] == 0 || is_due_[variable] != 0) continue;
            is_due_[variable] = 1;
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
            const bool from_this_end = (other < own) | (is_due_[other] == 0);
            enqueue(entry.edge, std::max(own, other), std::min(own, other), entry.bias,
                    from_this_end, queue);
        },
        exchange_);
    for (const Index variable : due) {
        is_due_[variable] = 0;
        changes_[variable] = 0;
    }
    return findings;
}

}  // namespace poset
