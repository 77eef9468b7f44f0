#include "rules/stage.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "model/assemble.hpp"
#include "model/energies.hpp"
#include "penalties/squares.hpp"

namespace poset {
namespace {

constexpr Index kFewestForSearch = 32;
constexpr Edge kMostCouplingsReadUnscreened = 2000;

// The terms in binary form, as a model without penalties.
ConstrainedModel as_objective(const TermsView& input, Execution& execution) {
    const double scale = input.scale();
    std::vector<ExactSum> linear;
    for (const double bias : input.linear) linear.emplace_back(scale * bias);
    Terms terms;
    for (Edge edge = 0; edge < input.num_couplings(); ++edge) {
        execution.checkpoint(edge);
        const double bias = input.biases[edge];
        if (bias == 0) continue;
        terms.add_coupling(input.rows[edge], input.columns[edge], scale * scale * bias);
        if (!input.spin) continue;
        linear[input.rows[edge]] += -2 * bias;
        linear[input.columns[edge]] += -2 * bias;
    }
    double noise = 0;
    for (const ExactSum& bias : linear) terms.linear.push_back(bias.round(noise));
    terms.offset =
        input.spin ? exact_energy(input, State(linear.size())).round(noise) : input.offset;
    return {std::move(terms), {}, std::vector<std::uint8_t>(linear.size()), noise, execution};
}

void check_size(Span<Value> values, std::size_t count) {
    if (values.size() != count) throw std::invalid_argument("each variable needs one value");
}

}  // namespace

void Stage::begin(const TermsView& terms, Span<Value> values) {
    if (!values.empty()) check_size(values, terms.linear.size());
    // The last model stands until this one is whole.
    auto model = std::make_unique<Model>(terms, *untimed_);
    for (Index variable = 0; !values.empty() && variable < terms.num_variables(); ++variable) {
        if (values[variable] != kFree) model->fix(variable, values[variable] == 1, *untimed_);
    }
    model_ = std::move(model);
}

void Stage::begin(Terms terms, Span<Value> values) {
    begin(terms.view(), values);
    terms_ = std::move(terms);  // which leaves the arrays where they are
}

void Stage::rewrite(Rewrite next) {
    Domain values(model_->values().begin(), model_->values().end());
    for (std::size_t variable = 0; variable < next.values.size(); ++variable) {
        if (values[variable] != kFree) continue;
        values[variable] = next.values[variable];
        if (values[variable] == kReplaced) replaced_.push_back(static_cast<Index>(variable));
    }
    list_relations(*model_, account_.relations, *untimed_);
    num_closed_relations_ = account_.relations.size();
    account_.postsolve.insert(account_.postsolve.end(), next.steps.begin(), next.steps.end());
    account_.error += next.error;
    earlier_changes_ = changes() + 1;
    ++num_rewrites_;
    split_.reset();
    squares_.reset();
    has_read_squares_ = false;
    spared_.clear();
    begin(std::move(next.terms), values);
}

void Stage::rewrite(Rewrite next, Tally& tally) {
    const auto couplings = static_cast<std::int64_t>(model_->num_live_couplings());
    const auto fixed = static_cast<std::int64_t>(model_->num_fixed());
    rewrite(std::move(next));
    tally.couplings += couplings - static_cast<std::int64_t>(model_->num_live_couplings());
    tally.variables += static_cast<std::int64_t>(model_->num_fixed()) - fixed;
}

std::size_t Stage::changes() const {
    return earlier_changes_ + model_->log().size() + model_->num_fixed();
}

bool Stage::may_search() const {
    return settings_->effort > (model_->num_variables() < kFewestForSearch ? 1 : 0) &&
           model_->num_live_couplings() > 0;
}

bool Stage::fix(Decision decision, Tally& tally) {
    if (is_spared(decision.variable, !decision.value)) return false;
    const Index degree = model_->degree(decision.variable);
    model_->fix(decision.variable, decision.value, *untimed_);
    tally.couplings += degree;
    ++tally.variables;
    return true;
}

void Stage::fix_all(Span<Value> values, Tally& tally) {
    check_size(values, model_->values().size());
    for (Index variable = 0; variable < model_->num_variables(); ++variable) {
        if (values[variable] == kFree || model_->values()[variable] != kFree) continue;
        timed_->checkpoint();
        fix({variable, values[variable] != 0}, tally);
    }
}

void Stage::linearize(Exclusion exclusion, Tally& tally) {
    const TermsView& terms = model_->terms();
    if (!spared_.empty() && is_spared(terms.rows[exclusion.edge], exclusion.corner.row) &&
        is_spared(terms.columns[exclusion.edge], exclusion.corner.column)) {
        return;
    }
    model_->linearize(exclusion);
    ++tally.couplings;
}

void Stage::linearize_all(const Findings<Exclusion>& findings, Tally& positive, Tally& negative) {
    for (const auto& found : findings) {
        if (findings.size() > 1) timed_->checkpoint();
        for (const Exclusion exclusion : found) {
            linearize(exclusion,
                      exclusion.corner.row == exclusion.corner.column ? negative : positive);
        }
    }
}

void Stage::spare(Index variable, Value value) {
    if (spared_.empty() && value == kFree) return;
    spared_.resize(model_->num_variables(), kFree);
    spared_[variable] = value;
}

bool Stage::spares_most() const {
    if (!split_ || spared_.empty()) return false;
    std::vector<bool> counts(spared_.size());
    for (const Constraint& square : split_->constraints()) {
        // A max-cut's cliques pass for inequalities too, but only for those with unit weights.
        const auto is_unit = [](const Weight& weight) { return std::abs(weight.value) == 1; };
        if (!has_given_constraints() &&
            std::all_of(square.weights.begin(), square.weights.end(), is_unit))
            continue;
        for (const auto [variable, weight] : square.weights) {
            counts[variable] = spared_[variable] != kFree && model_->values()[variable] == kFree;
        }
    }
    const auto count = static_cast<std::size_t>(std::count(counts.begin(), counts.end(), true));
    return 2 * count > model_->num_coupled_variables();
}

const ConstrainedModel* Stage::squares() {
    if (has_read_squares_) return squares_ ? &*squares_ : nullptr;
    const bool is_small = model_->terms().num_couplings() <= kMostCouplingsReadUnscreened;
    if (split_ && settings_->has_integers) {
        if (!split_->constraints().empty()) squares_ = split_;
    } else if (split_ || is_small || shows_squares(*model_)) {
        ConstrainedModel read = split_
                                    ? read_squares(*split_, *timed_)
                                    : read_squares(as_objective(model_->terms(), *timed_), *timed_);
        const std::vector<Constraint>& all = read.constraints();
        // A later stage has the same penalties again, or what rewriting has made of them.
        const std::size_t counted = num_rewrites_ > 0 ? all.size()
                                    : split_          ? split_->constraints().size()
                                                      : 0;
        for (std::size_t k = counted; k < all.size(); ++k) account_.penalties.include(all[k]);
        if (!all.empty()) squares_.emplace(std::move(read));
    }
    has_read_squares_ = true;
    return squares_ ? &*squares_ : nullptr;
}

const ConstrainedModel& Stage::keep_split(ConstrainedModel split, std::vector<Relation> folded) {
    if (!folded.empty()) account_.relations = std::move(folded);
    for (const Constraint& penalty : split.constraints()) account_.penalties.include(penalty);
    return split_.emplace(std::move(split));
}

std::vector<Relation> Stage::open_relations() {
    const auto closed = static_cast<std::ptrdiff_t>(num_closed_relations_);
    std::vector<Relation> relations(account_.relations.begin() + closed, account_.relations.end());
    list_relations(*model_, relations, *timed_);
    return relations;
}

void Stage::meet(State state) {
    check_size(state, model_->values().size());
    for (std::size_t variable = 0; variable < state.size(); ++variable) {
        if (model_->values()[variable] != kFree) state[variable] = model_->values()[variable];
    }
    replay(account_.postsolve, state.data(), 1, state.size(), *untimed_);
    account_.states.push_back(std::move(state));
}

Domain Stage::outcome() const {
    Domain values(model_->values().begin(), model_->values().end());
    for (const Index variable : replaced_) values[variable] = kReplaced;
    return values;
}

}  // namespace poset
