"""Shortcuts through parts of dimod that it does not document.

Each is tried once on a tiny model. If dimod has changed, a slower, documented way is taken.
"""

from functools import cache
from typing import Any

import dimod
import numpy as np

from dimod_poset.models._arrays import Terms


def read_vectors(bqm: Any) -> Terms:
    """The terms of a float model."""
    if _storage(bqm) not in sorted_storages():
        bqm = bqm.copy()  # `bqm.spin` and `bqm.binary` are views, read one bias at a time
    linear, (rows, columns, biases), offset = bqm.to_numpy_vectors(sort_labels=False)
    if _storage(bqm) not in sorted_storages():
        rows, columns = np.maximum(rows, columns), np.minimum(rows, columns)
        by_row = np.lexsort((columns, rows))
        rows, columns, biases = rows[by_row], columns[by_row], biases[by_row]
    return Terms(
        linear.astype(np.float64, copy=False),
        rows.astype(np.int32, copy=False),
        columns.astype(np.int32, copy=False),
        biases.astype(np.float64, copy=False),
        float(offset),
        bqm.vartype is dimod.SPIN,
    )


@cache
def sorted_storages() -> frozenset[type]:
    """The types of `bqm.data` that list their couplings in the order of `Terms`."""
    storages = set()
    for dtype in np.float32, np.float64:
        bqm = dimod.BinaryQuadraticModel(4, dimod.SPIN, dtype=dtype)
        bqm.add_quadratic_from([(1, 3, 1), (2, 1, 1), (0, 3, 1), (0, 1, 1)])
        _, (rows, columns, _), _ = bqm.to_numpy_vectors(sort_labels=False)
        is_sorted = (rows.tolist(), columns.tolist()) == ([1, 2, 3, 3], [0, 1, 0, 1])
        if is_sorted and _storage(bqm) is not _storage(bqm.binary):
            storages.add(_storage(bqm))
    return frozenset(storages)


@cache
def bulk_adder() -> Any:
    """A function that adds rows, columns and biases to a model in place, or None."""
    bqm = dimod.BinaryQuadraticModel(3, dimod.SPIN)
    try:
        _add_arrays(bqm, np.array([2], np.int32), np.array([1], np.int32), np.array([5.0]))
    except (AttributeError, TypeError):
        return None
    return _add_arrays if bqm.get_quadratic(1, 2, default=0) == 5 else None


def _add_arrays(bqm: Any, *arrays: Any) -> None:
    bqm.data.add_quadratic_from_arrays(*arrays)


def _storage(bqm: Any) -> type:
    return type(getattr(bqm, "data", None))
