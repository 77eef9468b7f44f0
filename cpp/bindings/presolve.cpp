// A whole reduction: the job, the solvers that it calls back, and what it returns.
#include "bindings/arrays.hpp"
#include "presolve/reduce.hpp"
#include "presolve/write.hpp"
#include "rules/list.hpp"

namespace poset {
namespace {

using namespace py::literals;

constexpr std::array kStops{"converged", "max_rounds", "max_seconds", "rounding", "too_wide"};

py::object give_program(LinearProgram program) {
    return array_type("LinearProgram")(
        give<double>(std::move(program.costs)), give<double>(std::move(program.lower)),
        give<double>(std::move(program.upper)), give<double>(std::move(program.row_lower)),
        give<double>(std::move(program.row_upper)), give<Index>(std::move(program.starts)),
        give<Index>(std::move(program.columns)), give<double>(std::move(program.entries)),
        program.num_binary);
}

// A solver written in Python, which the kernel calls and drops without the GIL.
class PySimplex : public Simplex {
  public:
    explicit PySimplex(py::object solver) : solver_(solver.release()) {}
    PySimplex(const PySimplex&) = delete;
    PySimplex& operator=(const PySimplex&) = delete;
    ~PySimplex() override {
        const PyGILState_STATE gil = PyGILState_Ensure();
        Py_DECREF(solver_.ptr());
        PyGILState_Release(gil);
    }

    void solve(Span<Value> domain, double cutoff, double most_work, Proposal& proposal) override {
        const py::gil_scoped_acquire gil;
        const auto [primal, duals, work] =
            solver_(give<Value>(Domain(domain.begin(), domain.end())), cutoff, most_work)
                .cast<std::tuple<Array<double>, Array<double>, double>>();
        proposal = {copy(primal), copy(duals), work};
    }

  private:
    py::handle solver_;
};

Lapack::Routine routine_at(std::uintptr_t address) {
    return reinterpret_cast<Lapack::Routine>(address);  // NOLINT(performance-no-int-to-ptr)
}

// The callbacks hold no reference, so they may be copied without the GIL.
Solvers take_solvers(py::handle source) {
    Solvers solvers;

    solvers.linear.simplex = [source](const LinearProgram& program) -> std::unique_ptr<Simplex> {
        const py::gil_scoped_acquire gil;
        py::object solver = source.attr("solvers").attr("simplex")(give_program(program));
        if (solver.is_none()) return nullptr;
        return std::make_unique<PySimplex>(std::move(solver));
    };
    solvers.linear.fewest_rows_for_simplex = source.attr("fewest_rows_for_simplex").cast<Index>();
    solvers.linear.fewest_couplings_for_ascent =
        source.attr("fewest_couplings_for_ascent").cast<std::size_t>();
    solvers.roof_duality = [source](Terms terms) {
        const py::gil_scoped_acquire gil;
        const auto [values, error] = source.attr("roof_duality")(give(std::move(terms)))
                                         .cast<std::pair<Array<Value>, double>>();
        return Persistencies{copy(values), error};
    };
    solvers.lapack = [source]() -> std::optional<Lapack> {
        const py::gil_scoped_acquire gil;
        const py::object routines = source.attr("solvers").attr("lapack")();
        if (routines.is_none()) return std::nullopt;
        const auto [dpotrf, dpotri] = routines.cast<std::pair<std::uintptr_t, std::uintptr_t>>();
        return Lapack(routine_at(dpotrf), routine_at(dpotri));
    };
    return solvers;
}

py::object give_incumbent(const Presolved& model) {
    const std::optional<State>& best = model.incumbent.state();
    return best ? py::object(give<Value>(*best)) : py::none();
}

// Gives the `Findings` of dimod_poset/presolve/_reduction.py, and takes its `ProposedState`.
ProposedState ask_for_proposal(py::handle source, const Presolved& model) {
    const py::gil_scoped_acquire gil;
    const py::object findings =
        py::module_::import("dimod_poset.presolve._reduction")
            .attr("Findings")(give_incumbent(model), model.lower_bound(), model.is_solved(),
                              model.leads_to_infeasible, model.tolerance());
    const auto [bits, energy, is_late] =
        source.attr("original")
            .attr("propose")(findings, source.attr("seconds_left"))
            .cast<std::tuple<std::optional<Array<Value>>, std::optional<double>, bool>>();
    return {bits ? std::optional(copy(*bits)) : std::nullopt, energy, is_late};
}

Job take_job(py::handle source) {
    Job job;
    job.settings = {source.attr("rules").cast<std::vector<std::string>>(),
                    source.attr("effort").cast<double>(),
                    take_solvers(source),
                    source.attr("has_integers").cast<bool>(),
                    source.attr("exact").cast<bool>(),
                    copy(source.attr("known_optimum").cast<Array<Value>>())};
    job.wants_rows = source.attr("repair").cast<bool>();
    job.drop_fixed = source.attr("drop_fixed").cast<bool>();
    job.max_rounds = source.attr("max_rounds").cast<std::size_t>();
    job.max_seconds = source.attr("seconds_for_rules")().cast<double>();
    job.threads = source.attr("num_threads").cast<std::size_t>();
    job.starts = copy(source.attr("starts").cast<Array<Value>>());
    job.may_raise_strength = source.attr("may_raise_strength").cast<bool>();
    job.tolerates = [source](const State& state) {
        const py::gil_scoped_acquire gil;
        return source.attr("original").attr("tolerates")(give<Value>(state)).cast<bool>();
    };
    job.propose = [source](const Presolved& model) { return ask_for_proposal(source, model); };
    job.expects_final_proposal = source.attr("expects_final_proposal").cast<bool>();
    job.heartbeat = [source](std::size_t rounds, std::size_t couplings) {
        const py::gil_scoped_acquire gil;
        check_signals();
        source.attr("show_progress")(rounds, couplings);
    };
    return job;
}

// An `Input` of dimod_poset/models/_arrays.py. The arrays that it views must outlive it.
using PyInput = std::tuple<std::optional<PyTerms>, Array<Value>, std::optional<Array<Index>>,
                           std::optional<std::shared_ptr<RowModel>>, PyDerived, double>;

Input view_input(const PyInput& source) {
    const auto& [terms, clamps, order, rows, derived, error] = source;
    if (terms.has_value() == rows.has_value())
        throw std::invalid_argument("an input has either terms or rows");
    Input input;
    if (terms) input.terms = view(*terms);
    input.clamps = view(clamps);
    if (order) input.order = view_pairs(*order);
    if (rows) input.rows = *rows;
    input.derived = take(derived);
    input.error = error;
    return input;
}

// A `Reduction` of dimod_poset/presolve/_reduction.py, which is all but the terms.
py::object give_reduction(const Presolved& model, std::vector<Relation> relations) {
    const py::module_ types = py::module_::import("dimod_poset.presolve._reduction");
    const auto range = [](const Magnitudes& sizes) {
        return std::pair(std::min(sizes.smallest, sizes.largest), sizes.largest);
    };
    const Report& report = model.report;
    py::dict tallies;
    for (const auto& [name, done] : report.tallies) {
        tallies[name.c_str()] = types.attr("Tally")(done.couplings, done.variables);
    }
    const PenaltyAccount& read = report.penalties;
    const py::object penalties = types.attr("Penalties")(read.counts, range(read.strengths_before),
                                                         range(read.strengths_after), read.rescaled,
                                                         read.optimum_is_feasible);
    return types.attr("Reduction")(
        "is_exact"_a = model.is_exact, "values"_a = give<Value>(model.values),
        "relations"_a = give<Index>(std::move(relations)), "postsolve"_a = model.postsolve,
        "tallies"_a = tallies, "penalties"_a = penalties, "rounds"_a = report.rounds,
        "stopped"_a = kStops[static_cast<std::size_t>(report.stop)],
        "couplings_before"_a = report.couplings_before,
        "couplings_after"_a = report.couplings_after, "zero_couplings"_a = report.zero_couplings,
        "range_before"_a = range(report.sizes_before), "range_after"_a = range(report.sizes_after),
        "rows"_a = std::const_pointer_cast<RowModel>(model.callers_rows), "raised"_a = report.raise,
        "leads_to_infeasible"_a = model.leads_to_infeasible, "incumbent"_a = give_incumbent(model),
        "lower"_a = model.lower_bound(), "upper"_a = model.upper_bound(),
        "error_bound"_a = report.error_bound);
}

py::tuple linearize(const PyInput& input, py::handle source) {
    const Job job = take_job(source);
    Presolved model =
        run(1, [&, own = view_input(input)](Execution&) { return write(reduce(own, job), job); });
    const py::object reduction = give_reduction(model, std::move(model.relations));
    return py::make_tuple(model.terms ? give(std::move(*model.terms)) : py::none(), reduction);
}

py::tuple presolve(const PyInput& input, py::handle source) {
    Job job = take_job(source);
    job.needs_terms = false;
    Presolved model = run(job.threads, [&, own = view_input(input)](Execution& execution) {
        return finish_for_decomposition(reduce(own, job), job, execution);
    });
    const py::object reduction = give_reduction(model, model.relations);
    const py::object handle = py::cast(std::move(model));
    handle.attr("arrays") = py::cast(input);  // which the presolved model views
    return py::make_tuple(handle, reduction);
}

std::shared_ptr<RowModel> rows_of(const PyTerms& terms, std::size_t threads) {
    return std::const_pointer_cast<RowModel>(run(
        threads,
        [input = view(terms)](Execution& execution) { return read_rows(input, {}, execution); }));
}

py::list rules() {
    py::list all;
    for (const RuleEntry& entry : all_rules()) {
        all.append(
            py::make_tuple(entry.name, entry.is_default, entry.promise == Promise::kRestores));
    }
    return all;
}

}  // namespace

void bind_presolve(py::module_& module) {
    py::class_<Presolved>(module, "Presolved", py::dynamic_attr())
        .def("needs_sampler", &Presolved::needs_sampler);
    module.def("rules", rules);
    module.def("linearize", linearize);
    module.def("presolve", presolve);
    module.def("read_rows", rows_of);
}

}  // namespace poset
