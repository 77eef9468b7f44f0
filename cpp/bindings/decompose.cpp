// A decomposition's start and its loop. Python calls the sampler between the loop's steps.
#include <algorithm>
#include <tuple>

#include "bindings/arrays.hpp"
#include "decompose/embed.hpp"
#include "decompose/loop.hpp"

namespace poset {
namespace {

std::unique_ptr<Start> make_start(const Presolved& presolved, const Array<Value>& given,
                                  double effort, std::uint64_t seed, double seconds,
                                  std::size_t threads) {
    const StartOptions options{effort, seed, seconds, view(given)};
    return run(threads, [&](Execution& execution) {
        return std::make_unique<Start>(presolved, options, execution);
    });
}

std::unique_ptr<Loop> make_loop(const Start& start, const WorkingGraph* graph,
                                std::size_t most_bits, std::uint64_t seed) {
    if (graph != nullptr) most_bits = std::min<std::size_t>(most_bits, graph->num_qubits());
    return std::make_unique<Loop>(start, Capacity{most_bits, graph}, seed);
}

const Layout& layout_of(const Loop& loop) {
    const std::optional<Layout>& layout = loop.sub_model().layout;
    if (!layout) throw std::invalid_argument("the sub-model has no chains");
    return *layout;
}

py::tuple chains(const Loop& loop) {
    const Layout& layout = layout_of(loop);
    std::vector<Index> lengths(layout.num_bits());
    for (Index bit = 0; bit < layout.num_bits(); ++bit)
        lengths[bit] = static_cast<Index>(layout.chain(bit).size());
    return py::make_tuple(give<Index>(layout.qubits()), give<Index>(std::move(lengths)));
}

py::object embedded(const Loop& loop, const std::tuple<double, double, double, double>& ranges,
                    std::optional<double> chain_strength) {
    const auto [field, ferromagnetic, antiferromagnetic, total] = ranges;
    return give(
        embed(loop.sub_model(), {field, ferromagnetic, antiferromagnetic, total}, chain_strength));
}

py::tuple unembedded(const Loop& loop, const Array<Value>& reads) {
    Unembedded result = unembed(layout_of(loop), view(reads));
    return py::make_tuple(give<Value>(std::move(result.reads)),
                          give<double>(std::move(result.shares_broken)));
}

Index propose(Loop& loop, double progress) {
    return run(1, [&](Execution& execution) {
        loop.propose(progress, execution);
        return loop.sub_model().num_bits();
    });
}

void apply_to(Loop& loop, const Array<Value>& reads) {
    run(1, [&, own = view(reads)](Execution& execution) { loop.apply(own, execution); });
}

}  // namespace

void bind_decompose(py::module_& module) {
    py::class_<WorkingGraph>(module, "WorkingGraph")
        .def(py::init([](Index num_qubits, const Array<Index>& couplers) {
            return WorkingGraph(num_qubits, view_pairs(couplers));
        }));
    py::class_<Start>(module, "Start")
        .def(py::init(&make_start), py::keep_alive<1, 2>())
        .def("best", [](const Start& start) { return give<Value>(state_of(start.incumbent())); });
    py::class_<Loop>(module, "Loop")
        .def(py::init(&make_loop), py::keep_alive<1, 2>(), py::keep_alive<1, 3>())
        .def("propose", propose)
        .def("terms", [](const Loop& loop) { return give(logical_terms(loop.sub_model())); })
        .def("chains", chains)
        .def("embed", embedded)
        .def("unembed", unembedded)
        .def("apply", apply_to)
        .def("best", [](const Loop& loop) { return give<Value>(loop.best()); })
        .def("energy", &Loop::energy);
}

}  // namespace poset
