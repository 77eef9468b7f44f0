// Roof duality, alone and with probing: one spin is forced each way (Boros, Hammer and Tavares).
//
// Take a node for each literal. An edge with J > 0 links the like literals of its ends, one with
// J < 0 the unlike ones, both with capacity |J|. A state is the set X of its true literals, and
// the cut around X is its energy plus a constant. The mirror image of a cut weighs the same.
//
// Let R be a minimum cut among those that hold some forced literals and not their opposites, and
// let it hold no literal with its opposite. For a state X with the forced literals, X & R is such
// a cut too, so by submodularity X | R weighs no more than X. The complement of R's mirror image
// is also minimal, so taking that image away adds nothing either. Thus overwriting X with R never
// raises its energy. After a maximum flow, the minimum cuts are the sets that no residual arc
// leaves. For the least of them the step is strict, so every best such state agrees with it.
//
// With only the ground forced, that fixes spins. Otherwise force x each way too. A literal in both
// least cuts is fixed, and one that is in the first with its opposite in the second follows x. A
// larger cut shows the same for some optimum only. It is used if it overwrites no spin that such an
// equivalence already rests on.

#include "graph/constants.hpp"
#include "graph/max_flow.hpp"
#include "rules/graph/merge.hpp"

namespace poset {
namespace {

FlowNetwork implication_network(Kernel& kernel, Budget& budget, Execution& execution) {
    const SpinGraph& graph = kernel.graph();
    std::vector<FlowEdge> edges;
    edges.reserve(2 * graph.num_edges());
    for (const Index vertex : kernel.live_vertices()) {
        for (const Arc& arc : graph.row(vertex)) {
            if (arc.to < vertex) continue;
            for (const bool value : {false, true}) {
                edges.push_back({literal_of(vertex, value),
                                 literal_of(arc.to, value != arc.weight.is_negative()),
                                 arc.weight.magnitude()});
            }
        }
    }
    return {2 * graph.num_vertices(), edges, budget, execution};
}

class RoofDualProber {
  public:
    RoofDualProber(Kernel& kernel, Budget& budget, Execution& execution)
        : graph_(&kernel.graph()),
          budget_(&budget),
          network_(implication_network(kernel, budget, execution)),
          in_cut_(2 * graph_->num_vertices()),
          is_locked_(graph_->num_vertices()) {}

    std::vector<Equivalence> run(const std::vector<Index>& vertices) {
        const Index ground = literal_of(graph_->ground(), true);
        if (!network_.push(ground, ground ^ 1, FlowNetwork::unlimited())) return {};
        network_.keep();
        extend_cut(ground, false);
        for (std::size_t k = 1; k < cut_.size(); ++k) fix(cut_[k]);
        // From here on the ground's arcs are saturated, so flows need only start from x.
        if (!found_.empty()) return found_;
        for (const Index vertex : vertices) {
            if (!is_locked_[vertex] && !probe(vertex)) break;
        }
        return found_;
    }

  private:
    void fix(Index literal) { found_.push_back({graph_->ground(), literal / 2, literal % 2 == 0}); }

    void shrink_cut(std::size_t size) {
        for (; cut_.size() > size; cut_.pop_back()) in_cut_[cut_.back()] = false;
    }

    // Adds all that a literal reaches, unless the cut would contradict itself or a lock.
    bool extend_cut(Index literal, bool heed_locks) {
        const std::size_t size = cut_.size();
        const auto add = [&](Index node) {
            if (in_cut_[node]) return true;
            if (in_cut_[node ^ 1] || (heed_locks && is_locked_[node / 2])) return false;
            in_cut_[node] = true;
            cut_.push_back(node);
            return true;
        };
        bool is_sound = add(literal);
        for (std::size_t next = size; is_sound && next < cut_.size(); ++next) {
            const Span<FlowNetwork::ResidualArc> arcs = network_.arcs(cut_[next]);
            network_.count_step(arcs.size());
            for (const FlowNetwork::ResidualArc& arc : arcs) {
                is_sound = is_sound && (arc.residual.is_zero() || add(arc.to));
            }
        }
        if (!is_sound) shrink_cut(size);
        return is_sound;
    }

    bool could_hold(Index literal) {
        if (budget_->is_spent()) return false;
        const std::size_t size = cut_.size();
        const bool holds = extend_cut(literal, true);
        shrink_cut(size);
        return holds;
    }

    // Makes the cut the least one with this literal. Returns false if the work runs out.
    bool force(Index literal) {
        shrink_cut(1);
        network_.undo();
        return network_.push(literal, literal ^ 1, FlowNetwork::unlimited()) &&
               extend_cut(literal, false);
    }

    // If roof duality has a minimum cut with this literal, it needs no second case.
    bool fix_with(Index literal) {
        if (!extend_cut(literal, true)) return false;
        for (std::size_t k = 1; k < cut_.size(); ++k) {
            fix(cut_[k]);
            is_locked_[cut_[k] / 2] = true;
        }
        return true;
    }

    bool probe(Index vertex) {
        const Index up = literal_of(vertex, true);
        shrink_cut(1);
        network_.undo();
        if (fix_with(up) || fix_with(up ^ 1)) return true;

        if (!force(up)) return false;
        const std::vector<Index> implied(cut_.begin() + 2, cut_.end());
        std::vector<Index> allowed;
        for (const Arc& arc : graph_->row(vertex)) {
            const Index literal = literal_of(arc.to, arc.weight.is_positive());
            if (arc.to != graph_->ground() && could_hold(literal)) allowed.push_back(literal);
        }
        if (implied.empty() && allowed.empty()) return true;

        if (!force(up ^ 1)) return false;
        const std::size_t known = found_.size();
        for (const Index literal : implied) {
            if (in_cut_[literal]) fix(literal);
            if (in_cut_[literal ^ 1]) found_.push_back({vertex, literal / 2, literal % 2 == 0});
        }
        if (found_.size() > known) return true;
        for (const Index literal : allowed) {
            if (!could_hold(literal ^ 1)) continue;
            found_.push_back({vertex, literal / 2, literal % 2 == 0});
            is_locked_[vertex] = is_locked_[literal / 2] = true;
            break;
        }
        return true;
    }

    const SpinGraph* graph_;
    Budget* budget_;
    FlowNetwork network_;
    std::vector<Index> cut_;  // the ground's literal first
    std::vector<bool> in_cut_;
    std::vector<bool> is_locked_;
    std::vector<Equivalence> found_;
};

}  // namespace

std::vector<Equivalence> find_by_probing(Kernel& kernel, Budget& budget, Execution& execution) {
    if (budget.left() < kLeastWorkPerProbedEdge * static_cast<double>(kernel.graph().num_edges()))
        return {};
    return RoofDualProber(kernel, budget, execution).run(kernel.live_vertices());
}

}  // namespace poset
