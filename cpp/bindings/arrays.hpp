// How arrays and models cross between Python and the kernel. Only this folder knows Python, and
// dimod_poset/_core.pyi describes what it offers.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <tuple>
#include <utility>
#include <vector>

#include "model/input.hpp"

namespace poset {

namespace py = pybind11;

template <class T>
using Array = py::array_t<T, py::array::c_style>;

using PyTerms = std::tuple<Array<double>, Array<Index>, Array<Index>, Array<double>, double, bool>;
// Variables and weights, and then as in dimod_poset/models/_arrays.py.
using PyGivenRow = std::tuple<Array<Index>, Array<double>, double, double, double, bool, bool>;
// Products as rows of a bit and its two factors, elastic bits, and pinned literals.
using PyDerived = std::tuple<Array<Index>, Array<Index>, Array<Index>>;

template <class T>
Span<T> view(const Array<T>& array) {
    return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::vector<T> copy(const Array<T>& array) {
    return {array.data(), array.data() + array.size()};
}

inline Span<Pair> view_pairs(const Array<Index>& array) {
    return {reinterpret_cast<const Pair*>(array.data()),
            static_cast<std::size_t>(array.size() / 2)};
}

inline TermsView view(const PyTerms& terms) {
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

// A type of dimod_poset/models/_arrays.py.
inline py::object array_type(const char* name) {
    return py::module_::import("dimod_poset.models._arrays").attr(name);
}

inline py::object give(Terms terms) {
    return array_type("Terms")(give<double>(std::move(terms.linear)),
                               give<Index>(std::move(terms.rows)),
                               give<Index>(std::move(terms.columns)),
                               give<double>(std::move(terms.biases)), terms.offset, terms.spin);
}

inline std::pair<Array<Index>, Array<double>> give(const std::vector<Weight>& list) {
    std::vector<Index> variables;
    std::vector<double> weights;
    for (const Weight& weight : list) {
        variables.push_back(weight.index);
        weights.push_back(weight.value);
    }
    return {give<Index>(std::move(variables)), give<double>(std::move(weights))};
}

inline void check_signals() {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

// Runs `work` without the GIL, and with no deadline.
template <class Work>
auto run(std::size_t threads, const Work& work) {
    const py::gil_scoped_release no_gil;
    Execution execution(threads, Magnitudes::kInfinity, check_signals);
    return work(execution);
}

inline Terms take(const PyTerms& terms) {
    const auto& [linear, rows, columns, biases, offset, spin] = terms;
    return {copy(linear), copy(rows), copy(columns), copy(biases), offset, spin};
}

inline std::vector<Weight> take(const Array<Index>& variables, const Array<double>& weights) {
    if (variables.size() != weights.size())
        throw std::invalid_argument("each variable needs one weight");
    std::vector<Weight> list;
    for (std::size_t k = 0; k < view(weights).size(); ++k)
        list.push_back({view(variables)[k], view(weights)[k]});
    return list;
}

inline DerivedBits take(const PyDerived& derived) {
    const Span<Index> cells = view(std::get<0>(derived));
    DerivedBits bits{{}, copy(std::get<1>(derived)), copy(std::get<2>(derived))};
    for (std::size_t k = 0; k + 2 < cells.size(); k += 3)
        bits.products.push_back({cells[k], cells[k + 1], cells[k + 2]});
    return bits;
}

// Each of these adds one file's functions to the module.
void bind_decompose(py::module_& module);
void bind_models(py::module_& module);
void bind_presolve(py::module_& module);
void bind_structure(py::module_& module);

}  // namespace poset
