#include "rules/fix.hpp"

namespace poset {

std::optional<Decision> FixRule::examine(Index variable) const {
    if (model_->values()[variable] != kFree) return std::nullopt;
    for (const bool value : {false, true}) {
        if (model_->floor(variable, !value).value() >= 0) return Decision{variable, value};
    }
    return std::nullopt;
}

std::optional<Decision> FixRule::propose(Execution& execution) {
    const Span<Pair> log = model_->log();
    const auto count = static_cast<std::size_t>(model_->num_variables());
    while (has_work()) {
        if (next_variable_ < model_->num_variables()) {
            execution.checkpoint(next_variable_);
            if (const auto decision = examine(next_variable_++)) return decision;
        } else if (log.size() - log_position_ > count) {
            // Looking at every variable is quicker than reading so much of the log.
            log_position_ = log.size();
            next_variable_ = 0;
        } else {
            execution.checkpoint(log_position_);
            const auto [first, second] = log[log_position_];
            if (const auto decision = examine(first)) return decision;
            ++log_position_;
            if (const auto decision = examine(second)) return decision;
        }
    }
    return std::nullopt;
}

}  // namespace poset
