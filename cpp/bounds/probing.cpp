#include "bounds/probing.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "bounds/annealing.hpp"
#include "bounds/neighbourhoods.hpp"
#include "bounds/tree.hpp"

namespace poset {
namespace {

double P(const char* n, double d) {
    const char* v = std::getenv(n);
    return v ? std::atof(v) : d;
}
const bool kTrace = P("TRACE", 0) != 0;
const double kImproveShare = P("IMP", 0.5);
const int kMisses = P("MISS", 3);
constexpr double kInfinity = Magnitudes::kInfinity;

class Prober {
  public:
    Prober(Narrowing& narrowing, const SolverChoice& solvers, Execution& execution)
        : narrowing_(&narrowing),
          problem_(&narrowing.problem()),
          execution_(&execution),
          relaxation_(*problem_, false, solvers, execution),
          tree_(narrowing, relaxation_, execution),
          neighbourhoods_(narrowing, tree_),
          is_inhabited_(2 * problem_->num_variables()) {}

    void trace(const char* what, const Budget& budget) {
        if (kTrace)
            std::fprintf(stderr,
                         "%-8s t %.3f left %.0fM free %zu/%zu U %.8g feas %d least %.8g L %.8g "
                         "rows %d closed %d\n",
                         what, execution_->elapsed(), budget.left() / 1e6, num_free(),
                         problem_->items().size(), narrowing_->incumbent().energy.value(),
                         narrowing_->incumbent().is_feasible, narrowing_->least().energy.value(),
                         root_.least, relaxation_.program().num_rows(), narrowing_->is_closed());
    }

    void solve_root(Budget& budget) {
        if (narrowing_->is_closed()) return;
        root_ = relaxation_.solve(narrowing_->domain(), narrowing_->cutoff(), budget);
        primal_ = relaxation_.primal();
        narrowing_->apply(root_);
    }

    void round_root(Budget& budget) {
        if (narrowing_->is_closed()) return;
        State state;
        for (const double value : primal_) state.push_back(value > 0.5 ? 1 : 0);
        descend(*narrowing_, state, budget, *execution_);
        narrowing_->apply(root_);
    }

    void explore(double nodes, Budget& budget) {
        if (narrowing_->is_closed()) return;
        const Finding verdict = tree_.explore(narrowing_->domain(), nodes, budget);
        if (verdict == Finding::kEmpty) narrowing_->close();
        narrowing_->apply(root_);
    }

    void improve(Budget& budget) {
        const bool is_quadratic = !problem_->model().objective().biases.empty();
        while (!budget.is_spent() && !narrowing_->is_closed()) {
            const double before = budget.left();
            const double cutoff = narrowing_->cutoff();
            const double relative = is_quadratic ? 1 : 0.1;
            if (annealing_work_ <= relative * neighbourhood_work_) {
                anneal(*narrowing_, narrowing_->incumbent().state, 30 + 10 * (seed_ % 8), seed_,
                       budget, *execution_);
                ++seed_;
                annealing_work_ += before - budget.left();
            } else {
                Budget share(budget, std::max(annealing_work_, 1e6) / relative);
                neighbourhoods_.search(root_, primal_, share);
                neighbourhood_work_ += before - budget.left();
            }
            if (narrowing_->cutoff() < cutoff) narrowing_->apply(root_);
        }
    }

    // Tries to rule out what the incumbent does not have, dearest first, until a few tries in a
    // row fail.
    void probe_items(double nodes, int patience, Budget& budget) {
        std::vector<std::pair<double, Index>> ranked;
        for (const Index item : problem_->items()) {
            if (narrowing_->domain()[item] != kFree) continue;
            const bool is_one = narrowing_->incumbent().state[item] != 0;
            const double distance = is_one ? primal_[item] : 1 - primal_[item];
            const double slope = is_one ? -root_.slopes[item] : root_.slopes[item];
            ranked.emplace_back(-(slope + 1e-6 * problem_->reach() * distance), item);
        }
        std::sort(ranked.begin(), ranked.end());
        int misses = 0;
        for (const auto& [rank, item] : ranked) {
            if (misses >= patience || budget.is_spent() || narrowing_->is_closed()) break;
            const Decision other{item, narrowing_->incumbent().state[item] == 0};
            if (narrowing_->domain()[item] != kFree ||
                is_inhabited_[literal_of(item, other.value)] != 0)
                continue;
            Domain domain = narrowing_->domain();
            domain[item] = other.value ? 1 : 0;
            const Finding verdict = tree_.refute(domain, nodes, budget);
            if (verdict == Finding::kEmpty) narrowing_->rule_out(other);
            if (verdict == Finding::kInhabited) note_inhabitant();
            misses = verdict == Finding::kUnknown ? misses + 1
                     : verdict == Finding::kEmpty ? std::max(misses - 1, 0)
                                                  : misses;
        }
    }

    std::size_t num_free() const {
        const std::vector<Index>& items = problem_->items();
        return std::count_if(items.begin(), items.end(),
                             [&](Index item) { return narrowing_->domain()[item] == kFree; });
    }

    const LinearBound& root() const { return root_; }
    void forget_inhabitants() { std::fill(is_inhabited_.begin(), is_inhabited_.end(), 0); }

  private:
    void note_inhabitant() {
        for (const Index item : problem_->items()) {
            is_inhabited_[literal_of(item, tree_.inhabitant()[item] != 0)] = 1;
        }
    }

    Narrowing* narrowing_;
    const Problem* problem_;
    Execution* execution_;
    Relaxation relaxation_;
    Tree tree_;
    Neighbourhoods neighbourhoods_;
    LinearBound root_;
    std::vector<double> primal_;
    std::vector<std::uint8_t> is_inhabited_;  // by literal
    double annealing_work_ = 0;
    double neighbourhood_work_ = 0;
    int seed_ = 1;
};

// Forces each variable in turn, slack bits too, for the corners that its bound rules out.
void probe_corners(Narrowing& narrowing, const SolverChoice& solvers, Budget& budget,
                   Execution& execution) {
    Relaxation relaxation(narrowing.problem(), true, solvers, execution);
    const LinearBound root = relaxation.solve(narrowing.domain(), narrowing.cutoff(), budget);
    narrowing.apply(root);
    narrowing.apply_to_links(root);
    for (Index variable = 0; variable < narrowing.problem().num_variables(); ++variable) {
        for (const bool value : {false, true}) {
            if (budget.is_spent() || narrowing.is_closed()) return;
            if (narrowing.domain()[variable] != kFree) continue;
            execution.checkpoint();
            Domain domain = narrowing.domain();
            domain[variable] = value ? 1 : 0;
            narrowing.apply_given({variable, value},
                                  relaxation.solve(domain, narrowing.cutoff(), budget));
            budget.spend(3 * static_cast<double>(narrowing.links_of(variable).size()));
        }
    }
}

}  // namespace

double seek_feasible_state(Narrowing& narrowing, const SolverChoice& solvers, Budget& budget,
                           Execution& execution) {
    const Problem& problem = narrowing.problem();
    const ConstrainedModel& model = problem.model();
    std::vector<Constraint> constraints = model.constraints();
    double stake = problem.objective_size();
    for (const SquareForm& square : problem.squares()) {
        stake += square.is_hard ? square.strength : square.strength * square.size * square.size;
    }
    for (std::size_t k = 0; k < constraints.size(); ++k) {
        const SquareForm& square = problem.squares()[k];
        const double step = square.step > 0 ? square.step : 0x1p-20 * square.size;
        if (square.is_hard)
            constraints[k].strength = std::max(square.strength, 4 * stake / (step * step));
    }
    const Problem steep({model.objective(),
                         std::move(constraints),
                         {model.frozen().begin(), model.frozen().end()},
                         0,
                         execution},
                        execution);
    Narrowing feasible(steep, {}, {}, 0);
    feasible.offer(narrowing.incumbent().state);
    Prober prober(feasible, solvers, execution);
    prober.solve_root(budget);
    prober.round_root(budget);
    const double nodes = 2 * static_cast<double>(problem.items().size()) + 100;
    for (int attempt = 0; attempt < 4 && !budget.is_spent() && !feasible.is_closed(); ++attempt) {
        Budget share(budget, budget.left() / 3);
        const double before = share.left();
        prober.explore(nodes * std::pow(4, attempt), share);
        Budget rest(budget, before - share.left());
        prober.improve(rest);
        if (feasible.incumbent().is_feasible) break;
    }
    prober.trace("steep", budget);
    narrowing.offer(feasible.incumbent().state);
    return feasible.lower();
}

void narrow_by_probing(Narrowing& narrowing, const SolverChoice& solvers, Budget& budget,
                       Execution& execution) {
    const Problem& problem = narrowing.problem();
    const double whole = budget.left();
    Prober prober(narrowing, solvers, execution);
    prober.trace("start", budget);
    {
        Budget share(budget, whole / 50);
        anneal(narrowing, narrowing.incumbent().state, 20, 0, share, execution);
        narrowing.prefer_feasible();
    }
    {
        Budget share(budget, whole / 2);
        prober.solve_root(share);
        prober.round_root(budget);
    }
    prober.trace("root", budget);
    const double gap = narrowing.cutoff() - prober.root().least;
    if (problem.squares().empty() && !narrowing.is_closed() && gap > 2 * problem.reach() &&
        prober.num_free() == problem.items().size()) {
        return;
    }
    const double first_nodes = 100;
    {
        Budget share(budget, whole / (problem.model().objective().biases.empty() ? 5 : 30));
        prober.explore(first_nodes + static_cast<double>(prober.num_free()), share);
    }
    narrowing.prefer_feasible();
    if (!narrowing.incumbent().is_feasible) {
        Budget share(budget, whole / 3);
        seek_feasible_state(narrowing, solvers, share, execution);
        narrowing.prefer_feasible();
    }
    prober.trace("dive", budget);

    Budget search(budget, budget.left() - whole / 10);
    const std::size_t at_first = problem.items().size();
    double slice = whole / 100;
    for (double nodes = 1; !search.is_spent() && !narrowing.is_closed(); nodes *= 4, slice *= 1.7) {
        {
            Budget share(search, slice * kImproveShare);
            prober.improve(share);
        }
        prober.solve_root(search);
        prober.trace("improve", budget);
        const double before = search.left();
        {
            Budget share(search, std::max(4 * slice, whole / 10));
            prober.probe_items(nodes, nodes == 1 ? 20 : kMisses, share);
        }
        prober.solve_root(search);
        {
            Budget share(search, std::min(slice, before - search.left()) / 2 + 1e5);
            prober.explore(kInfinity, share);
        }
        prober.trace("probe", budget);
        if (prober.num_free() == at_first && budget.left() < 0.8 * whole) break;
        if (prober.num_free() < at_first / 3 && budget.left() < 0.8 * whole &&
            !problem.model().objective().biases.empty())
            break;
    }
    if (narrowing.is_closed()) return;
    narrowing.apply_to_links(prober.root());
    Budget share(budget, prober.num_free() == at_first ? whole / 30 : whole / 10);
    probe_corners(narrowing, solvers, share, execution);
    prober.trace("corners", budget);
}

}  // namespace poset
