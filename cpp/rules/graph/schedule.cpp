#include "rules/graph/schedule.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "graph/constants.hpp"
#include "graph/worklist.hpp"
#include "rules/graph/reductions.hpp"

namespace poset {
namespace {

class Pass {
  public:
    Pass(Kernel& kernel, Execution& execution)
        : workspace_(kernel, execution),
          graph_(&kernel.graph()),
          changes_(kernel.graph().num_vertices()) {}

    void add(const GraphReduction& reduction, Budget& budget, Tallies& tallies) {
        entries_.push_back({&reduction,
                            &budget,
                            {&tallies[reduction.rule],
                             &tallies[std::string(reduction.rule) + "." + reduction.name]},
                            Worklist(reduction.at_vertex != nullptr ? graph_->num_vertices() : 0),
                            std::nullopt});
    }

    void run() {
        for (std::size_t sweeps = 0; sweeps < kMostRequeueSweeps; ++sweeps) {
            for (auto due = next_due(); due != entries_.end(); due = next_due()) take(*due);
            if (!requeue_changed()) break;
        }
    }

  private:
    struct Entry {
        const GraphReduction* reduction;
        Budget* budget;
        std::array<Tally*, 2> tallies;
        Worklist vertices;
        std::optional<std::size_t> removed_when_last_run;
    };

    std::vector<Entry>::iterator next_due() {
        return std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
            if (entry.budget->is_spent()) return false;
            if (entry.reduction->at_vertex != nullptr) return !entry.vertices.empty();
            return entry.removed_when_last_run != workspace_.kernel.num_removed();
        });
    }

    // Credits a reduction with what it removes, in its tallies and as further work. A destructor
    // does this, so that it also happens if time runs out halfway.
    class ScopedTally {
      public:
        ScopedTally(Entry& entry, Kernel& kernel)
            : entry_(&entry),
              kernel_(&kernel),
              removed_(kernel.num_removed()),
              couplings_(kernel.graph().num_couplings()) {}
        ScopedTally(const ScopedTally&) = delete;
        ScopedTally& operator=(const ScopedTally&) = delete;
        ~ScopedTally() {
            const auto removed = static_cast<std::int64_t>(kernel_->num_removed() - removed_);
            if (removed == 0) return;
            entry_->budget->spend(-entry_->reduction->allowance.per_success *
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
        const ScopedTally scoped(entry, workspace_.kernel);
        if (entry.reduction->at_vertex != nullptr) {
            const Index vertex = entry.vertices.pop();
            if (!workspace_.kernel.is_live(vertex)) return;
            if (entry.reduction->allowance.is_search && graph_->degree(vertex) > kHubDegree) return;
            entry.budget->spend(kWorkPerVisit + graph_->degree(vertex));
            unchecked_arcs_ += 1 + graph_->degree(vertex);
            if (unchecked_arcs_ >= kArcsPerCheckpoint) {
                unchecked_arcs_ = 0;
                workspace_.execution.checkpoint();
            }
            entry.reduction->at_vertex(workspace_, vertex, *entry.budget);
        } else {
            entry.removed_when_last_run = workspace_.kernel.num_removed();
            entry.budget->spend(kWorkPerSweptVertex * graph_->num_vertices());
            workspace_.execution.checkpoint();
            entry.reduction->on_graph(workspace_, *entry.budget);
        }
        for (const Index vertex : graph_->touched()) {
            if (++changes_[vertex] >= graph_->degree(vertex) / kArcsPerChange) requeue(vertex);
        }
        graph_->touched().clear();
    }

    void requeue(Index vertex) {
        changes_[vertex] = 0;
        for (Entry& entry : entries_) {
            if (entry.reduction->at_vertex != nullptr) entry.vertices.push(vertex);
        }
    }

    bool requeue_changed() {
        bool any = false;
        for (Index vertex = 0; vertex < graph_->num_vertices(); ++vertex) {
            if (changes_[vertex] == 0) continue;
            requeue(vertex);
            any = true;
        }
        return any;
    }

    GraphWorkspace workspace_;
    SpinGraph* graph_;
    Index unchecked_arcs_ = 0;
    std::vector<Entry> entries_;
    std::vector<Index> changes_;  // to each vertex since it was last requeued
};

}  // namespace

GraphScheduler::GraphScheduler(const Settings& settings, std::size_t size) : settings_(&settings) {
    for (const GraphReduction& reduction : all_graph_reductions()) {
        const WorkAllowance& allowance = reduction.allowance;
        budgets_.emplace_back((allowance.is_search ? settings.effort : 1) *
                              (allowance.base + allowance.per_term * static_cast<double>(size)));
    }
}

void GraphScheduler::run(Kernel& kernel, Tallies& tallies, Execution& execution) {
    Pass pass(kernel, execution);
    const Span<GraphReduction> reductions = all_graph_reductions();
    for (std::size_t k = 0; k < reductions.size(); ++k) {
        if (settings_->is_on(reductions[k].rule)) pass.add(reductions[k], budgets_[k], tallies);
    }
    pass.run();
}

}  // namespace poset
