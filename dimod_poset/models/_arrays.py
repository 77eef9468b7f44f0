"""The forms in which models cross into the kernel. Variables are known by position."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Reals: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Values: TypeAlias = NDArray[np.int8]
Mask: TypeAlias = NDArray[np.bool_]

# A variable's value is 0, 1 (for spins, -1 and +1) or this.
FREE = -1


class Terms(NamedTuple):
    """A quadratic model. Its couplings lie below the diagonal, sorted by row and then column."""

    linear: Reals
    rows: Indices
    columns: Indices
    biases: Reals
    offset: float
    spin: bool


class Constraint(NamedTuple):
    """The penalty `strength * (weights . x + constant) ** 2` on sorted, binary variables."""

    variables: Indices
    weights: Reals
    constant: float
    strength: float
    can_exceed: bool
    can_undercut: bool


class Constrained(NamedTuple):
    """A binary objective with constraints. No exchange may move a `frozen` variable."""

    objective: Terms
    constraints: list[Constraint]
    frozen: Mask
