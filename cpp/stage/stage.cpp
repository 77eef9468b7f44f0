#include "stage/stage.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "detect/inequalities.hpp"
#include "detect/squares.hpp"
#include "detect/subtraction.hpp"
#include "encode/reencode.hpp"
#include "model/assemble.hpp"
#include "stage/constants.hpp"

namespace poset {
namespace {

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

void Stage::begin(Terms terms, Span<Value> values, std::shared_ptr<const RowModel> rows,
                  std::vector<Relation> folded) {
    for (Index variable = 0; variable < static_cast<Index>(values.size()); ++variable) {
        if (values[variable] != kFree) known_.check(Decision{variable, values[variable] == 1});
    }
    for (const Relation relation : folded) known_.check(relation);
    begin(std::move(terms), values);
    account_.relations = std::move(folded);
    for (const Row& row : rows->rows()) account_.report.penalties.include(row);
    first_rows_ = rows_ = std::move(rows);
    has_given_rows_ = true;
}

void Stage::next_stage(Rewrite next) {
    Domain values(model_->values().begin(), model_->values().end());
    for (std::size_t variable = 0; variable < next.values.size(); ++variable) {
        if (values[variable] != kFree) continue;
        values[variable] = next.values[variable];
        const auto own = static_cast<Index>(variable);
        if (values[own] == kReplaced) replaced_.push_back(own);
        if (values[own] >= 0) known_.check(Decision{own, values[own] == 1});
    }

    account_.postsolve.append(next.steps);
    account_.error += next.error;
    earlier_changes_ = changes() + 1;
    ++num_rewrites_;

    protected_.clear();
    begin(std::move(next.terms), values);
}

void Stage::rewrite(Rewrite next) {
    list_relations(*model_, account_.relations, *untimed_);
    num_closed_relations_ = account_.relations.size();
    rows_.reset();
    has_detected_all_ = false;
    is_encoded_for_good_ = true;
    next_stage(std::move(next));
}

bool Stage::rewrite(RowRewrite next, Tally& tally) {
    std::vector<bool> is_old_slack(model_->values().size());
    for (const Index bit : next.old_slack) is_old_slack[bit] = true;
    std::vector<Relation> relations = open_relations();
    const auto is_void = [&](Relation relation) {
        return is_old_slack[relation.premise / 2] || is_old_slack[relation.conclusion / 2];
    };
    relations.erase(std::remove_if(relations.begin(), relations.end(), is_void), relations.end());
    Reencoding written =
        reencode(next.rows, model_->values(), relations, model_->terms().spin, *timed_);

    if (static_cast<double>(written.terms.biases.size()) > next.most_couplings) return false;
    Magnitudes sizes = measure(written.terms.view(), *timed_);
    sizes.include({&written.terms.offset, 1});
    const bool was_exact = rows_->noise() == 0 && model_->sizes().is_exact(model_->sizes().total);
    if (was_exact && (written.error > 0 || !sizes.is_exact(sizes.total))) return false;

    if (next.num_rescaled > 0) {
        PenaltyAccount& penalties = account_.report.penalties;
        penalties.rescaled = next.num_rescaled;
        penalties.strengths_after = {};
        for (const Row& row : next.rows.rows())
            penalties.strengths_after.include({&row.penalty.strength, 1});
    }
    redefined_.resize(is_old_slack.size());
    for (const Index bit : next.old_slack) {
        redefined_[bit] = true;
        if (next.rows.memberships(bit).empty()) written.values[bit] = kReplaced;
    }
    account_.relations.resize(num_closed_relations_);
    account_.relations.insert(account_.relations.end(), written.relations.begin(),
                              written.relations.end());
    rows_ = std::make_shared<RowModel>(std::move(written.rows));
    tally.couplings += static_cast<std::int64_t>(model_->num_live_couplings());
    tally.variables -= static_cast<std::int64_t>(model_->num_fixed());
    next_stage({std::move(written.terms), std::move(written.values), std::move(next.steps),
                written.error});
    tally.couplings -= static_cast<std::int64_t>(model_->num_live_couplings());
    tally.variables += static_cast<std::int64_t>(model_->num_fixed());
    return true;
}

std::size_t Stage::changes() const {
    return earlier_changes_ + model_->log().size() + model_->num_fixed();
}

bool Stage::may_search() const {
    const bool is_tiny = settings_->is_exact && model_->num_variables() < kFewestForSearch;
    return settings_->effort > (is_tiny ? 1 : 0) && model_->num_live_couplings() > 0;
}

bool Stage::fix(Decision decision, Tally& tally) {
    if (is_protected(decision.variable, !decision.value)) return false;
    known_.check(decision);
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
    if (!protected_.empty() && is_protected(terms.rows[exclusion.edge], exclusion.corner.row) &&
        is_protected(terms.columns[exclusion.edge], exclusion.corner.column)) {
        return;
    }
    if (known_.is_given()) {
        const Edge edge = exclusion.edge;
        known_.check(relation_of(terms.rows[edge], terms.columns[edge], exclusion.corner));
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

void Stage::protect(Index variable, Value value) {
    if (protected_.empty() && value == kFree) return;
    protected_.resize(model_->num_variables(), kFree);
    protected_[variable] = value;
}

bool Stage::protects_most() const {
    if (!rows_ || protected_.empty()) return false;
    std::vector<bool> counts(protected_.size());
    for (const Row& row : rows_->rows()) {
        // A max-cut's cliques pass for rows too, but never for an inequality with other weights.
        const Square& square = row.penalty;
        const auto is_unit = [](const Weight& weight) { return std::abs(weight.value) == 1; };
        const bool is_credible =
            row.kind == Kind::kInequality &&
            !std::all_of(square.weights.begin(), square.weights.end(), is_unit);
        if (row.origin == Origin::kDetected && !is_credible) continue;
        for (const auto [variable, weight] : square.weights) {
            counts[variable] = protected_[variable] != kFree && model_->values()[variable] == kFree;
        }
    }
    const auto count = static_cast<std::size_t>(std::count(counts.begin(), counts.end(), true));
    return 2 * count > model_->num_coupled_variables();
}

// The new rows follow those that the stage has.
void Stage::take_rows(RowModel rows) {
    const std::size_t known = rows_ ? rows_->rows().size() : 0;
    rows_ = std::make_shared<RowModel>(std::move(rows));
    if (is_encoded_for_good_) return;
    for (std::size_t k = known; k < rows_->rows().size(); ++k)
        account_.report.penalties.include(rows_->rows()[k]);
    // A caller who gives constraints gives them all, whatever squares the objective may hold.
    if (!has_given_rows_) first_rows_ = rows_;
}

const RowModel* Stage::detect_inequalities() {
    if (rows_) return nullptr;
    try {
        auto found = subtract_penalties(*model_, find_inequalities(*model_, *timed_), *timed_);
        if (found) take_rows(std::move(*found));
    } catch (const std::overflow_error&) {
        return nullptr;  // penalties too large to take out are declined
    }
    return rows_.get();
}

void Stage::detect_rows() {
    if (has_detected_all_) return;
    const bool may_be_hard = !has_given_rows_ || is_encoded_for_good_;
    if (rows_) {
        if (!settings_->has_integers) take_rows(read_squares(*rows_, may_be_hard, *timed_));
    } else if (model_->terms().num_couplings() <= kMostCouplingsReadUnscreened ||
               shows_squares(*model_)) {
        RowModel found =
            read_squares(without_rows(model_->terms(), 0, *timed_), may_be_hard, *timed_);
        if (!found.rows().empty()) take_rows(std::move(found));
    }
    has_detected_all_ = true;
    knows_first_rows_ = knows_first_rows_ || !is_encoded_for_good_;
}

void Stage::judge_optimum(bool is_feasible) {
    std::optional<bool>& verdict = account_.report.penalties.optimum_is_feasible;
    if (!verdict && has_callers_rows()) verdict = is_feasible;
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
    account_.postsolve.undo(state, *untimed_);
    account_.states.push_back(std::move(state));
}

Domain Stage::final_values() {
    Domain values(model_->values().begin(), model_->values().end());
    for (const Index variable : replaced_) values[variable] = kReplaced;
    // The caller's own value of a redefined bit follows from its row's items, so it is not reported
    // as decided. But the records that are undone before the refill may read the decided value.
    for (Index variable = 0; variable < model_->num_variables(); ++variable) {
        const Value value = values[variable];
        if (!is_redefined(variable) || value == kFree || value == kReplaced) continue;
        account_.postsolve.push(TableRecord(variable, {}, value));
        values[variable] = kReplaced;
    }
    return values;
}

std::vector<Relation> Stage::final_relations() {
    std::vector<Relation> relations = std::move(account_.relations);
    relations.reserve(relations.size() + model_->num_excluded());
    list_relations(*model_, relations, *untimed_);
    const auto is_void = [&](Relation relation) {
        return is_redefined(relation.premise / 2) || is_redefined(relation.conclusion / 2);
    };
    if (!redefined_.empty())
        relations.erase(std::remove_if(relations.begin(), relations.end(), is_void),
                        relations.end());
    return relations;
}

Presolved Stage::finish(Input input) {
    Presolved result;
    result.input = std::move(input);
    result.callers_rows = first_rows_;
    if (is_solved()) meet(State(model_->num_variables()));
    for (State& state : account_.states) {
        untimed_->checkpoint();
        result.incumbent.offer(result.input, std::move(state));
    }
    const bool has_zeros = model_->num_live_couplings() < model_->terms().num_couplings();
    if (changes() > 0 || has_zeros || has_given_rows_)
        result.terms = assemble(*model_, account_.error, *untimed_);
    if (!settings_->is_exact && has_callers_rows() && rows() != nullptr)
        result.rows = std::make_shared<RowModel>(substitute(*rows_, model_->values(), *untimed_));
    result.values = final_values();
    result.relations = final_relations();
    result.postsolve = std::move(account_.postsolve);
    result.lower = is_solved() ? result.incumbent.energy().below() : account_.lower;
    result.error = account_.error;
    result.report = std::move(account_.report);
    return result;
}

}  // namespace poset
