"""Anneal a knapsack: as a plain BQM, under the composite, and straight from the CQM."""

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp

rng = np.random.default_rng(0)
values, weights = rng.integers(1, 1000, (2, 100))
capacity = int(weights.sum()) // 4

cqm = dimod.CQM()
cqm.set_objective(dimod.BQM(-1.0 * values, {}, 0, "BINARY"))
cqm.add_constraint_from_iterable(enumerate(weights.tolist()), "<=", capacity, label="capacity")
bqm, _ = dimod.cqm_to_bqm(cqm, lagrange_multiplier=10)

(found,) = dp.find_constraints(bqm)
print(f"Read from the biases: {len(found.weights)} items may weigh up to {found.upper}.\n")

result = dp.linearize_cqm(cqm, lagrange_multiplier=10)
print(result, end="\n\n")

annealer, settings = SimulatedAnnealingSampler(), {"num_reads": 50, "seed": 0}
for name, sampleset in [
    ("plain", annealer.sample(bqm, **settings)),
    ("LinearizeComposite", dp.LinearizeComposite(annealer).sample(bqm, **settings)),
    ("linearize_cqm", result.restore(annealer.sample(result.bqm, **settings))),
]:
    packings = dimod.SampleSet.from_samples_cqm(sampleset, cqm)
    feasible = packings.filter(lambda row: row.is_feasible)
    print(f"{name:20}best value {-feasible.first.energy:.0f}, {len(feasible)} of 50 reads feasible")
