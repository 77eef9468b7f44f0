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

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/model.hpp"
#include "model/sweep.hpp"
#include "stage/account.hpp"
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
};

class Stage {
  public:
    // Rules run under `timed`. Reading a model may not stop halfway, and runs under `untimed`.
    Stage(const Settings& settings, Execution& timed, Execution& untimed)
        : settings_(&settings), timed_(&timed), untimed_(&untimed) {}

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
    Account& account() { return account_; }
    Tally& tally(const std::string& rule) { return account_.tallies[rule]; }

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
    // All rows, which are detected on first use. Null if there are none.
    const RowModel* rows();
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

    // Makes a state one of the first model. The values of the variables that are gone do not
    // matter.
    void restore(State& state);
    // Takes note of a good state, which it restores.
    void meet(State state);

    // For a solved model: makes another optimum of the first model the answer.
    void replace_solution(const State& optimum);

    // Whether a bit has stood for something else since a rewrite of its row.
    bool is_redefined(Index variable) const { return !redefined_.empty() && redefined_[variable]; }
    // Completes the postsolve stack, after the last rule. Returns each variable's value, kFree or
    // kReplaced.
    Domain finish();

    // While one of these lives, changes rest on a model whose energies are off by up to `error`.
    class Approximation {
      public:
        Approximation(Stage& stage, double error)
            : stage_(&stage), error_(error), changes_(stage.changes()) {}
        Approximation(const Approximation&) = delete;
        Approximation& operator=(const Approximation&) = delete;
        ~Approximation() {
            if (stage_->changes() != changes_) stage_->account_.error += error_;
        }

      private:
        Stage* stage_;
        double error_;
        std::size_t changes_;
    };

  private:
    void next_stage(Rewrite next);
    void take_rows(RowModel rows);
    bool is_protected(Index variable, bool value) const {
        return !protected_.empty() && protected_[variable] == (value ? 1 : 0);
    }

    const Settings* settings_;
    Execution* timed_;
    Execution* untimed_;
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
