"""Between dimod's binary quadratic models and arrays."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset._arguments import wrong_type
from dimod_poset.models._arrays import Reals, Terms
from dimod_poset.models._rounding import TOO_LARGE
from dimod_poset.models._storage import bulk_adder, read_vectors

# dimod holds the GIL while it adds couplings, so they go in batches of this many. Ctrl-C and the
# time limit are checked in between.
_COUPLINGS_PER_STEP = 1 << 19


def read_bqm(bqm: Any) -> tuple[Variables, Terms, float]:
    """A model's labels and terms, and how far the conversion to floats moved any energy."""
    if not isinstance(bqm, dimod.BinaryQuadraticModel):
        raise wrong_type("dimod.BinaryQuadraticModel", bqm)
    labels = Variables(bqm.variables)
    spin = bqm.vartype is dimod.SPIN
    if bqm.dtype == object:
        return labels, *_read_objects(bqm, labels, spin)
    return labels, read_vectors(bqm), 0.0


def ascending_positions(labels: Variables) -> list[int] | None:
    """Where each of 0 to n - 1 is, if those are the labels but they are stored out of order."""
    count = len(labels)
    if getattr(labels, "is_range", False) or not all(k in labels for k in range(count)):
        return None
    positions = list(map(Variables(labels).index, range(count)))  # object models keep a dict
    return None if positions == list(range(count)) else positions


@contextmanager
def naming_bad_biases(labels: Variables, terms: Terms) -> Iterator[None]:
    """Turn the kernel's OverflowError into a ValueError that names any non-finite bias."""
    try:
        yield
    except OverflowError:
        check_finite(labels, terms)
        raise ValueError(TOO_LARGE) from None


def check_finite(labels: Sequence[Any], terms: Terms, where: str = "") -> None:
    """Refuse a NaN or an infinity by the name of its variable."""
    biases = np.concatenate([terms.linear, terms.biases, [terms.offset]])
    for position in np.flatnonzero(~np.isfinite(biases))[:1].tolist():
        name = _name_bias(position, labels, terms.rows, terms.columns)
        raise ValueError(f"{name}{where} is {biases[position]}, but must be finite") from None


def build_bqm(
    labels: Variables, terms: Terms, seconds: float = math.inf
) -> dimod.BinaryQuadraticModel | None:
    """A float64 model of the terms, or None once it is clear that it takes over `seconds`."""
    start = time.perf_counter()
    vartype = dimod.SPIN if terms.spin else dimod.BINARY
    arrays, count = (terms.rows, terms.columns, terms.biases), len(terms.biases)
    add_couplings = bulk_adder()
    per_step = _COUPLINGS_PER_STEP if add_couplings else max(count, 1)
    first = [array[:per_step] for array in arrays]
    bqm = dimod.BinaryQuadraticModel.from_numpy_vectors(terms.linear, first, terms.offset, vartype)
    for done in range(per_step, count, per_step):
        if (time.perf_counter() - start) * count / done > seconds:
            return None
        add_couplings(bqm, *(array[done : done + per_step] for array in arrays))
    if not labels.is_range:
        bqm.relabel_variables(dict(enumerate(labels)))
    return bqm


def _name_bias(position: int, labels: Sequence[Any], rows: Any, columns: Any) -> str:
    """Name the bias at a position among the linear biases, the couplings and the offset."""
    edge = position - len(labels)
    if edge < 0:
        return f"the linear bias of {labels[position]!r}"
    if edge < len(rows):
        return f"the coupling of {labels[columns[edge]]!r} and {labels[rows[edge]]!r}"
    return "the offset"


def _read_objects(bqm: Any, labels: Variables, spin: bool) -> tuple[Terms, float]:
    # to_numpy_vectors would cast the offset to the type of the linear biases.
    positions = {label: position for position, label in enumerate(labels)}
    pairs = ((positions[u], positions[v], bias) for u, v, bias in bqm.iter_quadratic())
    couplings = sorted((max(u, v), min(u, v), bias) for u, v, bias in pairs)
    rows, columns = (np.array([entry[k] for entry in couplings], np.int32) for k in (0, 1))
    exact = [*map(bqm.get_linear, labels), *(bias for _, _, bias in couplings), bqm.offset]
    rounded, error = _round(exact, lambda position: _name_bias(position, labels, rows, columns))
    linear, biases = rounded[: len(labels)], rounded[len(labels) : -1]
    return Terms(linear, rows, columns, biases, float(rounded[-1]), spin), error


def _round(biases: list[Any], name: Callable[[int], str]) -> tuple[Reals, float]:
    rounded = np.empty(len(biases))
    error = 0.0
    for position, bias in enumerate(biases):
        exact = bias.item() if isinstance(bias, np.generic) else bias
        try:
            rounded[position] = nearest = math.ldexp(exact, 0)  # unlike float, refuses strings
        except TypeError:
            raise TypeError(f"{name(position)} is {bias!r}, not a real number") from None
        except OverflowError:
            raise ValueError(f"{name(position)} is too large for a float") from None
        if nearest != exact and math.isfinite(nearest):
            error += float(abs(Fraction(*exact.as_integer_ratio()) - Fraction(nearest)))
    return rounded, error
