// Row models and postsolve stacks, which Python keeps for restoring samples.
#include "bindings/arrays.hpp"
#include "encode/penalties.hpp"
#include "heuristics/repair.hpp"
#include "model/energies.hpp"

namespace poset {
namespace {

// A pickled row: its penalty, its slack bits, its kind, origin and hardness.
using PyRow = std::tuple<Array<Index>, Array<double>, double, double, Array<Index>, int, int, bool>;

RowModel encode(const PyTerms& objective, const std::vector<PyGivenRow>& rows) {
    std::vector<GivenRow> given;
    given.reserve(rows.size());
    for (const auto& [variables, weights, low, high, strength, is_hard, is_slack_free] : rows) {
        given.push_back({{take(variables, weights), low, high, strength}, is_hard, is_slack_free});
    }
    Execution execution(1, Magnitudes::kInfinity, check_signals);
    return encode_given(take(objective), given, execution);
}

PyRow pickle_row(const Row& row) {
    const auto [variables, weights] = give(row.penalty.weights);
    return {variables,
            weights,
            row.penalty.constant,
            row.penalty.strength,
            give(row.slack).first,
            static_cast<int>(row.kind),
            static_cast<int>(row.origin),
            row.is_hard};
}

Row unpickle_row(const PyRow& state) {
    const auto& [variables, weights, constant, strength, slack, kind, origin, is_hard] = state;
    Row row;
    row.kind = static_cast<Kind>(kind % kNumKinds);
    row.origin = origin == 0 ? Origin::kGiven : Origin::kDetected;
    row.is_hard = is_hard;
    row.set_penalty({take(variables, weights), constant, strength},
                    [bits = view(slack)](Index variable) {
                        return std::find(bits.begin(), bits.end(), variable) != bits.end();
                    });
    return row;
}

py::tuple pickle_rows(const RowModel& model) {
    py::list rows;
    for (const Row& row : model.rows()) rows.append(pickle_row(row));
    return py::make_tuple(give(model.objective()), rows, model.noise());
}

RowModel unpickle_rows(const py::tuple& state) {
    std::vector<Row> rows;
    for (const py::handle row : state[1]) rows.push_back(unpickle_row(row.cast<PyRow>()));
    Execution execution(1, Magnitudes::kInfinity, check_signals);
    return {take(state[0].cast<PyTerms>()), std::move(rows), state[2].cast<double>(), execution};
}

// A TableRecord: its variable, its table and its inputs.
using PyRecord = std::tuple<Index, Index, std::vector<Index>>;

// Each record is the name of its kind and its fields.
py::list pickle_postsolve(const Postsolve& stack) {
    py::list all;
    for (const Postsolve::Record& record : stack.records()) {
        if (const auto* const table = std::get_if<TableRecord>(&record)) {
            const std::vector inputs(table->inputs().begin(), table->inputs().end());
            all.append(py::make_tuple("table", PyRecord(table->variable, table->table, inputs)));
        } else {
            all.append(py::make_tuple("slack", pickle_row(*std::get<SlackRecord>(record).row)));
        }
    }
    return all;
}

Postsolve unpickle_postsolve(const py::list& all) {
    Postsolve stack;
    for (const py::handle record : all) {
        const auto [kind, fields] = record.cast<std::pair<std::string, py::object>>();
        if (kind == "slack") {
            stack.push(SlackRecord(unpickle_row(fields.cast<PyRow>())));
        } else {
            const auto [variable, table, inputs] = fields.cast<PyRecord>();
            stack.push(TableRecord(variable, inputs, table));
        }
    }
    return stack;
}

void undo(const Postsolve& stack, Array<Value> bits, std::size_t threads) {
    const auto count = static_cast<std::size_t>(bits.shape(0));
    const auto width = static_cast<std::size_t>(bits.shape(1));
    run(threads, [&, states = bits.mutable_data()](Execution& execution) {
        stack.undo(states, count, width, execution);
    });
}

Postsolve definitions(const RowModel& model, const PyDerived& derived) {
    return define(model, take(derived));
}

std::vector<std::size_t> slack_sizes(const RowModel& model) {
    std::vector<std::size_t> sizes;
    for (const Row& row : model.rows()) sizes.push_back(row.slack.size());
    return sizes;
}

void check_width(const RowModel& model, const Array<Value>& bits) {
    if (bits.ndim() != 2 || bits.shape(1) != model.num_variables())
        throw std::invalid_argument("each variable needs one value");
}

void repair(const RowModel& model, Array<Value> bits, const Array<Value>& decided,
            std::size_t threads) {
    check_width(model, bits);
    const auto count = static_cast<std::size_t>(bits.shape(0));
    run(threads, [&, values = view(decided), states = bits.mutable_data()](Execution& execution) {
        repair_states(model, values, states, count, execution);
    });
}

Array<std::uint8_t> slack_mask(const RowModel& model) {
    return give<std::uint8_t>(std::vector(model.slack_mask().begin(), model.slack_mask().end()));
}

Array<double> sample_energies(const PyTerms& terms, const Array<std::int8_t>& samples,
                              std::size_t threads) {
    const auto count = static_cast<std::size_t>(samples.shape(0));
    return give<double>(
        run(threads, [&, input = view(terms), rows = view(samples)](Execution& execution) {
            return energies(input, rows, count, execution);
        }));
}

}  // namespace

void bind_models(py::module_& module) {
    using namespace py::literals;
    py::class_<Postsolve>(module, "Postsolve")
        .def(py::init())
        .def("undo", undo, "bits"_a.noconvert(), "threads"_a)
        .def(py::pickle(&pickle_postsolve, &unpickle_postsolve));
    py::class_<RowModel, std::shared_ptr<RowModel>>(module, "RowModel")
        .def(py::init(&encode))
        .def("slack_sizes", slack_sizes)
        .def("slack_mask", slack_mask)
        .def("definitions", definitions)
        .def("repair", repair, "bits"_a.noconvert(), "decided"_a, "threads"_a)
        .def(py::pickle(&pickle_rows, &unpickle_rows));
    module.def("energies", sample_energies);
}

}  // namespace poset
