"""A stand-in for a QPU's limited precision. It says nothing about quantum dynamics."""

import dimod
import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

H_RANGE, J_RANGE = 4, 1


class NoisyAnnealer(dimod.Sampler, dimod.Structured):
    """Scales a problem into a QPU's ranges, adds Gaussian noise to each bias, and anneals it."""

    parameters = properties = nodelist = edgelist = None

    def __init__(self, graph: nx.Graph, noise: float, seed: int) -> None:
        self.parameters, self.properties = {"num_reads": []}, {}
        self.nodelist, self.edgelist = sorted(graph), sorted(map(tuple, map(sorted, graph.edges)))
        self.noise, self.rng = noise, np.random.default_rng(seed)

    def sample(self, bqm: dimod.BQM, num_reads: int) -> dimod.SampleSet:
        spin = bqm.change_vartype("SPIN", inplace=False)
        h, (rows, columns, j), _, qubits = spin.to_numpy_vectors(return_labels=True)
        scale = max(np.abs(h).max() / H_RANGE, np.abs(j).max(initial=0) / J_RANGE)
        reads = []
        for _ in range(num_reads):
            noisy_h, noisy_j = (b / scale + self.rng.normal(0, self.noise, len(b)) for b in (h, j))
            noisy = dimod.BQM.from_numpy_vectors(noisy_h, (rows, columns, noisy_j), 0, "SPIN")
            # One schedule for every problem, as on a QPU, and cold enough that noise is the limit.
            settings = {"beta_range": (0.1, 1000), "seed": int(self.rng.integers(2**31))}
            reads.append(SimulatedAnnealingSampler().sample(noisy, **settings).record.sample[0])
        samples = dimod.SampleSet.from_samples_bqm((np.array(reads), qubits), spin)
        return samples.change_vartype(bqm.vartype)
