"""The forms in which models cross into the kernel. Variables are known by position."""

from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from dimod_poset._core import RowModel

Reals: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Values: TypeAlias = NDArray[np.int8]
Mask: TypeAlias = NDArray[np.bool_]

# A variable's value is 0, 1 (for spins, -1 and +1) or this.
FREE = -1
# In a reduction's result it may also be this, if the variable was merged or eliminated.
REPLACED = -2


class Terms(NamedTuple):
    """A quadratic model. Its couplings lie below the diagonal, sorted by row and then column."""

    linear: Reals
    rows: Indices
    columns: Indices
    biases: Reals
    offset: float
    spin: bool


class Limits(NamedTuple):
    """The row `low <= weights . x <= high` on sorted bits, as in cpp/encode/penalties.hpp."""

    variables: Indices
    weights: Reals
    low: float
    high: float
    strength: float = 1.0
    is_hard: bool = True
    is_slack_free: bool = False


class DerivedBits(NamedTuple):
    """The bits of a converted CQM that follow from the caller's, as in cpp/model/input.hpp."""

    products: Indices = np.empty((0, 3), np.int32)  # rows of a bit and its two factors
    elastic: Indices = np.empty(0, np.int32)
    pinned: Indices = np.empty(0, np.int32)  # each twice a position plus a value


class Input(NamedTuple):
    """A BQM's `terms` or a CQM's `rows`, as in cpp/model/input.hpp."""

    terms: Terms | None = None
    clamps: Values = np.empty(0, np.int8)
    order: Indices | None = None
    rows: "RowModel | None" = None
    derived: DerivedBits = DerivedBits()
    error: float = 0.0  # how far the conversion to arrays moved any energy


class LinearProgram(NamedTuple):
    """A linear program with its matrix in compressed rows, as in cpp/lp/linear_program.hpp."""

    costs: Reals
    lower: Reals
    upper: Reals
    row_lower: Reals
    row_upper: Reals
    starts: Indices
    columns: Indices
    entries: Reals
    num_binary: int


class MixedProgram(NamedTuple):
    """A linear program in which some columns must be integers."""

    relaxation: LinearProgram
    is_integer: Mask

    @property
    def size(self) -> int:
        """Its columns, rows and entries together."""
        own = self.relaxation
        return len(own.costs) + len(own.row_lower) + len(own.entries)
