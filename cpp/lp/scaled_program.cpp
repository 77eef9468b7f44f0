#include "lp/scaled_program.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lp/constants.hpp"
#include "support/random.hpp"

namespace poset {

ScaledProgram::ScaledProgram(const Program& program) {
    std::vector<std::vector<Weight>> by_column(program.num_columns());
    double typical = typical_magnitude({program.costs()});
    for (Index row = 0; row < program.num_rows(); ++row) {
        double scale = program.row(row).empty() ? 1 : 0;
        for (const Weight& entry : program.row(row)) scale = std::max(scale, std::abs(entry.value));
        for (const auto [column, value] : program.row(row)) {
            by_column[column].push_back({row, value / scale});
        }
        row_scales.push_back(scale);
        columns.push_back({{row, -1}});
        std::vector<Knot>& curve = curves.emplace_back();
        for (const Knot& knot : program.curve(row)) {
            curve.push_back({knot.position / scale, knot.height, knot.slope * scale});
        }
        if (typical == 0) typical = std::max(-curve[0].slope, curve[curve.size() - 2].slope);
    }
    Random random(1);
    for (const Index column : program.used_columns()) {
        const double cost =
            program.costs()[column] + kCostPerturbation * typical * random.fraction();
        columns.push_back(std::move(by_column[column]));
        curves.push_back({{0, 0, cost}, {1, cost, Magnitudes::kInfinity}});
        margin += kCostPerturbation * typical;
    }
}

}  // namespace poset
