"""A stand-in for a QPU: simulated annealing on a chip's graph, within its ranges and precision.

The figures are those of D-Wave's documentation for Advantage_system4 and Advantage2_system1. The
stand-in has their size and precision, and says nothing about quantum dynamics.
"""

from typing import NamedTuple

import dimod
import dwave.graphs
import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from numpy.typing import NDArray

H_RANGE, J_RANGE = (-4, 4), (-2, 1)
# Standard deviations. D-Wave gives 0.010 to 0.025 and 0.0095 to 0.0155, for older chips only.
H_ERROR, J_ERROR = 0.015, 0.01
FIRST_BETA = 0.1


class System(NamedTuple):
    lattice: str
    size: int
    working_share: float  # of the qubits
    temperature: float  # in units of h
    sum_range: tuple[int, int]  # of the couplings at a qubit


SYSTEMS = {
    "Advantage": System("pegasus", 16, 5627 / 5640, 0.198, (-18, 15)),
    # The real chip limits the sum over each group of a qubit's couplers, and not over them all.
    "Advantage2": System("zephyr", 12, 4577 / 4800, 0.112, (-13, 10)),
}


def working_graph(system: str, size: int | None = None) -> nx.Graph:
    """The lattice without a fixed, random set of qubits. `size` makes a smaller chip."""
    lattice, full_size, working_share, *_ = SYSTEMS[system]
    graph = getattr(dwave.graphs, f"{lattice}_graph")(size or full_size)
    qubits = np.random.default_rng(0).permutation(sorted(graph)).tolist()
    graph.remove_nodes_from(qubits[round(working_share * len(qubits)) :])
    return graph


def excess(values: NDArray, limits: tuple[int, int]) -> float:
    """The factor by which the values must shrink to lie within the limits."""
    return max(values.min(initial=0) / limits[0], values.max(initial=0) / limits[1])


class SimulatedQPU(dimod.Sampler, dimod.Structured):
    """Scales a model into range, adds control errors, and anneals to the chip's temperature.

    The errors last for a call. `seed` draws them and the reads, but not the working graph.
    """

    parameters = properties = nodelist = edgelist = None

    def __init__(self, system: str = "Advantage2", seed: int = 0, size: int | None = None) -> None:
        self.system, self.graph = SYSTEMS[system], working_graph(system, size)
        self.nodelist = sorted(self.graph)
        self.edgelist = sorted(tuple(sorted(edge)) for edge in self.graph.edges)
        self.rng = np.random.default_rng(seed)
        shape = [size or self.system.size] + [4] * (self.system.lattice == "zephyr")
        self.parameters = {"num_reads": []}
        self.properties = {
            "topology": {"type": self.system.lattice, "shape": shape},
            "h_range": [*H_RANGE],
            "j_range": [-1, 1],
            "extended_j_range": [*J_RANGE],
        }

    @dimod.bqm_structured
    def sample(self, bqm: dimod.BQM, num_reads: int = 1) -> dimod.SampleSet:
        spin = bqm.change_vartype("SPIN", inplace=False)
        h, (firsts, seconds, j), _, qubits = spin.to_numpy_vectors(return_labels=True)
        sums = np.bincount(firsts, j, len(h)) + np.bincount(seconds, j, len(h))
        scale = max(map(excess, (h, j, sums), (H_RANGE, J_RANGE, self.system.sum_range))) or 1
        h, j = self.rng.normal(h / scale, H_ERROR), self.rng.normal(j / scale, J_ERROR)
        reads = SimulatedAnnealingSampler().sample(
            dimod.BQM.from_numpy_vectors(h, (firsts, seconds, j), 0, "SPIN"),
            num_reads=num_reads,
            beta_range=(FIRST_BETA, 1 / self.system.temperature),
            seed=int(self.rng.integers(2**31)),
        )
        sampleset = dimod.SampleSet.from_samples_bqm((reads.record.sample, qubits), spin)
        return sampleset.change_vartype(bqm.vartype)
