"""The ways to call the presolver that the benchmarks compare, and sampling what is left."""

import importlib.util
from collections.abc import Callable

import dimod
import numpy as np
from dwave.samplers import PathIntegralAnnealingSampler, SimulatedAnnealingSampler, TabuSampler

READS = 20
ALL, INEXACT = '`"all"`', "`exact=False`"
OPTIONS = {
    "default": {"drop_fixed": True, "num_threads": 1},
    ALL: {"rules": "all", "drop_fixed": True, "num_threads": 1},
    INEXACT: {"exact": False, "num_threads": 1},
}


def open_jij() -> dimod.Sampler:
    import openjij

    return openjij.SASampler()


OTHER_SAMPLERS: dict[str, Callable[[], dimod.Sampler]] = {
    "tabu": TabuSampler,
    "path integral": PathIntegralAnnealingSampler,
}
if importlib.util.find_spec("openjij"):
    OTHER_SAMPLERS["OpenJij"] = open_jij


def draw(
    bqm: dimod.BQM,
    reads: int,
    make_sampler: Callable[[], dimod.Sampler] = SimulatedAnnealingSampler,
    seed: int = 1,
) -> dimod.SampleSet:
    """Sample a model, or return its one state if it has no variables.

    The sampler sees integer labels, since OpenJij takes labels of one kind only.
    """
    if not bqm.num_variables:
        return dimod.SampleSet.from_samples((np.empty((1, 0)), []), bqm.vartype, 0)
    numbered, labels = bqm.relabel_variables_as_integers(inplace=False)
    sampleset = make_sampler().sample(numbered, num_reads=reads, seed=seed)
    return sampleset.relabel_variables(labels, inplace=False)
