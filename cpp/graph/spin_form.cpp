#include "graph/spin_form.hpp"

#include <cmath>
#include <numeric>

#include "support/exact_sum.hpp"

namespace poset {
namespace {

constexpr double kSmallestUnit = 0x1p-1000;
constexpr double kLargestEnergy = 0x1p960;

}  // namespace

std::optional<SpinForm> to_spin_form(const TermsView& terms, Span<Value> values,
                                     Execution& execution) {
    Magnitudes sizes = measure(terms.biases, execution);
    sizes.include(terms.linear);
    if (sizes.largest == 0) sizes.unit = 1;
    // A binary coupling is four times its spin coupling, and elimination halves once.
    const double quantum = sizes.unit / 8;
    if (sizes.unit < kSmallestUnit || sizes.total + std::abs(terms.offset) > kLargestEnergy ||
        sizes.total / quantum >= FixedPoint::kLargestTotal) {
        return std::nullopt;
    }

    std::vector<Index> variables;
    std::vector<Index> vertices(values.size());
    for (Index variable = 0; variable < terms.num_variables(); ++variable) {
        vertices[variable] = static_cast<Index>(variables.size());
        if (values[variable] == kFree) variables.push_back(variable);
    }
    std::vector<Index> degrees(variables.size() + 1, 1);
    for (const Span<Index> ends : {terms.rows, terms.columns}) {
        for (const Index end : ends) ++degrees[vertices[end]];
    }
    SpinGraph graph(degrees);

    // With x = (1 + s) / 2, a product x y is (1 + s + t + s t) / 4.
    std::vector<FixedPoint> fields(variables.size());
    for (Edge edge = 0; edge < terms.num_couplings(); ++edge) {
        execution.checkpoint(edge);
        const Index u = vertices[terms.rows[edge]];
        const Index v = vertices[terms.columns[edge]];
        const FixedPoint bias(terms.biases[edge] / quantum / (terms.spin ? 1 : 4));
        if (!bias.is_zero()) graph.connect(u, v, -bias);
        if (terms.spin) continue;
        fields[u] += bias;
        fields[v] += bias;
        graph.add_constant(bias);
    }
    for (Index vertex = 0; vertex < graph.ground(); ++vertex) {
        execution.checkpoint(vertex);
        const FixedPoint bias(terms.linear[variables[vertex]] / quantum / (terms.spin ? 1 : 2));
        if (!terms.spin) graph.add_constant(bias);
        const FixedPoint field = fields[vertex] + bias;
        if (!field.is_zero()) graph.connect(vertex, graph.ground(), -field);
    }
    return SpinForm{std::move(graph), std::move(variables),  quantum,
                    terms.offset,     terms.num_variables(), terms.spin};
}

double drop_rounding_fields(SpinForm& form) {
    SpinGraph& graph = form.graph;
    FixedPoint dropped;
    for (Index vertex = 0; vertex < graph.ground(); ++vertex) {
        const FixedPoint field = graph.weight(graph.ground(), vertex);
        const double rounding =
            kEpsilon * std::sqrt(graph.degree(vertex)) * graph.strength(vertex).value();
        if (field.magnitude().value() > rounding) continue;
        graph.add(graph.ground(), vertex, -field);
        dropped += field.magnitude();
    }
    return dropped.value() * form.quantum;
}

WrittenForm to_terms(const SpinForm& form) {
    const SpinGraph& graph = form.graph;
    FixedPoint lost;
    const auto round = [&](FixedPoint bias) {
        const double rounded = bias.value();
        lost += (bias - FixedPoint(rounded)).magnitude();
        return rounded * form.quantum;
    };

    std::vector<std::size_t> places(graph.num_vertices());
    for (Index vertex = 0; vertex < graph.ground(); ++vertex) {
        places[vertex + 1] = places[vertex];
        for (const Arc& arc : graph.arcs_of(vertex)) places[vertex + 1] += arc.to < vertex ? 1 : 0;
    }
    WrittenForm written;
    Terms& terms = written.terms;
    terms.spin = form.spin;
    terms.linear.resize(form.num_variables);
    terms.rows.resize(graph.num_couplings());
    terms.columns.resize(graph.num_couplings());
    terms.biases.resize(graph.num_couplings());

    // Taking the columns in order leaves each row sorted.
    FixedPoint constant = graph.constant();
    for (Index column = 0; column < graph.ground(); ++column) {
        FixedPoint linear;
        for (const Arc& arc : graph.arcs_of(column)) {
            const FixedPoint bias = -arc.weight;
            if (arc.to == graph.ground()) {
                linear += form.spin ? bias : bias.twice();
                if (!form.spin) constant -= bias;
                continue;
            }
            if (!form.spin) linear -= bias.twice();
            if (arc.to < column) continue;
            if (!form.spin) constant += bias;
            const std::size_t place = places[arc.to]++;
            terms.rows[place] = form.variables[arc.to];
            terms.columns[place] = form.variables[column];
            terms.biases[place] = round(form.spin ? bias : bias.twice().twice());
        }
        terms.linear[form.variables[column]] = round(linear);
    }
    ExactSum offset(form.offset);
    for (const double part : constant.parts()) offset += part * form.quantum;
    terms.offset = offset.round(written.offset_error);
    written.bias_error = lost.value() * form.quantum;
    return written;
}

}  // namespace poset
