"""Sample many models in parallel on a local cluster. Needs `pip install "dask[distributed]"`."""

import dimod
import numpy as np
from dask.distributed import Client, LocalCluster
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp


def make_model(spread: int) -> dimod.BQM:
    """The wider the spread of the linear biases, the more variables dominate others."""
    rng = np.random.default_rng(spread)
    couplings = np.triu(rng.integers(3, 13, (200, 200)), 1)
    return dimod.BQM(couplings - np.diag(rng.integers(1, spread, 200)), "BINARY")


if __name__ == "__main__":
    # The workers already run in parallel, so each call takes one thread.
    sampler = dp.LinearizeComposite(SimulatedAnnealingSampler(), num_threads=1)
    spreads = [200, 300, 400, 500, 600, 800]
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
        ) as cluster,
        Client(cluster) as client,
    ):
        models = client.map(make_model, spreads)
        samplesets = client.gather(client.map(sampler.sample, models, num_reads=10, seed=0))
        result = client.submit(dp.linearize, models[-1], num_threads=1).result()

    for spread, sampleset in zip(spreads, samplesets, strict=True):
        left = sampleset.info["linearization"]["couplings"]["after"]
        print(
            f"spread {spread}: {left:6,} couplings left, best energy {sampleset.first.energy:.0f}"
        )
    print(f"\n{result}")
