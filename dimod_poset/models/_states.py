"""From a caller's samples to rows of bits."""

from collections.abc import Hashable, Sequence
from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset.models._arrays import Values


def read_columns(states: Any, labels: Sequence[Hashable], what: str) -> Any:
    """The values that any samples-like object gives to `labels`, a row for each sample."""
    if isinstance(states, dimod.SampleSet):
        rows, own = states.record["sample"], states.variables
    else:
        try:
            rows, names = dimod.as_samples(states)
        except (TypeError, ValueError) as error:
            raise TypeError(f"{what} must be samples that dimod can read: {error}") from None
        own = Variables(names)
    if not len(rows):
        return np.empty((0, len(labels)), np.int8)
    if own == labels:
        return rows
    for label in labels:
        if label not in own:
            raise ValueError(f"{what} have no value for variable {label!r}")
    return rows[:, [own.index(label) for label in labels]]


def read_bits(states: Any, labels: Sequence[Hashable], vartype: Any, what: str) -> Values:
    """`read_columns` as 0 and 1. A sample set's own vartype takes precedence over `vartype`."""
    given = read_columns(states, labels, what)
    if isinstance(states, dimod.SampleSet) and states.vartype in (dimod.SPIN, dimod.BINARY):
        vartype = states.vartype
    return to_bits(given, labels, vartype)


def to_bits(given: Any, labels: Sequence[Hashable], vartype: Any) -> Values:
    """Rows of values as 0 and 1, once each is known to be of the vartype."""
    bits = given == 1
    if not (valid := bits | (given == min(vartype.value))).all():
        row, column = np.argwhere(~valid)[0]
        label, value = labels[column], given[row, column]
        raise ValueError(f"variable {label!r} is {value} in a sample, not {vartype.name}")
    return np.ascontiguousarray(bits, np.int8)
