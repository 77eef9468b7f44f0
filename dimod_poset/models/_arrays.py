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
# Or, in the account of a reduction, this: it was merged or eliminated.
REPLACED = -2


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
    is_soft: bool = False  # whether a feasible state may pay it


class Constrained(NamedTuple):
    """A binary objective with constraints. No exchange may move a `frozen` variable."""

    objective: Terms
    constraints: list[Constraint]
    frozen: Mask


class LinearProgram(NamedTuple):
    """As in cpp/bounds/linear_program.hpp."""

    costs: Reals
    lower: Reals
    upper: Reals
    row_lower: Reals
    row_upper: Reals
    starts: Indices
    columns: Indices
    entries: Reals
    num_binary: int
