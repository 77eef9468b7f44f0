#include "rules/graph_tests.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "graph/worklist.hpp"
#include "rules/eliminate.hpp"
#include "rules/merge.hpp"

namespace poset {
namespace {

// A row is looked at again once this share of it has changed, which keeps hubs from costing their
// degree for each change.
constexpr Index kArcsPerChange = 32;
constexpr double kVisitCost = 20;
constexpr double kSweepCost = 5;

struct Tools {
    explicit Tools(Kernel& shrinking)
        : kernel(shrinking), graph(kernel.graph()), rows(graph), sets(kernel) {}

    void merge(std::optional<Tie> tie) {
        if (tie) kernel.merge(*tie);
    }
    void merge(const std::vector<Tie>& ties) {
        for (const Tie tie : ties) kernel.merge(tie);
    }

    Kernel& kernel;
    SpinGraph& graph;
    RowTest rows;
    SetEliminator sets;
};

// The work that a test may do, in about nanoseconds.
struct Allowance {
    double base;
    double per_term;     // for each variable and coupling of the first model
    double per_success;  // for each variable that it removes
    bool needs_effort = true;
};

struct Test {
    const char* rule;
    const char* name;
    Allowance allowance;
    void (*at_vertex)(Tools&, Index, Meter&);  // one of these two is null
    void (*on_graph)(Tools&, Meter&);
};

constexpr Allowance kUnlimited{Magnitudes::kInfinity, 0, 0, false};

// Cliques come before rows, since merging twins would spoil them.
constexpr std::array<Test, 13> kTests{{
    {"eliminate", "chain", kUnlimited, [](Tools& t, Index v, Meter&) { t.sets.try_vertex(v, 2); },
     nullptr},
    {"merge", "heavy_edge", kUnlimited,
     [](Tools& t, Index v, Meter&) { t.merge(find_heavy_edge(t.graph, v)); }, nullptr},
    {"eliminate", "star", kUnlimited, [](Tools& t, Index v, Meter&) { t.sets.try_vertex(v, 3); },
     nullptr},
    {"eliminate",
     "clique",
     {5e7, 100, 1e4},
     [](Tools& t, Index v, Meter& m) { try_unit_clique(t.kernel, v, m); },
     nullptr},
    {"merge",
     "adjacent_rows",
     {2e8, 300, 2e4},
     [](Tools& t, Index v, Meter& m) { t.merge(t.rows.find_adjacent(v, m)); },
     nullptr},
    {"merge",
     "apart_rows",
     {5e7, 300, 2e4},
     [](Tools& t, Index v, Meter& m) { t.merge(t.rows.find_apart(v, m)); },
     nullptr},
    {"merge",
     "triangle",
     {5e7, 200, 2e4},
     [](Tools& t, Index v, Meter& m) { t.merge(find_triangle(t.graph, v, m)); },
     nullptr},
    {"eliminate",
     "small_set",
     {5e7, 200, 2e4},
     [](Tools& t, Index v, Meter& m) { t.sets.try_around(v, 6, m); },
     nullptr},
    {"eliminate",
     "larger_set",
     {2e8, 100, 2e4},
     [](Tools& t, Index v, Meter& m) { t.sets.try_around(v, 24, m); },
     nullptr},
    {"merge",
     "symmetry",
     {1e8, 200, 1e3, false},
     nullptr,
     [](Tools& t, Meter& m) { t.merge(find_symmetric_parts(t.kernel, m)); }},
    {"eliminate",
     "narrow_set",
     {2e8, 1000, 2e3},
     nullptr,
     [](Tools& t, Meter& m) { t.sets.try_narrow_sets(m); }},
    {"merge",
     "heavy_cut",
     {1e8, 400, 2e4},
     nullptr,
     [](Tools& t, Meter& m) { t.merge(find_heavy_cuts(t.kernel, m)); }},
    {"merge",
     "probing",
     {3e8, 0, 2e4},
     nullptr,
     [](Tools& t, Meter& m) { t.merge(find_by_probing(t.kernel, m)); }},
}};

class Turns {
  public:
    explicit Turns(Kernel& kernel) : tools_(kernel), changes_(kernel.graph().ground()) {}

    void add(const Test& test, Budget& budget, Tallies& tallies, Execution& execution) {
        entries_.push_back(
            {&test,
             &budget,
             Meter(budget, execution),
             {&tallies[test.rule], &tallies[std::string(test.rule) + "." + test.name]},
             Worklist(test.at_vertex != nullptr ? tools_.graph.ground() : 0),
             std::nullopt});
    }

    void run() {
        for (std::size_t sweeps = 0; sweeps < kMostSweeps; ++sweeps) {
            for (auto due = next_due(); due != entries_.end(); due = next_due()) take(*due);
            if (!recall_hubs()) break;
        }
    }

  private:
    static constexpr std::size_t kMostSweeps = 8;

    struct Entry {
        const Test* test;
        Budget* budget;
        Meter meter;
        std::array<Tally*, 2> tallies;
        Worklist vertices;
        std::optional<std::size_t> removed_when_last_run;
    };

    std::vector<Entry>::iterator next_due() {
        return std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
            if (entry.meter.is_spent()) return false;
            if (entry.test->at_vertex != nullptr) return !entry.vertices.empty();
            return entry.removed_when_last_run != tools_.kernel.num_removed();
        });
    }

    // Keeps account also if time runs out halfway.
    class Reckoning {
      public:
        Reckoning(Entry& entry, Kernel& kernel)
            : entry_(&entry),
              kernel_(&kernel),
              removed_(kernel.num_removed()),
              couplings_(kernel.graph().num_couplings()) {}
        Reckoning(const Reckoning&) = delete;
        Reckoning& operator=(const Reckoning&) = delete;
        ~Reckoning() {
            const auto removed = static_cast<std::int64_t>(kernel_->num_removed() - removed_);
            if (removed == 0) return;
            entry_->budget->spend(-entry_->test->allowance.per_success *
                                  static_cast<double>(removed));
            for (Tally* tally : entry_->tallies) {
                tally->variables += removed;
                tally->couplings +=
                    static_cast<std::int64_t>(couplings_ - kernel_->graph().num_couplings());
            }
        }

      private:
        Entry* entry_;
        Kernel* kernel_;
        std::size_t removed_;
        std::size_t couplings_;
    };

    void take(Entry& entry) {
        const Reckoning reckoning(entry, tools_.kernel);
        if (entry.test->at_vertex != nullptr) {
            const Index vertex = entry.vertices.pop();
            if (!tools_.kernel.is_live(vertex)) return;
            entry.meter.spend(kVisitCost + tools_.graph.degree(vertex), 1);
            entry.test->at_vertex(tools_, vertex, entry.meter);
        } else {
            entry.removed_when_last_run = tools_.kernel.num_removed();
            entry.meter.spend(tools_.graph.num_vertices(), kSweepCost);
            entry.test->on_graph(tools_, entry.meter);
        }
        for (const Index vertex : tools_.graph.touched()) {
            if (vertex == tools_.graph.ground()) continue;
            if (++changes_[vertex] >= tools_.graph.degree(vertex) / kArcsPerChange) recall(vertex);
        }
        tools_.graph.touched().clear();
    }

    void recall(Index vertex) {
        changes_[vertex] = 0;
        for (Entry& entry : entries_) {
            if (entry.test->at_vertex != nullptr) entry.vertices.push(vertex);
        }
    }

    bool recall_hubs() {
        bool any = false;
        for (Index vertex = 0; vertex < tools_.graph.ground(); ++vertex) {
            if (changes_[vertex] == 0) continue;
            recall(vertex);
            any = true;
        }
        return any;
    }

    Tools tools_;
    std::vector<Entry> entries_;
    std::vector<Index> changes_;  // to each row since it was last recalled
};

}  // namespace

GraphTests::GraphTests(const Settings& settings, std::size_t size) : settings_(&settings) {
    for (const Test& test : kTests) {
        const Allowance& allowance = test.allowance;
        budgets_.emplace_back((allowance.needs_effort ? settings.effort : 1) *
                              (allowance.base + allowance.per_term * static_cast<double>(size)));
    }
}

void GraphTests::run(Kernel& kernel, Tallies& tallies, Execution& execution) {
    Turns turns(kernel);
    for (std::size_t k = 0; k < kTests.size(); ++k) {
        if (settings_->is_on(kTests[k].rule)) turns.add(kTests[k], budgets_[k], tallies, execution);
    }
    turns.run();
}

}  // namespace poset
