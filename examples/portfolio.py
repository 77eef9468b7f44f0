"""Choose 10 of 80 assets from their returns and covariances, with risk weighted heavily."""

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from dimod_poset import LinearizeComposite, linearize

ASSETS, HELD, RISK_WEIGHT = 80, 10, 0.95

# Five years of weekly returns that follow one market. Put your own here, a column for each asset.
rng = np.random.default_rng(0)
returns = rng.normal(0, 0.02, (260, 1)) * rng.uniform(0.4, 1.4, ASSETS)
returns += rng.normal(0.002, rng.uniform(0.015, 0.04, ASSETS), (260, ASSETS))
means, covariances = returns.mean(axis=0), np.cov(returns, rowvar=False)

# Equal shares in the assets that are held.
costs = RISK_WEIGHT * covariances / HELD**2 - (1 - RISK_WEIGHT) * np.diag(means) / HELD
bqm = dimod.BQM(costs, "BINARY")
bqm.add_linear_equality_constraint([(asset, 1) for asset in range(ASSETS)], 0.01, -HELD)

print(linearize(bqm), end="\n\n")

annealer = SimulatedAnnealingSampler()
print(f"{'':20}{'energy':>10}{'return':>9}{'deviation':>11}")
for name, sampler in ("plain", annealer), ("LinearizeComposite", LinearizeComposite(annealer)):
    best = sampler.sample(bqm, num_reads=20, seed=0).first
    shares = np.array([best.sample[asset] for asset in range(ASSETS)]) / HELD
    deviation = np.sqrt(shares @ covariances @ shares)
    print(f"{name:20}{best.energy:10.6f}{shares @ means:9.2%}{deviation:11.2%}")
