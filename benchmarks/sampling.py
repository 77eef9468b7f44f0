"""The ways to call the presolver that the benchmarks compare, and the record of a trial."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from harness import by_family, gap, mean_gap, table

READS = 20
ALL, INEXACT = '`"all"`', "`exact=False`"
OPTIONS = {
    "default": {"drop_fixed": True, "num_threads": 1},
    ALL: {"rules": "all", "drop_fixed": True, "num_threads": 1},
    INEXACT: {"exact": False, "num_threads": 1},
}


@dataclass
class Trial:
    """What was measured on one model."""

    family: str
    best_known: float = np.inf
    # By method, the objective at its best feasible state, or infinity.
    values: dict[str, float] = field(default_factory=dict)
    figures: dict[str, Any] = field(default_factory=dict)

    def gap(self, method: str) -> float:
        """Against the best value that is known, or that any method found."""
        return gap(self.values[method], min(self.best_known, *self.values.values()))


def best_of_each(energies: Mapping[str, np.ndarray]) -> dict[str, float]:
    return {name: own.min(initial=np.inf) for name, own in energies.items()}


def gap_table(trials: Iterable[Trial], columns: Mapping[str, str]) -> str:
    """The mean gap of each family. `columns` maps each heading to its method."""
    rows = (
        [family, *(mean_gap([trial.gap(method) for trial in own]) for method in columns.values())]
        for family, own in by_family(trials).items()
    )
    return table(["models", *columns], rows)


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
