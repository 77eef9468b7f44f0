"""The controls: samplers that stand in for the child and cost nothing."""

import zlib
from collections.abc import Callable
from typing import TypeAlias

import dimod
import numpy as np

# Takes a model, a number of reads and a seed.
Control: TypeAlias = Callable[[dimod.BinaryQuadraticModel, int, int], dimod.SampleSet]

# Annealing is only a reference, and takes far longer than the controls.
_MOST_ANNEALS = 20
# Below this share of all pairs, descent finds its best flip sooner in a heap than by a scan.
_MOST_DENSITY_FOR_HEAP = 0.002


def random_states(bqm: dimod.BinaryQuadraticModel, num_reads: int, seed: int) -> dimod.SampleSet:
    """States that are drawn uniformly."""
    bits = np.random.default_rng(seed).integers(
        2, size=(num_reads, bqm.num_variables), dtype=np.int8
    )
    return _as_samples(bqm, bits)


def descent(bqm: dimod.BinaryQuadraticModel, num_reads: int, seed: int) -> dimod.SampleSet:
    """Steepest descent from the random states of the same seed."""
    return _descend(bqm, random_states(bqm, num_reads, seed))


def greedy(bqm: dimod.BinaryQuadraticModel, num_reads: int, seed: int) -> dimod.SampleSet:
    """Steepest descent from all zeros. It always ends in the same state, so there is one row."""
    return _descend(bqm, _as_samples(bqm, np.zeros((1, bqm.num_variables), np.int8)))


def annealing(bqm: dimod.BinaryQuadraticModel, num_reads: int, seed: int) -> dimod.SampleSet:
    """Ocean's simulated annealing with its default schedule."""
    from dwave.samplers import SimulatedAnnealingSampler

    num_reads = min(num_reads, _MOST_ANNEALS)
    if bqm.is_linear():  # the annealer warns if there is no bias at all
        return descent(bqm, num_reads, seed)
    return SimulatedAnnealingSampler().sample(bqm, num_reads=num_reads, seed=seed)


CONTROLS: dict[str, Control] = {"random": random_states, "descent": descent, "greedy": greedy}
REFERENCES: dict[str, Control] = {"annealing": annealing}


def seed_from(sampleset: dimod.SampleSet) -> int:
    """A seed that repeats with the child's answer.

    With one seed for all comparisons, one unlucky draw of a control would flatter every sampler.
    """
    return zlib.crc32(sampleset.record.sample.tobytes()) >> 2


def _as_samples(bqm: dimod.BinaryQuadraticModel, bits: np.ndarray) -> dimod.SampleSet:
    values = 2 * bits - np.int8(1) if bqm.vartype is dimod.SPIN else bits
    return dimod.SampleSet.from_samples_bqm((values, bqm.variables), bqm, sort_labels=False)


def _descend(bqm: dimod.BinaryQuadraticModel, starts: dimod.SampleSet) -> dimod.SampleSet:
    from dwave.samplers import SteepestDescentSolver

    if not bqm.num_variables:
        return starts
    is_sparse = bqm.num_interactions < _MOST_DENSITY_FOR_HEAP * bqm.num_variables**2 / 2
    return SteepestDescentSolver().sample(bqm, initial_states=starts, large_sparse_opt=is_sparse)
