#include "rules/pairs.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "dominance/constants.hpp"
#include "dominance/trials.hpp"
#include "model/sweep.hpp"

namespace poset {
namespace {

Exclusion to_exclusion(const Trial& trial, Corner corner) { return {trial.edge, corner}; }
using Queue = TrialQueue<Exclusion, to_exclusion>;

// Tests all pairs once, and from then on only those of variables that have lost couplings.
class PairSweep {
  public:
    PairSweep(Model& model, bool positive, bool negative);

    // Whether any pair has changed since it was last tested.
    bool has_work();

    Findings<Exclusion> propose(Execution& execution);

  private:
    enum class State : std::uint8_t { kTested, kWaiting, kDue };

    void read_log();
    void update_state(Index variable);
    void defer_all_but_nearly_fixed();
    std::vector<Index> take_due_variables();

    Model* model_;
    bool positive_;
    bool negative_;
    ExchangeTest exchange_;
    bool swept_ = false;
    std::size_t log_position_ = 0;
    std::size_t num_fixed_ = 0;          // before the last sweep
    std::vector<Index> tested_degrees_;  // when the variable's pairs were last tested
    std::vector<State> states_;
    std::vector<Index> due_;
    std::vector<Index> waiting_;  // changed, though too little yet; may hold stale entries
};

PairSweep::PairSweep(Model& model, bool positive, bool negative)
    : model_(&model),
      positive_(positive),
      negative_(negative),
      exchange_(model),
      tested_degrees_(model.num_variables()),
      states_(model.num_variables(), State::kTested) {}

bool PairSweep::has_work() {
    if (model_->num_live_couplings() == 0) return false;
    if (!swept_) return true;
    read_log();
    return !due_.empty() || !waiting_.empty();
}

void PairSweep::read_log() {
    const Span<Pair> log = model_->log();
    if (log.size() - log_position_ > states_.size()) {
        // Looking at every variable is quicker than reading so much of the log.
        for (Index variable = 0; variable < model_->num_variables(); ++variable)
            update_state(variable);
        log_position_ = log.size();
    }
    for (; log_position_ < log.size(); ++log_position_) {
        update_state(log[log_position_].first);
        update_state(log[log_position_].second);
    }
}

void PairSweep::update_state(Index variable) {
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

// Tests first the variables that are nearest to being fixed. Fixing them deletes couplings of the
// others, which then need no test.
void PairSweep::defer_all_but_nearly_fixed() {
    const auto floor = [&](Index variable) {
        return std::max(model_->floor(variable, false).value(),
                        model_->floor(variable, true).value());
    };
    const auto rest = due_.begin() + static_cast<std::ptrdiff_t>(due_.size() / kVariablesPerTested);
    std::nth_element(due_.begin(), rest, due_.end(), [&](Index a, Index b) {
        return std::pair(floor(a), a) > std::pair(floor(b), b);
    });
    for (auto variable = rest; variable != due_.end(); ++variable) {
        states_[*variable] = State::kWaiting;
        waiting_.push_back(*variable);
    }
    due_.erase(rest, due_.end());
}

std::vector<Index> PairSweep::take_due_variables() {
    read_log();
    if (due_.empty()) {
        for (const Index variable : std::exchange(waiting_, {})) {
            if (states_[variable] != State::kWaiting) continue;
            states_[variable] = State::kDue;
            due_.push_back(variable);
        }
    }
    const bool has_fixed_more =
        std::exchange(num_fixed_, model_->num_fixed()) < model_->num_fixed();
    if (has_fixed_more && exchange_.is_dense() && due_.size() >= kFewestToDefer)
        defer_all_but_nearly_fixed();
    std::sort(due_.begin(), due_.end());
    return std::exchange(due_, {});
}

Findings<Exclusion> PairSweep::propose(Execution& execution) {
    exchange_.refresh(execution);
    const auto enqueue = [fates = model_->fates(), signs = std::array{positive_, negative_}](
                             Edge edge, Index i, Index j, double bias, bool wanted, Queue& queue) {
        const bool mirrored = bias < 0;
        const bool is_live = fates[edge] == 0;
        const bool has_sign = signs[mirrored];
        queue.add({i, j, edge, mirrored, bias}, wanted & is_live & has_sign);
    };
    if (!std::exchange(swept_, true)) {
        log_position_ = model_->log().size();
        for (Index variable = 0; variable < model_->num_variables(); ++variable) {
            tested_degrees_[variable] = model_->degree(variable);
        }
        return sweep_couplings<Queue>(
            *model_, exchange_.is_dense(), execution,
            [enqueue, biases = model_->terms().biases](Edge edge, Index i, Index j, Queue& queue) {
                enqueue(edge, i, j, biases[edge], true, queue);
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

class PairRule : public Rule {
  public:
    explicit PairRule(Stage& stage) : stage_(&stage) {}

    void begin_stage() override { sweep_.reset(); }
    bool has_work() override { return sweep().has_work(); }
    void step() override {
        stage_->linearize_all(sweep().propose(stage_->execution()), stage_->tally("order"),
                              stage_->tally("signed"));
    }

  private:
    PairSweep& sweep() {
        if (sweep_) return *sweep_;
        const Settings& settings = stage_->settings();
        return sweep_.emplace(stage_->model(), settings.is_on("order"), settings.is_on("signed"));
    }

    Stage* stage_;
    std::optional<PairSweep> sweep_;
};

}  // namespace

std::unique_ptr<Rule> make_pair_rule(Stage& stage) { return std::make_unique<PairRule>(stage); }

}  // namespace poset
