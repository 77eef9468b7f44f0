"""Two models on a mock QPU: one needs fewer qubits, and the other would not have fitted.

No account is needed.
"""

import dimod
import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system import EmbeddingComposite
from dwave.system.testing import MockDWaveSampler

from dimod_poset import DecomposeComposite, LinearizeComposite
from dimod_poset.embedding import find_embedding

# For a real QPU, use dwave.system.DWaveSampler() here.
qpu = MockDWaveSampler(
    topology_type="pegasus",
    topology_shape=[16],
    substitute_sampler=SimulatedAnnealingSampler(),
    substitute_kwargs={"seed": 0, "num_sweeps": 300},
)
rng = np.random.default_rng(0)


def choose_projects(projects: int = 100, years: int = 7) -> None:
    print(f"1. Fewer qubits: choose among {projects} projects, under {years} yearly budgets.\n")
    # Dearer projects tend to earn more, and the budgets pay for about half of them.
    costs = rng.integers(1, 20, (years, projects))
    profits = costs.sum(axis=0) + rng.integers(1, 60, projects)
    budgets = costs.sum(axis=1) // 2
    bqm = dimod.BQM(-1.0 * profits, {}, 0, "BINARY")
    for year, (row, budget) in enumerate(zip(costs.tolist(), budgets.tolist(), strict=True)):
        bqm.add_linear_inequality_constraint(list(enumerate(row)), 10, f"year {year}", ub=budget)

    plain = EmbeddingComposite(
        qpu, find_embedding=find_embedding, embedding_parameters={"random_seed": 0, "tries": 1}
    )
    print(f"{'':20}{'couplings':>10}{'qubits':>8}{'longest chain':>15}{'best profit':>13}")
    for name, sampler in ("plain", plain), ("LinearizeComposite", LinearizeComposite(plain)):
        sampleset = sampler.sample(bqm, num_reads=30, return_embedding=True)
        report = sampleset.info.get("linearization")
        sent = report["couplings"]["after"] if report else bqm.num_interactions
        chains = list(map(len, sampleset.info["embedding_context"]["embedding"].values()))
        plans = [np.array([row[p] for p in range(projects)]) for row in sampleset.samples()]
        best = max((profits @ plan for plan in plans if (costs @ plan <= budgets).all()), default=0)
        print(f"{name:20}{sent:10}{sum(chains):8}{max(chains):15}{best:13}")
    print(f"\nNo plan earns more than {-report['bounds']['lower']:.0f}.")


def assign_channels(masts: int = 2500, channels: int = 3) -> None:
    print(f"\n2. Too large to fit: give each of {masts} masts one of {channels} channels.\n")
    # Two nearby masts clash if they have the same channel.
    nearby = nx.random_geometric_graph(masts, radius=1.3 / masts**0.5, seed=0)
    cqm = dimod.CQM()
    for mast in nearby:
        cqm.add_discrete([(mast, channel) for channel in range(channels)])
    cqm.set_objective([((u, k), (v, k), 1) for u, v in nearby.edges for k in range(channels)])
    print(f"The model has {len(cqm.variables)} variables, and the chip {len(qpu.nodelist)} qubits.")

    # With effort=0 the start is random, so no classical search comes before the QPU.
    sampleset = DecomposeComposite(qpu, num_calls=5, effort=0).sample_cqm(cqm, num_reads=5)
    run = sampleset.info["decomposition"]
    print(f"start:  {run['start']:4.0f} clashes")
    for number, call in enumerate(run["calls"], 1):
        print(f"call {number}: {call['energy']:4.0f} clashes, using {call['qubits']} qubits")


choose_projects()
assign_channels()
