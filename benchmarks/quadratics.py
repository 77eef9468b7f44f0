"""Seeded models with dense convex objectives: portfolios, least squares and feature selection."""

import dimod
import numpy as np
from numpy.typing import NDArray

from families import Program
from instances import from_matrix


def market(rng: np.random.Generator, n: int) -> tuple[NDArray, NDArray]:
    """The means and covariances of five years of weekly returns, driven by three factors."""
    exposures = rng.uniform(0.3, 1.2, (3, n)) * [[1], [0.5], [0.3]]
    returns = rng.normal(0, 0.015, (260, 3)) @ exposures
    returns += rng.normal(0.002, rng.uniform(0.015, 0.04, n), (260, n))
    return returns.mean(axis=0), np.cov(returns, rowvar=False)


def portfolio(means: NDArray, covariances: NDArray, risk: float, assets: int = 10) -> Program:
    """Hold `assets` assets in equal shares. Variance has the weight `risk`, and return the rest."""
    risks = risk * covariances / assets**2
    program = Program(np.diag(risks) - (1 - risk) * means / assets, 2 * risks)
    program.require(np.arange(len(means)), "==", assets)
    return program


def share_counts(rng: np.random.Generator, stocks: int, budget: int = 1000) -> dimod.CQM:
    """Whole shares at prices in cents, for 99.7% to 100% of a budget."""
    (means, covariances), prices = market(rng, stocks), rng.uniform(15, 90, stocks).round(2)
    counts = [dimod.Integer(k, upper_bound=budget // prices[k]) for k in range(stocks)]
    values = [price * count for price, count in zip(prices, counts, strict=True)]
    variance = dimod.quicksum(
        covariance * values[i] * values[j] for (i, j), covariance in np.ndenumerate(covariances)
    )
    gain = dimod.quicksum(mean * value for mean, value in zip(means, values, strict=True))
    cqm = dimod.CQM()
    cqm.set_objective(0.02 * variance - gain)
    cqm.add_constraint(dimod.quicksum(values) <= budget, "at most")
    cqm.add_constraint(dimod.quicksum(values) >= 0.997 * budget, "at least")
    return cqm


def least_squares(matrix: NDArray, target: NDArray, vartype: str = "SPIN") -> dimod.BQM:
    """The energy is |matrix x - target|^2."""
    gram, linear = matrix.T @ matrix, -2 * matrix.T @ target
    is_spin = vartype == "SPIN"
    bqm = from_matrix(linear if is_spin else linear + gram.diagonal(), 2 * gram, vartype)
    bqm.offset = target @ target + is_spin * gram.trace()
    return bqm


def decoding(rng: np.random.Generator, n: int = 64, noise: float = 2) -> dimod.BQM:
    """Recover n spins from n noisy mixtures of them, as a MIMO receiver does."""
    channel = rng.normal(size=(n, n))
    return least_squares(channel, channel @ rng.choice([-1, 1], n) + rng.normal(0, noise, n))


def feature_selection(rng: np.random.Generator, n: int = 60, chosen: int = 12) -> Program:
    """Features that correlate much with a target, and little with each other."""
    causes = rng.normal(size=(400, 8))
    columns = causes @ (rng.normal(size=(8, n + 1)) * (rng.random((8, n + 1)) < 0.5))
    correlations = abs(np.corrcoef(columns + rng.normal(size=columns.shape), rowvar=False))
    program = Program(-chosen / 2 * correlations[n, :n], correlations[:n, :n])
    program.require(np.arange(n), "==", chosen)
    return program
