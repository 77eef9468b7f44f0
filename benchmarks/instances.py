"""Seeded model generators, shared by the benchmarks and the tests."""

from typing import NamedTuple

import dimod
import numpy as np
from numpy.typing import ArrayLike, NDArray


def from_matrix(linear: ArrayLike, couplings: NDArray, vartype: str = "BINARY") -> dimod.BQM:
    """A model whose couplings are the non-zeros below the matrix's diagonal."""
    rows, columns = np.nonzero(np.tril(couplings, -1))
    quadratic = (rows, columns, couplings[rows, columns].astype(float))
    return dimod.BQM.from_numpy_vectors(np.asarray(linear, float), quadratic, 0, vartype)


def synthetic(n: int, p: float, seed: int = 0, *, real: bool = False) -> dimod.BQM:
    """Ohno and Togawa's complete graphs with s = 10. A larger p orders more pairs."""
    rng = np.random.default_rng(seed)
    shift = round(10 * p)
    couplings = shift + rng.integers(1, 11, (n, n), dtype=np.int8)
    linear = -shift - rng.integers(1, int(11 * p * (n - 1)) + 1, n)
    return from_matrix(linear, couplings + rng.random((n, n)) if real else couplings)


def hard(n: int, seed: int = 0) -> dimod.BQM:
    """Ohno and Togawa's "hard" class: biases of -1, 0 and 1, which order next to nothing."""
    rng = np.random.default_rng(seed)
    return from_matrix(rng.integers(-1, 2, n), rng.integers(-1, 2, (n, n), dtype=np.int8))


def sparse(shape: str, n: int, seed: int = 0) -> dimod.BQM:
    """A "random" graph with three couplings for each variable, a "star" or a "path"."""
    rng = np.random.default_rng(seed)
    rows = np.arange(1, n)
    if shape == "random":
        rows = rows.repeat(3)
        columns, linear = rng.integers(rows), rng.integers(-9, 10, n)
        biases = rng.integers(-9, 10, len(rows))
    elif shape == "star":
        columns, biases = np.zeros_like(rows), np.full(n - 1, 4)
        linear = np.append(-2 * n, -rng.integers(1, 4, n - 1))
    else:
        columns, linear, biases = rows - 1, np.full(n, -1), np.full(n - 1, 2)
    return dimod.BQM.from_numpy_vectors(1.0 * linear, (rows, columns, 1.0 * biases), 0, "BINARY")


class Knapsack(NamedTuple):
    """Maximise `values . x` subject to `weights @ x <= capacities`."""

    values: NDArray
    weights: NDArray
    capacities: NDArray

    def first(self, num_constraints: int) -> "Knapsack":
        """The same items under fewer constraints."""
        kept = slice(num_constraints)
        return Knapsack(self.values, self.weights[kept], self.capacities[kept])

    def bqm(self, penalty: float = 1) -> dimod.BQM:
        """The items, labelled from 0, followed by dimod's slack bits."""
        bqm = dimod.BQM(-1.0 * self.values, {}, 0, "BINARY")
        for k, (row, capacity) in enumerate(zip(self.weights, self.capacities, strict=True)):
            terms = list(enumerate(row.tolist()))
            bqm.add_linear_inequality_constraint(terms, penalty, f"c{k}", ub=int(capacity))
        return bqm

    def cqm(self) -> dimod.CQM:
        cqm = dimod.CQM()
        cqm.set_objective(dimod.BQM(-1.0 * self.values, {}, 0, "BINARY"))
        for k, (row, capacity) in enumerate(zip(self.weights, self.capacities, strict=True)):
            cqm.add_constraint_from_iterable(enumerate(row.tolist()), "<=", capacity, label=f"c{k}")
        return cqm


def knapsack(n: int, m: int = 1, seed: int = 0, tightness: float = 0.25) -> Knapsack:
    """Chu and Beasley's recipe, in which values go with weights."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 1001, (max(m, 5), n))
    values = (weights.mean(axis=0) + 500 * rng.random(n)).astype(int)
    return Knapsack(values, weights, (tightness * weights.sum(axis=1)).astype(int)).first(m)
