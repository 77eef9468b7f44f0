// The only file that knows Python. dimod_poset/_core.pyi describes what crosses.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <stdexcept>
#include <utility>

#include "graph/dag.hpp"
#include "model/energies.hpp"
#include "pairs/simd.hpp"
#include "penalties/reading.hpp"
#include "presolve/order.hpp"
#include "presolve/reduce.hpp"

namespace py = pybind11;
using namespace py::literals;

namespace poset {
namespace {

template <class T>
using Array = py::array_t<T, py::array::c_style>;

using PyTerms = std::tuple<Array<double>, Array<Index>, Array<Index>, Array<double>, double, bool>;
using PyConstraint = std::tuple<Array<Index>, Array<double>, double, double, bool, bool>;
using PyConstrained = std::tuple<PyTerms, std::vector<PyConstraint>, Array<std::uint8_t>>;

template <class T>
Span<T> view(const Array<T>& array) {
    return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::vector<T> copy(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

Span<Pair> view_pairs(const Array<Index>& array) {
    return {reinterpret_cast<const Pair*>(array.data()),
            static_cast<std::size_t>(array.size() / 2)};
}

TermsView view(const PyTerms& terms) {
    const auto& [linear, rows, columns, biases, offset, spin] = terms;
    return {view(linear), view(rows), view(columns), view(biases), offset, spin};
}

// Hands a vector's memory to NumPy. Structs of several `Cell`s become rows.
template <class Cell, class T>
Array<Cell> give(std::vector<T> values) {
    auto owned = std::make_unique<std::vector<T>>(std::move(values));
    std::vector<std::size_t> shape{owned->size()};
    if (!std::is_same_v<Cell, T>) shape.push_back(2);
    const auto* const data = reinterpret_cast<const Cell*>(owned->data());
    const py::capsule owner(owned.release(),
                            [](void* memory) { delete static_cast<std::vector<T>*>(memory); });
    return Array<Cell>(shape, data, owner);
}

PyTerms give(Terms terms) {
    return {give<double>(std::move(terms.linear)),
            give<Index>(std::move(terms.rows)),
            give<Index>(std::move(terms.columns)),
            give<double>(std::move(terms.biases)),
            terms.offset,
            terms.spin};
}

PyConstraint give(const Constraint& constraint) {
    std::vector<Index> variables;
    std::vector<double> weights;
    for (const Weight& weight : constraint.weights) {
        variables.push_back(weight.index);
        weights.push_back(weight.value);
    }
    return {give<Index>(std::move(variables)),
            give<double>(std::move(weights)),
            constraint.constant,
            constraint.strength,
            constraint.can_exceed,
            constraint.can_undercut};
}

py::dict give(Reduction reduction) {
    const auto tally = [](Tally done) {
        return py::dict("couplings"_a = done.couplings, "variables"_a = done.variables);
    };
    const auto range = [](const Magnitudes& sizes) {
        return std::vector{std::min(sizes.smallest, sizes.largest), sizes.largest};
    };
    const ByRule<Tally>& done = reduction.tallies;
    return py::dict(
        "terms"_a = reduction.terms ? py::cast(give(std::move(*reduction.terms))) : py::none(),
        "values"_a = give<Value>(std::move(reduction.values)),
        "relations"_a = give<Index>(std::move(reduction.relations)),
        "rules"_a =
            py::dict("constraints"_a = tally(done.constraints), "order"_a = tally(done.order),
                     "signed"_a = tally(done.signed_pairs), "fix"_a = tally(done.fix),
                     "roof_duality"_a = tally(done.roof_duality)),
        "rounds"_a = reduction.rounds,
        "stopped"_a = reduction.stop == Stop::kConverged   ? "converged"
                      : reduction.stop == Stop::kMaxRounds ? "max_rounds"
                                                           : "max_seconds",
        "couplings_before"_a = reduction.couplings_before,
        "range_before"_a = range(reduction.sizes_before),
        "range_after"_a = range(reduction.sizes_after), "error_bound"_a = reduction.error_bound);
}

void check_signals() {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

// Runs `work` without the GIL, and with no deadline.
template <class Work>
auto run(std::size_t threads, Work work) {
    const py::gil_scoped_release no_gil;
    Execution execution(threads, Magnitudes::kInfinity, check_signals);
    return work(execution);
}

ConstrainedModel take(const PyConstrained& model) {
    const auto& [terms, given, frozen] = model;
    const auto& [linear, rows, columns, biases, offset, spin] = terms;
    std::vector<Constraint> constraints;
    for (const auto& [variables, weights, constant, strength, can_exceed, can_undercut] : given) {
        if (variables.size() != weights.size())
            throw std::invalid_argument("each variable needs one weight");
        constraints.push_back({{}, constant, strength, can_exceed, can_undercut});
        for (std::size_t k = 0; k < view(weights).size(); ++k) {
            constraints.back().weights.push_back({view(variables)[k], view(weights)[k]});
        }
    }
    Execution execution(1, Magnitudes::kInfinity, check_signals);
    return {{copy(linear), copy(rows), copy(columns), copy(biases), offset, spin},
            std::move(constraints),
            copy(frozen),
            0,
            execution};
}

// The callbacks hold no reference, so the job may be copied without the GIL.
Job take_job(py::handle source) {
    const py::object rules = source.attr("rules");
    Job job;
    job.rules = {rules.contains("constraints"), rules.contains("order"), rules.contains("signed"),
                 rules.contains("fix"), rules.contains("roof_duality")};
    job.drop_fixed = source.attr("drop_fixed").cast<bool>();
    job.max_rounds = source.attr("max_rounds").cast<std::size_t>();
    job.max_seconds = source.attr("seconds_for_rules")().cast<double>();
    job.threads = source.attr("num_threads").cast<std::size_t>();
    job.linear_program = [source](const std::vector<double>& costs,
                                  const std::vector<Constraint>& constraints) {
        const py::gil_scoped_acquire gil;
        py::list given;
        for (const Constraint& constraint : constraints) given.append(give(constraint));
        return copy(
            source.attr("linear_program")(give<double>(costs), given).cast<Array<double>>());
    };
    job.roof_duality = [source](Terms terms) {
        const py::gil_scoped_acquire gil;
        const auto [values, error] = source.attr("roof_duality")(give(std::move(terms)))
                                         .cast<std::pair<Array<Value>, double>>();
        return Persistencies{copy(values), error};
    };
    job.heartbeat = [source](std::size_t rounds, std::size_t couplings) {
        const py::gil_scoped_acquire gil;
        check_signals();
        source.attr("show_progress")(rounds, couplings);
    };
    return job;
}

py::dict reduce_terms(const PyTerms& terms, const Array<Value>& clamps,
                      const std::optional<Array<Index>>& order, py::handle source) {
    const Job job = take_job(source);
    const auto pairs = order ? std::optional(view_pairs(*order)) : std::nullopt;
    return give(run(1, [&, input = view(terms), values = view(clamps)](Execution&) {
        return reduce(input, values, pairs, job);
    }));
}

py::dict reduce_constrained(const PyConstrained& given, py::handle source) {
    const ConstrainedModel model = take(given);
    const Job job = take_job(source);
    return give(run(1, [&](Execution&) { return reduce(model, job); }));
}

Array<Index> order_terms(const PyTerms& terms, bool all_pairs, std::size_t threads) {
    return give<Index>(run(threads, [&, input = view(terms)](Execution& execution) {
        return find_order(input, all_pairs, execution);
    }));
}

Array<Index> order_constrained(const PyConstrained& given, bool all_pairs, std::size_t threads) {
    const ConstrainedModel model = take(given);
    return give<Index>(run(
        threads, [&](Execution& execution) { return find_order(model, all_pairs, execution); }));
}

py::list penalties(const PyTerms& terms, std::size_t threads) {
    const auto found = run(threads, [input = view(terms)](Execution& execution) {
        Model model(input, execution);
        return find_penalties(model, execution);
    });
    py::list all;
    for (const Penalty& penalty : found) {
        all.append(
            py::make_tuple(give(penalty.constraint), penalty.slack, penalty.low, penalty.high));
    }
    return all;
}

std::vector<Index> cycle(Index count, const Array<Index>& pairs) {
    return run(1, [&, input = view_pairs(pairs)](Execution& execution) {
        return find_cycle(count, input, execution);
    });
}

Array<Index> hasse(Index count, const Array<Index>& pairs) {
    return give<Index>(run(1, [&, input = view_pairs(pairs)](Execution& execution) {
        return transitive_reduction(count, input, execution);
    }));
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
}  // namespace poset

PYBIND11_MODULE(_core, module) {
    module.def("reduce", poset::reduce_terms);
    module.def("reduce_constrained", poset::reduce_constrained);
    module.def("order", poset::order_terms);
    module.def("order_constrained", poset::order_constrained);
    module.def("penalties", poset::penalties);
    module.def("cycle", poset::cycle);
    module.def("hasse", poset::hasse);
    module.def("energies", poset::sample_energies);
    module.def("instruction_sets", poset::instruction_sets);
    module.def("use_instruction_set", poset::use_instruction_set);
}
