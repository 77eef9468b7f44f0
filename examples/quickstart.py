"""Solve one dense model on a mock QPU, with and without the composite. No account is needed."""

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system import EmbeddingComposite
from dwave.system.testing import MockDWaveSampler

from dimod_poset import LinearizeComposite
from dimod_poset.embedding import find_embedding

# Sixty variables, all coupled, from the synthetic family of Ohno and Togawa.
rng = np.random.default_rng(0)
couplings = np.triu(rng.integers(3, 13, (60, 60)), 1)
bqm = dimod.BQM(couplings - np.diag(rng.integers(3, 132, 60)), "BINARY")

# For a real QPU, use dwave.system.DWaveSampler() here.
qpu = MockDWaveSampler(
    topology_type="pegasus",
    topology_shape=[6],
    substitute_sampler=SimulatedAnnealingSampler(),
    substitute_kwargs={"seed": 0},
)
embedded = EmbeddingComposite(
    qpu, find_embedding=find_embedding, embedding_parameters={"random_seed": 0, "timeout": 8}
)

print(f"{'':20}{'couplings':>10}{'qubits':>8}{'longest chain':>15}{'best energy':>13}")
for name, sampler in ("plain", embedded), ("LinearizeComposite", LinearizeComposite(embedded)):
    sampleset = sampler.sample(bqm, num_reads=20, return_embedding=True)
    report = sampleset.info.get("linearization")
    sent = report["couplings"]["after"] if report else bqm.num_interactions
    chains = [len(chain) for chain in sampleset.info["embedding_context"]["embedding"].values()]
    print(f"{name:20}{sent:10}{sum(chains):8}{max(chains):15}{sampleset.first.energy:13.0f}")
