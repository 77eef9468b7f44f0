// The undecided variables of a stage, as connected parts that can be searched one by one.
//
// Where squares have been read, a part is cut from the stage's first model, in which they are still
// whole. The model as it now is adds only the penalties of the open relations, which no optimum
// pays. A part that is cut from the model as it now is has no relations.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "bounds/narrowing.hpp"
#include "rules/stage.hpp"

namespace poset {

// What is known of a part before it is cut out.
struct Outline {
    std::vector<Index> variables;   // ascending
    std::vector<Index> squares;     // positions among the constraints of `Stage::squares`
    std::size_t num_couplings = 0;  // in the objective
    std::size_t num_weights = 0;    // in the squares
    std::size_t num_links = 0;
    std::size_t num_slack_bits = 0;
};

// Its variables and squares are numbered as in its outline, and its objective has no offset.
struct Part {
    Problem problem;
    std::vector<Relation> relations;
    std::vector<Link> links;
    std::vector<Edge> edges;  // of the links, in the stage's model

    // How far its energies may be from those that the relations were proven for.
    double tolerance = 0;
};

// Which model to cut from if there are no squares.
enum class Cut : std::uint8_t { kFromFirst, kFromCurrent };

class Parts {
  public:
    Parts(Stage& stage, Cut cut);
    Parts(const Parts&) = delete;
    Parts& operator=(const Parts&) = delete;

    const std::vector<Outline>& outlines() const { return outlines_; }

    // Changes to the model within other parts do not disturb this.
    Part cut(std::size_t position);

    // The energy with each undecided variable at 0, in the model that the parts are cut from.
    const ExactSum& base_energy() const { return base_energy_; }
    // How far that model's energies may be from the stage's.
    double noise() const { return noise_; }

  private:
    void find_outlines(Span<Relation> relations);
    void substitute_decided();
    std::vector<Constraint> cut_squares(const Outline& outline, double& noise) const;

    Stage* stage_;
    const ConstrainedModel* squares_;
    Terms assembled_;  // the model as it now is
    TermsView objective_;
    std::vector<Edge> row_starts_;
    Domain values_;
    std::vector<Outline> outlines_;
    std::vector<Index> part_of_;
    std::vector<Index> position_of_;  // within its part
    std::vector<std::vector<Relation>> relations_;
    std::vector<ExactSum> linear_;
    ExactSum base_energy_;
    double noise_ = 0;
};

}  // namespace poset
