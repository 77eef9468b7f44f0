#include "rules/parts.hpp"

#include <algorithm>
#include <utility>

#include "model/assemble.hpp"
#include "model/energies.hpp"
#include "support/disjoint_sets.hpp"

namespace poset {

Parts::Parts(Stage& stage, Cut cut)
    : stage_(&stage),
      squares_(stage.squares()),
      values_(stage.model().values().begin(), stage.model().values().end()) {
    Execution& execution = stage.execution();
    std::vector<Relation> relations;
    if (squares_ != nullptr) {
        objective_ = squares_->objective().view();
        noise_ = squares_->noise();
        base_energy_ = squares_->energy(values_);
        relations = stage.open_relations();
    } else if (cut == Cut::kFromFirst) {
        objective_ = stage.model().terms();
        base_energy_ = exact_energy(objective_, values_);
        relations = stage.open_relations();
    } else {
        assembled_ = assemble(stage.model(), noise_, execution);
        objective_ = assembled_.view();
        base_energy_ = exact_energy(objective_, values_);
    }
    row_starts_ = index_rows(objective_, execution);
    find_outlines(relations);
    substitute_decided();
}

void Parts::find_outlines(Span<Relation> relations) {
    const Model& model = stage_->model();
    Execution& execution = stage_->execution();
    const auto is_free = [&](Index variable) { return values_[variable] == kFree; };
    DisjointSets sets(values_.size());
    std::vector<Index> couplings(values_.size());
    for (Edge edge = 0; edge < objective_.num_couplings(); ++edge) {
        execution.checkpoint(edge);
        if (!is_free(objective_.rows[edge]) || !is_free(objective_.columns[edge])) continue;
        if (objective_.biases[edge] == 0) continue;
        sets.join(objective_.rows[edge], objective_.columns[edge]);
        ++couplings[objective_.rows[edge]];
    }
    std::vector<Index> first_members;
    std::vector<std::size_t> weights;
    if (squares_ != nullptr) {
        for (const Constraint& square : squares_->constraints()) {
            Index& first = first_members.emplace_back(-1);
            std::size_t& count = weights.emplace_back(0);
            for (const Weight& weight : square.weights) {
                if (!is_free(weight.index)) continue;
                if (count++ == 0) first = weight.index;
                sets.join(first, weight.index);
            }
        }
        for (Edge edge = 0; edge < model.terms().num_couplings(); ++edge) {
            execution.checkpoint(edge);
            if (model.is_live(edge))
                sets.join(model.terms().rows[edge], model.terms().columns[edge]);
        }
    }
    for (const auto [premise, conclusion] : relations) {
        if (is_free(premise / 2) && is_free(conclusion / 2)) sets.join(premise / 2, conclusion / 2);
    }

    part_of_.assign(values_.size(), -1);
    position_of_.assign(values_.size(), -1);
    for (Index variable = 0; variable < model.num_variables(); ++variable) {
        if (!is_free(variable)) continue;
        const Index root = sets.find(variable);
        if (root == variable) {
            part_of_[root] = static_cast<Index>(outlines_.size());
            outlines_.emplace_back();
        }
        Outline& outline = outlines_[part_of_[variable] = part_of_[root]];
        position_of_[variable] = static_cast<Index>(outline.variables.size());
        outline.variables.push_back(variable);
        outline.num_couplings += couplings[variable];
        outline.num_links += model.degree(variable);
        if (squares_ != nullptr && squares_->is_frozen(variable)) ++outline.num_slack_bits;
    }
    for (Outline& outline : outlines_) outline.num_links /= 2;
    for (std::size_t square = 0; square < first_members.size(); ++square) {
        if (first_members[square] < 0) continue;
        Outline& outline = outlines_[part_of_[first_members[square]]];
        outline.squares.push_back(static_cast<Index>(square));
        outline.num_weights += weights[square];
    }
    relations_.resize(outlines_.size());
    const auto local = [&](Index literal) { return 2 * position_of_[literal / 2] + literal % 2; };
    for (const auto [premise, conclusion] : relations) {
        // A relation that a decided variable has triggered is a literal that implies its negation.
        if (is_free(premise / 2) && is_free(conclusion / 2)) {
            relations_[part_of_[premise / 2]].push_back({local(premise), local(conclusion)});
        } else if (is_free(premise / 2) && values_[conclusion / 2] != conclusion % 2) {
            relations_[part_of_[premise / 2]].push_back({local(premise), local(premise) ^ 1});
        } else if (is_free(conclusion / 2) && values_[premise / 2] == premise % 2) {
            relations_[part_of_[conclusion / 2]].push_back(
                {local(conclusion) ^ 1, local(conclusion)});
        }
    }
}

// Also turns spins into bits.
void Parts::substitute_decided() {
    const double scale = objective_.scale();
    linear_.resize(values_.size());
    for (std::size_t variable = 0; variable < values_.size(); ++variable) {
        linear_[variable] += scale * objective_.linear[variable];
    }
    const auto pass_on = [&](Index from, Index to, double bias) {
        if (values_[to] != kFree) return;
        if (values_[from] == 1) {
            linear_[to] += scale * bias;
        } else if (objective_.spin) {
            linear_[to] += -scale * bias;
        }
    };
    for (Edge edge = 0; edge < objective_.num_couplings(); ++edge) {
        stage_->execution().checkpoint(edge);
        pass_on(objective_.rows[edge], objective_.columns[edge], objective_.biases[edge]);
        pass_on(objective_.columns[edge], objective_.rows[edge], objective_.biases[edge]);
    }
}

std::vector<Constraint> Parts::cut_squares(const Outline& outline, double& noise) const {
    std::vector<Constraint> squares;
    for (const Index position : outline.squares) {
        const Constraint& whole = squares_->constraints()[position];
        Constraint& square = squares.emplace_back(whole);
        square.weights.clear();
        square.is_hard = whole.is_hard && stage_->may_be_hard(position);
        square.is_given = stage_->is_given(position);
        double size = std::abs(whole.constant);
        for (const auto [variable, weight] : whole.weights) {
            if (values_[variable] == kFree)
                square.weights.push_back({position_of_[variable], weight});
            size += std::abs(weight);
        }
        double error = 0;
        square.constant = whole.residual(values_).round(error);
        noise += 4 * square.strength * size * error;
    }
    return squares;
}

Part Parts::cut(std::size_t position) {
    const Outline& outline = outlines_[position];
    const Model& model = stage_->model();
    Execution& execution = stage_->execution();
    Terms terms;
    std::vector<std::uint8_t> frozen;
    std::vector<Link> links;
    std::vector<Edge> edges;
    double rounding = 0;
    const double scale = objective_.scale() * objective_.scale();
    for (const Index variable : outline.variables) {
        execution.checkpoint(variable);
        const Index row = position_of_[variable];
        terms.linear.push_back(linear_[variable].round(rounding));
        frozen.push_back(squares_ != nullptr && squares_->is_frozen(variable) ? 1 : 0);
        for (Edge edge = row_starts_[variable]; edge < row_starts_[variable + 1]; ++edge) {
            const Index column = position_of_[objective_.columns[edge]];
            if (column >= 0 && objective_.biases[edge] != 0)
                terms.add_coupling(row, column, scale * objective_.biases[edge]);
        }
        for (Edge edge = model.row_starts()[variable]; edge < model.row_starts()[variable + 1];
             ++edge) {
            if (!model.is_live(edge)) continue;
            links.push_back(
                {row, position_of_[model.terms().columns[edge]], model.terms().biases[edge] > 0});
            edges.push_back(edge);
        }
    }
    std::vector<Constraint> squares = cut_squares(outline, rounding);
    noise_ += rounding;
    ConstrainedModel part(std::move(terms), std::move(squares), std::move(frozen), noise_,
                          execution);
    return {Problem(std::move(part), execution), relations_[position], std::move(links),
            std::move(edges), noise_ + stage_->account().error};
}

}  // namespace poset
