"""Put a 40-city tour, far too large to embed, on a mock QPU. A real one is used the same way."""

import itertools

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system.testing import MockDWaveSampler

import dimod_poset as dp

CITIES = 40
places = np.random.default_rng(0).integers(100, size=(CITIES, 2))
distances = np.rint(np.linalg.norm(places[:, None] - places, axis=2))

# The variable (city, stop) says whether the tour is in that city at that stop.
cqm = dimod.CQM()
length = {
    ((a, stop), (b, (stop + 1) % CITIES)): distances[a, b]
    for a, b in itertools.permutations(range(CITIES), 2)
    for stop in range(CITIES)
}
cqm.set_objective(dimod.BQM({}, length, 0, "BINARY"))
for k in range(CITIES):
    cqm.add_constraint_from_iterable([((k, stop), 1) for stop in range(CITIES)], "==", 1)
    cqm.add_constraint_from_iterable([((city, k), 1) for city in range(CITIES)], "==", 1)

qpu = MockDWaveSampler(  # or DWaveSampler()
    topology_type="zephyr",
    topology_shape=[5, 4],
    substitute_sampler=SimulatedAnnealingSampler(),
    substitute_kwargs={"num_sweeps": 100},
)
print(f"{len(cqm.variables)} variables and {len(length)} couplings, on {len(qpu.nodelist)} qubits")

# effort=0 starts from a random tour, to show what the calls do. The default starts from a good one.
sampleset = dp.DecomposeComposite(qpu, num_calls=15, effort=0).sample_cqm(cqm, num_reads=10)

run = sampleset.info["decomposition"]
print(f"start: length {run['start']:.0f}")
for call in run["calls"]:
    print(f"{call['variables']} moves on {call['qubits']} qubits: length {call['energy']:.0f}")
visits = sorted((stop, city) for (city, stop), bit in sampleset.first.sample.items() if bit)
print("tour:", *(city for _, city in visits))
