"""What the kernel says of a reduction. cpp/bindings/presolve.cpp makes these."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from dimod_poset._core import Postsolve, RowModel
from dimod_poset.models._arrays import FREE, Indices, Values

# The least and the greatest of some magnitudes, or zeros if there are none.
Range: TypeAlias = tuple[float, float]


class Tally(NamedTuple):
    """What one rule removed. A rule that rewrites may add more couplings than it removes."""

    couplings: int = 0
    variables: int = 0


class Penalties(NamedTuple):
    """The penalties that were given or read."""

    counts: list[int]  # in the order of `Kind` in cpp/model/row.hpp
    strength_before: Range
    strength_after: Range
    rescaled: int
    optimum_is_feasible: bool | None


class Findings(NamedTuple):
    """Where the kernel's own searches have ended, for an outside solver to go on from."""

    incumbent: Values | None
    lower: float | None
    is_solved: bool
    leads_to_infeasible: bool
    error_bound: float


class ProposedState(NamedTuple):
    """That solver's answer, as `ProposedState` in cpp/presolve/job.hpp."""

    bits: Values | None = None
    final_energy: float | None = None
    is_late: bool = False


@dataclass(frozen=True)
class Reduction:
    """All but the sparse model itself. Variables are known by position."""

    is_exact: bool  # False if the penalties are tuned, or a proposal is the answer
    values: Values  # 0, 1, FREE or REPLACED
    relations: Indices  # rows of premise and conclusion, each twice a position plus a value
    postsolve: Postsolve
    tallies: dict[str, Tally]
    penalties: Penalties
    rounds: int
    stopped: str
    couplings_before: int
    couplings_after: int
    zero_couplings: int
    range_before: Range
    range_after: Range
    rows: RowModel | None  # of the caller's model, as given or detected
    raised: float  # the factor by which a default strength was raised
    leads_to_infeasible: bool  # whether the sparse model's ground states are proven infeasible
    incumbent: Values | None
    lower: float | None
    upper: float | None
    error_bound: float

    def abandoned(self) -> Self:
        """The reduction that changes nothing, for when building the sparse model is too slow."""
        strength = self.penalties.strength_before
        return replace(
            self,
            is_exact=True,
            values=np.full_like(self.values, FREE),
            relations=self.relations[:0].copy(),
            postsolve=Postsolve(),
            tallies={},
            penalties=self.penalties._replace(strength_after=strength, rescaled=0),
            stopped="max_seconds",
            couplings_after=self.couplings_before,
            zero_couplings=0,
            range_after=self.range_before,
            error_bound=0.0,
        )
