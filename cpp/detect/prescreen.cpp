// shows_squares: samples the couplings of a few variables for the signs that squares leave, so
// that a model without any costs next to nothing. Only the lower triangle is at hand.
#include <algorithm>
#include <cmath>

#include "detect/numbers.hpp"
#include "detect/squares.hpp"
#include "detect/weight_fit.hpp"

namespace poset {
namespace {

class Prescreen {
  public:
    explicit Prescreen(const Model& model) : model_(&model), terms_(&model.terms()) {}

    // Whether flipping a variable with all others at a half changes nothing, as in max-cut.
    bool is_fieldless(Index i) const {
        const double one = model_->floor(i, true).value();
        const double zero = model_->floor(i, false).value();
        return std::abs(one - zero) <= 0x1p-40 * std::abs(one + zero);
    }

    // Whether i has a conflict: a coupling that outweighs all that the variable can gain.
    bool has_conflict(Index i, Edge heaviest) const {
        const double bias = terms_->biases[heaviest] * terms_->scale() * terms_->scale();
        const double gain = -model_->floor(i, true).value() * terms_->scale();
        const double other =
            -model_->floor(terms_->columns[heaviest], true).value() * terms_->scale();
        return bias > 0 && std::min(gain, other) > 0 && bias >= std::max(gain, other);
    }

    Edge heaviest_in(Index i) const {
        const Edge begin = model_->row_starts()[i];
        const auto size = std::min<std::size_t>(model_->row_starts()[i + 1] - begin, kLongestScan);
        const double* const first = &terms_->biases[begin];
        const auto is_lighter = [](double a, double b) { return std::abs(a) < std::abs(b); };
        return begin + static_cast<Edge>(std::max_element(first, first + size, is_lighter) - first);
    }

    // The triangle test of rank_one.cpp: how many sampled neighbours lie in one square with this
    // coupling, or 0 unless most do. Samples all couplings of its later variable, or only those of
    // about this size.
    std::size_t count_members(Edge edge, bool only_alike) const {
        const Index i = terms_->rows[edge];
        const Index j = terms_->columns[edge];
        const double between = terms_->biases[edge];
        const Edge begin = model_->row_starts()[i];
        const std::size_t size = model_->row_starts()[i + 1] - begin;
        const std::size_t stride = 1 + size / (only_alike ? kLongestScan : kSampledTriangles);
        std::vector<Weight> corners;
        std::vector<double> diagonals;
        for (std::size_t entry = 0, tried = 0; entry < size && tried < kSampledTriangles;
             entry += stride) {
            const Weight corner{terms_->columns[begin + entry], terms_->biases[begin + entry]};
            if (corner.index == j) continue;
            if (only_alike && !is_near(std::abs(corner.value), std::abs(between))) continue;
            ++tried;
            const double other = at(j, corner.index);
            if (other == 0 || corner.value == 0) continue;
            corners.push_back(corner);
            diagonals.push_back(between / other * corner.value);
        }
        const Cluster usual = largest_cluster(diagonals, kNearShare);
        if (!(usual.value > 0) || 2 * usual.count <= corners.size()) return 0;
        // The corners must be coupled to each other as a square would have them.
        std::vector<Weight> members;
        for (std::size_t corner = 0; corner < corners.size(); ++corner) {
            if (!is_near(diagonals[corner], usual.value)) continue;
            const auto fits = [&](const Weight& other) {
                const double expected = corners[corner].value / usual.value * other.value;
                return at(corners[corner].index, other.index) / expected >= 1 - kNearShare;
            };
            if (std::all_of(members.begin(), members.end(), fits))
                members.push_back(corners[corner]);
        }
        return 2 * members.size() > corners.size() ? members.size() : 0;
    }

    // Whether the first coupling of i joins a slack bit to an item with far more couplings, whose
    // triangles are mostly the objective's. The bit has few couplings, all of one magnitude, its
    // field is a multiple of that, and it closes a triangle.
    bool starts_with_slack_bit(Index i) const {
        const Edge begin = model_->row_starts()[i];
        const Edge end = model_->row_starts()[i + 1];
        if (begin == end) return false;
        Index bit = i;
        Index item = terms_->columns[begin];
        if (model_->degree(bit) > model_->degree(item)) std::swap(bit, item);
        const Index degree = model_->degree(bit);
        if (degree < 2 || static_cast<std::size_t>(degree) > kLongestShortRow ||
            model_->degree(item) < kHubDegreeRatio * degree || is_fieldless(bit)) {
            return false;
        }
        const double size = std::abs(terms_->biases[begin]) * terms_->scale() * terms_->scale();
        const double one = model_->floor(bit, true).value() * terms_->scale() / size;
        const double zero = model_->floor(bit, false).value() * terms_->scale() / size;
        if (!(std::abs(one + zero + degree) <= kAgreement * degree &&
              std::abs(std::remainder(one - zero, 1)) <= kAgreement * degree)) {
            return false;
        }
        for (Edge edge = begin + 1; edge < end && edge - begin < Edge{kLongestScan}; ++edge) {
            if (at(terms_->columns[begin], terms_->columns[edge]) != 0) return true;
        }
        return false;
    }

  private:
    double at(Index a, Index b) const {
        return find_bias(*terms_, model_->row_starts(), std::max(a, b), std::min(a, b));
    }

    const Model* model_;
    const TermsView* terms_;
};

}  // namespace

bool shows_squares(const Model& model) {
    const TermsView& terms = model.terms();
    const Prescreen prescreen(model);
    const std::size_t count = std::min<std::size_t>(kPrescreenSamples, terms.num_couplings());
    const auto size = static_cast<double>(count);
    double large = 0;
    double small = 0;
    double conflicts = 0;
    double slack_bits = 0;
    for (std::size_t sample = 0; sample < count; ++sample) {
        const auto edge = static_cast<Edge>((2 * sample + 1) * terms.num_couplings() / (2 * count));
        const Index i = terms.rows[edge];
        // Slack bits are a larger share of the variables than of the couplings. Those that come
        // first in the order list no couplings, but then they head their items' lists.
        const auto variable = static_cast<Index>(sample * terms.linear.size() / count);
        slack_bits +=
            prescreen.starts_with_slack_bit(variable) || prescreen.starts_with_slack_bit(i);
        const Edge heaviest = prescreen.heaviest_in(i);
        if (terms.biases[edge] == 0) continue;
        const std::size_t members =
            std::max(prescreen.count_members(edge, false), prescreen.count_members(heaviest, true));
        if (prescreen.is_fieldless(i)) {
            // Max-cut has cliques too, so only a square over most of the model counts.
            large +=
                members + 2 >= kLeastSureSquare && 2 * model.degree(i) >= model.num_variables();
            continue;
        }
        large += members + 2 >= kLeastSureSquare ? 1 : 0;
        small += members > 0 ? 1 : 0;
        conflicts += prescreen.has_conflict(i, heaviest) ? 1 : 0;
        if (large > kShareInLargeSquares * size) return true;
    }
    return large > kShareInLargeSquares * size || small > kShareInSmallSquares * size ||
           conflicts > kShareInConflicts * size || slack_bits > kShareOfSlackBits * size;
}

}  // namespace poset
