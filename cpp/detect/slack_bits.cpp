// Squares that have a slack bit. One bit is enough, and a register need not be complete.
//
// A slack bit y is in no other term, so its couplings 2 strength u[y] u[k] are in proportion to
// the weights, and its linear bias gives the constant. What they lack is the *diagonal*
// 2 strength u[y]^2, which any triangle gives as a[y,j] a[y,k] / a[j,k].
#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "detect/constants.hpp"
#include "detect/detectors.hpp"
#include "detect/numbers.hpp"
#include "support/budget.hpp"

namespace poset {
namespace {

Weight weight_in(const Candidate& square, Index member) {
    return *std::lower_bound(square.weights.begin(), square.weights.end(), Weight{member, 0},
                             by_variable);
}

class SlackReader {
  public:
    explicit SlackReader(const Remainder& rest)
        : rest_(&rest), budget_(kSlackBitWork.of(rest.num_entries())) {}

    bool is_spent() const { return budget_.is_spent(); }

    // A bit with two neighbours has one triangle, which gives some weights even if the objective
    // lies over it. Unless `trusts_one_triangle`, such a bit must have a weight of 1.
    std::optional<Candidate> read(Index slack, bool trusts_one_triangle) {
        slack_ = slack;
        if (!load_couplings()) return std::nullopt;
        const auto diagonals = sample_diagonals();
        if (2 * diagonals.size() <= std::min(kSampledPairs, count_pairs(couplings_.size()))) {
            return std::nullopt;
        }
        if (auto square = read_with_twin()) return square;
        const Cluster usual = largest_cluster(diagonals, kAgreement);
        if (is_peripheral_ ? 2 * usual.count > diagonals.size() : usual.count == diagonals.size()) {
            auto square = square_for(usual.value);
            const bool is_trusted = trusts_one_triangle || couplings_.size() > 2 || !is_peripheral_;
            if (square && (is_trusted || std::abs(weight_in(*square, slack).value) == 1) &&
                fits(*square))
                return square;
        }
        // Other terms lie over most triangles, so guess that the bit has a weight of 1. None of its
        // couplings is then below the diagonal, which rules most bits out before the costly test.
        const double largest = *std::max_element(diagonals.begin(), diagonals.end());
        const auto is_too_light = [&](const Weight& coupling) {
            return std::abs(coupling.value) * (1 + kAgreement) < kLeastShareOfCoupling * largest;
        };
        if (!is_peripheral_ || std::any_of(couplings_.begin(), couplings_.end(), is_too_light))
            return std::nullopt;
        auto square = square_for_unit_bit();
        return square && fits(*square) ? square : std::nullopt;
    }

    // The square of a short row that has no other slack bit, whatever its items' couplings are.
    std::optional<Candidate> read_unchecked(Index slack) {
        slack_ = slack;
        const auto is_item = [&](const Weight& w) {
            return rest_->width(w.index) > couplings_.size();
        };
        const bool is_short = rest_->width(slack) <= kLongestShortRow && load_couplings();
        return is_short && std::all_of(couplings_.begin(), couplings_.end(), is_item)
                   ? square_for_unit_bit()
                   : std::nullopt;
    }

  private:
    bool load_couplings() {
        couplings_.clear();
        is_peripheral_ = false;
        const Span<Index> neighbors = rest_->neighbors(slack_);
        for (std::size_t entry = 0; entry < neighbors.size(); ++entry) {
            const double coupling = rest_->couplings(slack_)[entry];
            if (coupling == 0) continue;
            if (2 * rest_->degree(neighbors[entry]) < rest_->degree(slack_)) return false;
            couplings_.push_back({neighbors[entry], coupling});
            is_peripheral_ |= rest_->width(neighbors[entry]) > neighbors.size();
        }
        return couplings_.size() >= 2;
    }

    // The diagonal, if the coupling of these two neighbours is in no other term.
    double diagonal_by(const Weight& a, const Weight& b) const {
        const double between = rest_->at(a.index, b.index);
        return between == 0 ? 0 : a.value / between * b.value;
    }

    std::vector<double> sample_diagonals() const {
        std::vector<double> diagonals;
        const std::size_t size = couplings_.size();
        const std::size_t count = std::min(kSampledPairs, count_pairs(size));
        for (std::size_t pair = 0; pair < count; ++pair) {
            const std::size_t first = size > count ? pair * size / count : pair % size;
            const std::size_t gap = size > count ? 1 + 7 * pair % (size - 1) : 1 + pair / size;
            const double diagonal =
                diagonal_by(couplings_[first], couplings_[(first + gap) % size]);
            if (diagonal > 0) diagonals.push_back(diagonal);
            if (pair >= 5 && diagonals.empty()) break;
        }
        return diagonals;
    }

    // Whether the square leaves nothing of a member's linear bias.
    bool explains_linear(const Candidate& square, const Weight& own) const {
        const double bias = square.strength * own.value * (own.value + 2 * square.constant);
        return std::abs(rest_->linear(own.index) - bias) <= rest_->tolerance(own.index);
    }

    std::optional<Candidate> square_for(double diagonal) const {
        std::vector<Weight> weights = couplings_;
        const auto place = std::partition_point(weights.begin(), weights.end(),
                                                [&](const Weight& w) { return w.index < slack_; });
        const auto position = static_cast<std::size_t>(place - weights.begin());
        weights.insert(place, {slack_, diagonal});
        double error = 0;
        for (const Weight& other : couplings_)
            error = std::max(error, rest_->tolerance(slack_, other.index));
        auto whole = least_integers(weights, error);
        if (!whole) return std::nullopt;

        const Weight own = (*whole)[position];
        const std::size_t other = position == 0 ? 1 : 0;
        const double strength = weights[other].value / (2 * own.value * (*whole)[other].value);
        if (!(strength > 0) || !std::isnormal(strength)) return std::nullopt;
        const double constant =
            std::round((rest_->linear(slack_) / (strength * own.value) - own.value) / 2);
        Candidate square{std::move(*whole), strength, constant, Evidence::kSlack};
        const ActivityRange range = activity_range(square.weights);
        const bool can_be_met = range.least <= -constant && -constant <= range.most;
        const bool is_on_grid = rest_->grid() == 0 || std::fmod(2 * strength, rest_->grid()) == 0;
        if (!can_be_met || !is_on_grid || !explains_linear(square, own)) return std::nullopt;
        // An item whose cost happens to fit would give a wrong constant, so that is left open.
        if (!is_peripheral_)
            square.evidence = couplings_.size() < 4 ? Evidence::kNone : Evidence::kSize;
        return square;
    }

    std::optional<Candidate> square_for_unit_bit() const {
        const auto whole = least_integers(couplings_, 0);
        return whole ? square_for(couplings_[0].value / (*whole)[0].value) : std::nullopt;
    }

    // Whether every pair of members has most of the square's coupling, or more.
    bool fits(const Candidate& square) {
        // If the bit may be an item, its couplings may hold the objective's too: demand all.
        const double least_share = is_peripheral_ ? kLeastShareOfCoupling : 1 - kAgreement;
        for (const Weight& own : square.weights) {
            rest_->execution().checkpoint(++steps_);
            budget_.spend(static_cast<double>(square.weights.size()));
            std::size_t covered = 1;
            rest_->for_each_among(own.index, square.weights, [&](std::size_t other, double bias) {
                const double part = 2 * square.strength * own.value * square.weights[other].value;
                covered += bias / part >= least_share ? 1 : 0;
            });
            if (covered < square.weights.size()) return false;
        }
        return true;
    }

    // A *twin* is a second bit of the same register. Its triangles are in no other term, so they
    // give the diagonal whatever lies over the items' pairs.
    std::optional<Candidate> read_with_twin() {
        std::size_t tried = 0;
        for (std::size_t position = 0; position < couplings_.size() && couplings_.size() > 2;
             ++position) {
            const Weight& twin = couplings_[position];
            if (rest_->degree(twin.index) != rest_->degree(slack_)) continue;
            const double diagonal =
                diagonal_by(twin, couplings_[(position + 1) % couplings_.size()]);
            const double again = diagonal_by(twin, couplings_[(position + 2) % couplings_.size()]);
            if (!(diagonal > 0) || std::abs(again - diagonal) > kAgreement * diagonal) continue;
            // Two items of equal weights also pass for twins, even if they share several squares.
            const bool is_alike =
                std::abs(std::abs(twin.value) - diagonal) <= kAgreement * diagonal;
            if (is_alike && !is_peripheral_) continue;
            if (++tried > kMostTwinsTried) break;
            auto square = square_for(diagonal);
            if (square && explains_biases(*square, twin.index)) return square;
        }
        return std::nullopt;
    }

    bool explains_biases(const Candidate& square, Index variable) const {
        const Weight own = weight_in(square, variable);
        std::size_t matched = 1;
        rest_->for_each_among(variable, square.weights, [&](std::size_t position, double bias) {
            const Weight& other = square.weights[position];
            const double part = 2 * square.strength * own.value * other.value;
            matched += std::abs(bias - part) <= rest_->tolerance(variable, other.index) ? 1 : 0;
        });
        return matched == square.weights.size() && explains_linear(square, own);
    }

    const Remainder* rest_;
    Budget budget_;
    std::size_t steps_ = 0;
    Index slack_ = 0;
    std::vector<Weight> couplings_;
    // Whether a neighbour has more couplings than the bit. If none has, the bit may be an item.
    bool is_peripheral_ = false;
};

// A variable that has lost couplings is in another square, and so no slack bit.
bool may_be_slack(const Remainder& rest, Index variable) {
    const auto degree = static_cast<std::size_t>(rest.degree(variable));
    return degree >= 2 && degree == rest.width(variable);
}

// A steep objective, or a row of the opposite sign, can hide the coupling of a row's items. An
// author writes many rows at one strength, though. So if many were read at that strength, the
// other bits that give the same are believed too, as long as their items are nearly always coupled.
void take_by_precedent(Remainder& rest, SlackReader& reader) {
    std::vector<double> strengths;
    for (const Candidate& square : rest.squares()) {
        if (square.evidence == Evidence::kSlack) strengths.push_back(square.strength);
    }
    const Cluster usual = largest_cluster(std::move(strengths), kAgreement);
    if (usual.count < kLeastPrecedents) return;
    std::vector<Candidate> alike;
    std::size_t cancelled = 0;
    for (Index variable = 0; variable < rest.num_variables(); ++variable) {
        rest.execution().checkpoint(variable);
        auto square = may_be_slack(rest, variable) ? reader.read_unchecked(variable) : std::nullopt;
        if (!square || std::abs(square->strength - usual.value) > kAgreement * usual.value)
            continue;
        for (const Weight& a : square->weights) {
            for (const Weight& b : square->weights)
                cancelled += b.index < a.index && rest.at(a.index, b.index) == 0 ? 1 : 0;
        }
        alike.push_back(std::move(*square));
    }
    if (alike.size() > kMostRowsPerPrecedent * usual.count ||
        kRowsPerCancelledPair * cancelled > usual.count + alike.size()) {
        return;
    }
    for (Candidate& square : alike) rest.take(std::move(square));
}

}  // namespace

void take_slack_bit_squares(Remainder& rest) {
    std::vector<Index> order(rest.num_variables());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return rest.degree(a) < rest.degree(b); });
    SlackReader reader(rest);
    const auto read_all = [&](bool trusts_one_triangle) {
        for (const Index variable : order) {
            rest.execution().checkpoint(variable);
            if (reader.is_spent()) return;
            if (!may_be_slack(rest, variable) || (trusts_one_triangle && rest.degree(variable) > 2))
                continue;
            if (auto square = reader.read(variable, trusts_one_triangle))
                rest.take(std::move(*square));
        }
    };
    read_all(false);
    take_by_precedent(rest, reader);
    read_all(true);
}

}  // namespace poset
