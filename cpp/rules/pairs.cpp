#include "pairs.hpp"

#include <algorithm>
#include <utility>

namespace poset {
namespace {

// A variable's pairs are tested again once it has lost this share of its couplings, or when
// nothing else is due. A hub beside a long cascade is thus not scanned at every step.
constexpr std::int64_t kCouplingsPerChange = 64;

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

void PairRule::test(Edge edge, Index row, Index column, double bias,
                    std::vector<Exclusion>& found) const {
    const bool mirrored = bias < 0;
    if (!model_->is_live(edge) || !(mirrored ? negative_ : positive_)) return;
    if (const auto corner = corner_to_exclude(exchange_(row, column, mirrored, bias), mirrored)) {
        found.push_back({edge, *corner});
    }
}

Findings<Exclusion> PairRule::propose(Execution& execution) {
    exchange_.refresh(execution);
    if (!std::exchange(swept_, true)) {
        log_position_ = model_->log().size();
        const Span<double> biases = model_->terms().biases;
        return sweep_couplings<Exclusion>(
            *model_, exchange_.is_dense(), execution,
            [&](Edge edge, Index row, Index column, std::vector<Exclusion>& found) {
                test(edge, row, column, biases[edge], found);
            });
    }
    const std::vector<Index> due = take_due_variables();
    const Adjacency& adjacency = model_->adjacency(execution);
    std::size_t entries = 0;
    for (const Index variable : due) entries += adjacency[variable].size();
    auto findings = sweep_rows<Exclusion>(
        due.size(), entries, exchange_.is_dense(), execution,
        [&](std::size_t position) { return adjacency[due[position]]; },
        [](const Neighbor& entry) { return entry.variable; },
        [&](std::size_t position, const Neighbor& entry, std::vector<Exclusion>& found) {
            const Index own = due[position];
            const Index other = entry.variable;
            if (other > own && is_due_[other] != 0) return;  // tested from the other end
            test(entry.edge, std::max(own, other), std::min(own, other), entry.bias, found);
        });
    for (const Index variable : due) {
        is_due_[variable] = 0;
        changes_[variable] = 0;
    }
    return findings;
}

}  // namespace poset
