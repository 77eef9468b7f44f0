"""Each way to preprocess a model, behind one interface. The labels are 0 to n - 1, in order."""

import importlib.util
import time
from collections.abc import Callable
from typing import NamedTuple

import dimod
import numpy as np
from dwave.preprocessing import roof_duality

import dimod_poset as dp
from catalogue import Case


class Reduced(NamedTuple):
    bqm: dimod.BQM
    restore: Callable[[dimod.SampleSet], dimod.SampleSet]
    seconds: float
    incumbent: dimod.SampleSet | None = None


def from_result(result: dp.Linearization, seconds: float = 0) -> Reduced:
    return Reduced(result.bqm, result.restore, seconds + result.report["seconds"], result.incumbent)


def plain(case: Case) -> Reduced:
    return Reduced(case.bqm, lambda sampleset: sampleset, 0)


def paper(case: Case) -> Reduced:
    """Ohno and Togawa take the order from the constrained model, where there is one."""
    model, start = case.program.cqm() if case.program else case.bqm, time.perf_counter()
    order = dp.find_order(model)
    seconds = time.perf_counter() - start
    return from_result(dp.linearize(case.bqm, order), seconds)


def by_roof_duality(case: Case) -> Reduced:
    start = time.perf_counter()
    _, fixed = roof_duality(case.bqm, strict=True)
    seconds, bqm = time.perf_counter() - start, case.bqm.copy()
    bqm.fix_variables(fixed)
    return Reduced(bqm, lambda sampleset: dimod.append_variables(sampleset, fixed), seconds)


def fasthare_reduce(bqm: dimod.BQM) -> Reduced:
    """Only FastHare's own call is timed."""
    from fasthare import fasthare_reduction

    # It maximises a sum of couplings alone, so fields become couplings to one more spin.
    spin = bqm.change_vartype("SPIN", inplace=False)
    fields, (rows, columns, biases), _ = spin.to_numpy_vectors(sort_labels=False)
    edges = list(zip(rows.tolist(), columns.tolist(), (-biases).tolist(), strict=True))
    edges += [(v, len(fields), -field) for v, field in enumerate(fields.tolist()) if field]
    start = time.perf_counter()
    kept, groups, signs, _ = fasthare_reduction(edges)
    seconds, missing = time.perf_counter() - start, len(fields) + 1 - len(groups)
    groups, signs = [*groups, *[-1] * missing], [*signs, *[1] * missing]
    kernel = dimod.BQM("SPIN")
    kernel.add_quadratic_from((u, v, -bias) for u, v, bias in kept if bias)
    if groups[-1] in kernel.variables:
        kernel.fix_variable(groups[-1], signs[-1])

    def restore(sampleset: dimod.SampleSet) -> dimod.SampleSet:
        spins = np.ones((len(sampleset), max(groups) + 2), np.int8)
        spins[:, groups[-1]] = signs[-1]
        spins[:, list(sampleset.variables)] = sampleset.record.sample
        samples = (spins[:, groups] * signs)[:, :-1], list(spin.variables)
        return dimod.SampleSet.from_samples(samples, "SPIN", 0).change_vartype(bqm.vartype)

    return Reduced(kernel, restore, seconds)


REDUCERS: dict[str, Callable[[Case], Reduced]] = {
    "plain": plain,
    "paper": paper,
    "default": lambda case: from_result(dp.linearize(case.bqm, drop_fixed=True)),
    '"all"': lambda case: from_result(dp.linearize(case.bqm, rules="all", drop_fixed=True)),
    "roof duality": by_roof_duality,
}
if importlib.util.find_spec("fasthare"):
    REDUCERS["FastHare"] = lambda case: fasthare_reduce(case.bqm)
