"""Seeded model generators, shared by the benchmarks and the tests."""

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
