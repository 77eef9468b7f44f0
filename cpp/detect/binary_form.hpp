// An untouched model in binary form, and how much of a bias may be put down to rounding.
#pragma once

#include "detect/constants.hpp"
#include "model/model.hpp"
#include "support/exact_sum.hpp"

namespace poset {

class BinaryForm {
  public:
    BinaryForm(Model& model, Execution& execution)
        : model_(&model), adjacency_(&model.adjacency(execution)) {}

    const Model& model() const { return *model_; }
    Span<Neighbor> neighbors(Index variable) const { return (*adjacency_)[variable]; }
    double coupling(const Neighbor& entry) const { return entry.bias * (is_spin() ? 4 : 1); }

    // Adds the magnitudes of the terms that make up the bias to `size`.
    ExactSum linear(Index variable, double& size) const {
        const double stored = model_->terms().scale() * model_->terms().linear[variable];
        ExactSum bias(stored);
        size += std::abs(stored);
        for (const Neighbor& entry : is_spin() ? neighbors(variable) : Span<Neighbor>()) {
            bias += -2 * entry.bias;
            size += 2 * std::abs(entry.bias);
        }
        return bias;
    }

    // For a bias that was summed from terms whose magnitudes add up to `size`.
    double tolerance(double size) const {
        const Magnitudes& sizes = model_->sizes();
        const bool on_grid = sizes.smallest < kSpareBits * sizes.unit;
        return sizes.is_exact(sizes.total) || (on_grid && sizes.is_exact(size))
                   ? 0
                   : kUlpsInAnInequality * kEpsilon * size;
    }

  private:
    bool is_spin() const { return model_->terms().spin; }

    const Model* model_;
    const Adjacency* adjacency_;
};

}  // namespace poset
