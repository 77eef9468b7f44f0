// What is left of an objective while squares are taken out of it, and the list of those squares.
//
// Its arithmetic is plain, since it only guides the search: subtraction.hpp does the exact work.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <vector>

#include "model/row_model.hpp"

namespace poset {

inline bool by_variable(const Weight& a, const Weight& b) { return a.index < b.index; }

// Why a square is believed to be one that the author wrote.
enum class Evidence : std::uint8_t {
    kSlack,  // it accounts for every bias of a slack bit, and that gives its constant too
    kSize,   // it accounts for more couplings than chance would
    kNone,   // it stays only if it is steep beside what is left in the end
};

// strength * (weights . x + constant)^2. Twice the constant is an integer if the weights are.
struct Candidate {
    std::vector<Weight> weights;  // sorted by variable
    double strength = 0;
    double constant = 0;
    Evidence evidence = Evidence::kNone;

    bool has_whole_weights() const;
    bool has_unit_weights() const;  // all +1
    // Whether the square is, but for an offset, a sum of conflicts or an implication.
    bool is_conflict() const;
    // Negates the weights if they are mostly negative. The constant must be 0.
    void turn_positive();
};

// The couplings are a symmetric sparse matrix.
class Remainder {
  public:
    Remainder(const RowModel& model, Execution& execution);
    // A part that is coupled to nothing else. `places` gives each of its variables' new position.
    Remainder(const Remainder& whole, Span<Index> variables, Span<Index> places);

    Execution& execution() const { return *execution_; }
    Index num_variables() const { return static_cast<Index>(linear_.size()); }
    std::size_t num_entries() const { return columns_.size(); }

    // A coupling that has become zero keeps its entry: `width` counts it, and `degree` does not.
    Span<Index> neighbors(Index i) const { return {columns_.data() + starts_[i], width(i)}; }
    Span<double> couplings(Index i) const { return {values_.data() + starts_[i], width(i)}; }
    std::size_t width(Index i) const { return starts_[i + 1] - starts_[i]; }
    Index degree(Index i) const { return degrees_[i]; }
    double at(Index i, Index j) const;
    double linear(Index variable) const { return linear_[variable]; }

    // The power of two that divides every bias, or 0 if the biases have been rounded.
    double grid() const { return grid_; }
    // Whether flipping all variables changes next to nothing, as in max-cut.
    bool is_symmetric() const { return is_symmetric_; }
    // How much of a bias may be put down to rounding.
    double tolerance(Index i, Index j) const { return roots_[i] * roots_[j]; }
    double tolerance(Index variable) const { return linear_tolerances_[variable]; }

    // Calls visit(position among the members, coupling) for each member that has an entry beside i.
    template <class Visit>
    void for_each_among(Index i, Span<Weight> members, Visit visit) const {
        for_each_entry(i, members, [&](std::size_t position, std::size_t entry) {
            visit(position, values_[entry]);
        });
    }

    // Calls visit(i, j, coupling) once for each coupling, as it is when its turn comes.
    template <class Visit>
    void for_each_coupling(Visit visit) const {
        for (Index i = 0; i < num_variables(); ++i) {
            execution_->checkpoint(i);
            for (std::size_t entry = starts_[i]; entry < starts_[i + 1]; ++entry) {
                if (degrees_[i] == 0 || columns_[entry] > i) break;
                if (values_[entry] != 0) visit(i, columns_[entry], values_[entry]);
            }
        }
    }

    std::vector<Candidate>& squares() { return squares_; }
    void take(Candidate square);
    // Returns the squares that pass the test, which is made on all before any is put back.
    template <class Test>
    std::vector<Candidate> put_back_if(Test test) {
        const auto first = std::stable_partition(squares_.begin(), squares_.end(),
                                                 [&](const Candidate& s) { return !test(s); });
        std::vector<Candidate> returned(std::make_move_iterator(first),
                                        std::make_move_iterator(squares_.end()));
        squares_.erase(first, squares_.end());
        for (const Candidate& square : returned) add(square, 1);
        return returned;
    }
    // Changes the constant of a square that has been taken.
    void move_constant(Candidate& square, double constant);

  private:
    template <class Visit>
    void for_each_entry(Index i, Span<Weight> members, Visit visit) const {
        const Span<Index> columns = neighbors(i);
        const Index* entry = columns.begin();
        for (std::size_t position = 0; position < members.size(); ++position) {
            const Index wanted = members[position].index;
            if (entry != columns.end() && *entry < wanted) {
                entry = gallop(entry, columns.end(), [&](Index other) { return other < wanted; });
            }
            if (entry == columns.end()) return;
            if (*entry == wanted) visit(position, entry++ - columns_.data());
        }
    }

    void add(const Candidate& square, double sign);
    void measure_rounding(const RowModel& model);
    void detect_symmetry();

    Execution* execution_;
    std::vector<std::size_t> starts_;
    std::vector<Index> columns_;
    std::vector<double> values_;
    std::vector<Index> degrees_;
    std::vector<double> linear_;
    std::vector<Candidate> squares_;
    std::vector<double> roots_;  // of the tolerances of the couplings
    std::vector<double> linear_tolerances_;
    double grid_ = 0;
    bool is_symmetric_ = false;
};

}  // namespace poset
