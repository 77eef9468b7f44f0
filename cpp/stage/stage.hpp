// The model as the rules see it. They read it and propose; the stage applies and keeps account.
//
// Within a stage couplings are only deleted. A rule that rewrites the model ends the stage and
// begins the next. Variables keep their positions throughout: one that is decided or replaced
// stays in every later model, fixed and without a bias.
//
// The model proper is the objective plus rows, given or detected once. The stage's `Model` is that
// with the penalties multiplied out and those of the open relations added. A rule that changes rows
// has it written anew, and the rows live on. A rule that rewrites the couplings themselves encodes
// the rows for good, so it comes after all that use them.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/model.hpp"
#include "model/presolved.hpp"
#include "model/sweep.hpp"
#include "stage/account.hpp"
#include "stage/known_optimum.hpp"
#include "stage/settings.hpp"

namespace poset {

// A model with the same minimum, each of whose ground states restores to one of the last model.
struct Rewrite {
    Terms terms;       // in the same vartype, sorted, and with no bias on a variable that is gone
    Domain values;     // what this decides or replaces (kReplaced); may be empty
    Postsolve steps;   // for the replaced variables
    double error = 0;  // how far rounding moved any energy, the writing out of the last included
};

// Other rows for the same model: each ground state restores to one of the last, at the same
// minimum.
struct RowRewrite {
    RowModel rows;
    // The slack bits of the rows that changed, which the steps refill. Those that no new row uses
    // are gone, and the others stand for something else from now on.
    std::vector<Index> old_slack;
    Postsolve steps;
    double most_couplings = Magnitudes::kInfinity;  // with more, it is not wanted
    std::size_t num_rescaled = 0;                   // rows with another strength or price
};

class Stage {
  public:
    // Rules run under `timed`. Reading a model may not stop halfway, and runs under `untimed`.
    Stage(const Settings& settings, Execution& timed, Execution& untimed)
        : settings_(&settings),
          timed_(&timed),
          untimed_(&untimed),
          known_(settings.known_optimum) {}

    // Begins a stage on terms that outlive it, or that it takes over. `values` may be empty.
    void begin(const TermsView& terms, Span<Value> values);
    void begin(Terms terms, Span<Value> values);
    // Begins the first stage of a model whose rows are given, on their expansion.
    void begin(Terms terms, Span<Value> values, std::shared_ptr<const RowModel> rows,
               std::vector<Relation> folded);
    void rewrite(Rewrite next);
    // Credits a rule with the difference. Declines, and returns false, if that would bring rounding
    // into a model that has none, or leave too many couplings.
    bool rewrite(RowRewrite next, Tally& tally);

    bool has_begun() const { return model_ != nullptr; }
    Model& model() { return *model_; }
    const Settings& settings() const { return *settings_; }
    Execution& execution() { return *timed_; }
    const Account& account() const { return account_; }
    Tally& tally(const std::string& rule) { return account_.report.tallies[rule]; }

    // What a rule has proven besides its changes, or what they have cost.
    void add_error(double error) { account_.error += error; }
    void raise_lower(double lower) { account_.lower = std::max(account_.lower, lower); }
    // The first verdict stands, and none counts once the rows no longer stem from the caller's.
    void judge_optimum(bool is_feasible);

    std::size_t num_rewrites() const { return num_rewrites_; }
    // Grows with every change to the model.
    std::size_t changes() const;
    bool is_solved() const { return model_->num_fixed() == model_->values().size(); }

    // Whether the searching rules may run: on tiny models they would take most of the time.
    bool may_search() const;

    // These decline whatever would rule out the spared state.
    bool fix(Decision decision, Tally& tally);
    void fix_all(Span<Value> values, Tally& tally);
    void linearize(Exclusion exclusion, Tally& tally);
    void linearize_all(const Findings<Exclusion>& findings, Tally& positive, Tally& negative);

    // Keeps a value for the rest of the stage. Under a weak penalty the optimum is infeasible, and
    // dominance would otherwise remove the best feasible state from what a sampler can return.
    // kFree lifts that again.
    void protect(Index variable, Value value);
    // Whether that holds of much of what is left. A rewrite would lose their values.
    bool protects_most() const;

    // Certifies the inequalities alone, which is quick. Returns them if this is the first look at a
    // BQM.
    const RowModel* detect_inequalities();
    // Looks for all other rows, unless that has been done since the couplings were last rewritten.
    void detect_rows();
    // Those that were given or have been detected, or null.
    const RowModel* rows() const { return rows_ && !rows_->rows().empty() ? rows_.get() : nullptr; }
    // The rows of the caller's model as far as they are known, before any rule changed them.
    const std::shared_ptr<const RowModel>& first_rows() const { return first_rows_; }
    // Whether all of those are known, be there none.
    bool knows_first_rows() const { return has_given_rows_ || knows_first_rows_; }
    bool has_given_rows() const { return has_given_rows_; }
    // Whether the rows stem from the caller's. After a rewrite of the couplings, squares that are
    // detected only serve the bounds.
    bool has_callers_rows() const { return !is_encoded_for_good_; }

    // The relations by whose penalties the model differs from its rows, or its first terms.
    // Every ground state obeys them.
    std::vector<Relation> open_relations();

    // Takes note of the caller's best state, which is one of the first model.
    void start_from(State state) { account_.states.push_back(std::move(state)); }
    // Takes note of a good state of this model. The values of the variables that are gone do not
    // matter.
    void meet(State state);

    // After the last rule: what they have left of `input`, on which the stage began.
    Presolved finish(Input input);

    // While one of these lives, changes rest on a model whose energies are off by up to `error`.
    class Approximation {
      public:
        Approximation(Stage& stage, double error)
            : stage_(&stage), error_(error), changes_(stage.changes()) {}
        Approximation(const Approximation&) = delete;
        Approximation& operator=(const Approximation&) = delete;
        ~Approximation() {
            if (stage_->changes() != changes_) stage_->add_error(error_);
        }

      private:
        Stage* stage_;
        double error_;
        std::size_t changes_;
    };

  private:
    void next_stage(Rewrite next);
    void take_rows(RowModel rows);
    // Whether a bit has stood for something else since a rewrite of its row.
    bool is_redefined(Index variable) const { return !redefined_.empty() && redefined_[variable]; }
    Domain final_values();
    std::vector<Relation> final_relations();
    bool is_protected(Index variable, bool value) const {
        return !protected_.empty() && protected_[variable] == (value ? 1 : 0);
    }

    const Settings* settings_;
    Execution* timed_;
    Execution* untimed_;
    KnownOptimum known_;
    Account account_;
    Terms terms_;  // unless they are the caller's
    std::unique_ptr<Model> model_;
    std::shared_ptr<const RowModel> rows_;
    std::shared_ptr<const RowModel> first_rows_;
    bool has_given_rows_ = false;
    bool has_detected_all_ = false;
    bool knows_first_rows_ = false;
    bool is_encoded_for_good_ = false;
    std::size_t num_closed_relations_ = 0;
    Domain protected_;
    std::vector<Index> replaced_;
    std::vector<bool> redefined_;
    std::size_t num_rewrites_ = 0;
    std::size_t earlier_changes_ = 0;
};

}  // namespace poset
