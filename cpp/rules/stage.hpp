// The model as the rules see it. They read it and propose; the stage applies and keeps account.
//
// Within a stage couplings are only deleted. A rule that rewrites the model ends the stage and
// begins the next. Variables keep their positions throughout: one that is decided or replaced
// stays in every later model, fixed and without a bias.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/model.hpp"
#include "model/sweep.hpp"
#include "rules/account.hpp"
#include "rules/settings.hpp"

namespace poset {

// A model with the same minimum, each of whose ground states restores to one of the last model.
struct Rewrite {
    Terms terms;       // in the same vartype, sorted, and with no bias on a variable that is gone
    Domain values;     // what this decides or replaces (kReplaced); may be empty
    Postsolve steps;   // for the replaced variables
    double error = 0;  // how far rounding moved any energy, the writing out of the last included
};

class Stage {
  public:
    // Rules run under `timed`. Reading a model may not stop halfway, and runs under `untimed`.
    Stage(const Settings& settings, Execution& timed, Execution& untimed)
        : settings_(&settings), timed_(&timed), untimed_(&untimed) {}

    // Begins a stage on terms that outlive it, or that it takes over. `values` may be empty.
    void begin(const TermsView& terms, Span<Value> values);
    void begin(Terms terms, Span<Value> values);
    void rewrite(Rewrite next);
    // The same, and credits a rule with the difference.
    void rewrite(Rewrite next, Tally& tally);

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
    void spare(Index variable, Value value);
    // Whether that holds of much of what is left. A rewrite would lose their values.
    bool spares_most() const;

    // The stage's first model with its penalties taken out, if they are given or have been read.
    // The couplings of a given model may have been made linear before the stage began.
    const ConstrainedModel* split() const { return split_ ? &*split_ : nullptr; }
    const ConstrainedModel& keep_split(ConstrainedModel split, std::vector<Relation> folded = {});

    // The same with every other square taken out too, or null if it has none. Read on first use.
    const ConstrainedModel* squares();

    // A caller who gives constraints gives them all, whatever squares the objective may hold.
    void take_constraints_as_given() { num_given_ = split()->constraints().size(); }
    bool has_given_constraints() const { return num_given_ && num_rewrites_ == 0; }
    bool is_given(std::size_t square) const {
        return square < (num_rewrites_ == 0 ? num_given_.value_or(0) : 0);
    }
    bool may_be_hard(std::size_t square) const {
        return !has_given_constraints() || is_given(square);
    }

    // The relations by whose penalties the model differs from the stage's first, or its split.
    // Every ground state obeys them.
    std::vector<Relation> open_relations();

    // Takes note of a good state. The values of the variables that are gone do not matter.
    void meet(State state);

    // Each variable's value, kFree or kReplaced.
    Domain outcome() const;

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
    bool is_spared(Index variable, bool value) const {
        return !spared_.empty() && spared_[variable] == (value ? 1 : 0);
    }

    const Settings* settings_;
    Execution* timed_;
    Execution* untimed_;
    Account account_;
    Terms terms_;  // unless they are the caller's
    std::unique_ptr<Model> model_;
    std::optional<ConstrainedModel> split_;
    std::optional<ConstrainedModel> squares_;
    bool has_read_squares_ = false;
    std::optional<std::size_t> num_given_;
    std::size_t num_closed_relations_ = 0;
    Domain spared_;
    std::vector<Index> replaced_;
    std::size_t num_rewrites_ = 0;
    std::size_t earlier_changes_ = 0;
};

}  // namespace poset
