"""What a result needs of the caller's model, to turn full samples into the caller's sample sets."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable
from contextlib import AbstractContextManager
from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset.models._arrays import Mask, Terms, Values
from dimod_poset.models._bqm import ascending_positions
from dimod_poset.presolve._reduction import Findings, ProposedState, Reduction


class Original(ABC):
    """The model that was reduced."""

    labels: Variables  # of the binary quadratic model, decided variables included
    is_spin: Mask  # whether the caller knows the variable as a spin
    vartype: dimod.Vartype
    num_threads: int  # the caller's limit, which also holds for restoring
    is_exact = True  # False if the conversion to bits may have lost the optimum
    num_on_grid = 0  # of the constraints, those whose weights were rounded
    num_soft_in_objective = 0  # and the soft ones that became part of the objective

    @abstractmethod
    def naming_errors(self) -> AbstractContextManager[None]:
        """A context for the kernel's work, whose errors then name the caller's labels."""

    @abstractmethod
    def adopt(self, reduction: Reduction) -> None:
        """Take over the rows that the kernel has detected or steepened."""

    @abstractmethod
    def terms(self) -> Terms:
        """The whole binary quadratic model."""

    @abstractmethod
    def encode(self, states: Any, what: str) -> Values:
        """The caller's samples as bits, with a column for each label. Errors call them `what`."""

    @abstractmethod
    def repair(
        self, bits: Values, decided: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """As `sampleset`, with each row moved to a feasible state nearby, and `num_repairs`.

        The values in `decided` are kept where that is enough.
        """

    @abstractmethod
    def sampleset(
        self, bits: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """The caller's view of rows of bits that have a column for each label."""

    def best_known(self, incumbent: Values | None, starts: Values) -> dimod.SampleSet | None:
        """The kernel's incumbent as the caller's row. The kernel has seen the `starts`."""
        return None if incumbent is None else self.sampleset(incumbent[None].copy(), {}, {})

    def propose(self, findings: Findings, seconds_left: Callable[[], float]) -> ProposedState:
        """What an outside solver adds to the kernel's findings."""
        return ProposedState()

    def has_states_beyond_bits(self) -> bool:
        """Whether `best_known` may have another energy than the kernel's incumbent."""
        return False

    def check_width(self) -> None:  # noqa: B027
        """Refuse a model whose penalties cannot be multiplied out."""

    def tolerates(self, bits: Values) -> bool:
        """Whether the caller counts a state as feasible, although it breaks a row."""
        return False

    def broken_constraints(self, sampleset: dimod.SampleSet) -> list[Hashable]:
        """The labels of the hard constraints that the first row breaks."""
        return []

    def warnings(self, reduction: Reduction) -> Iterable[str]:
        """What the caller should know of a reduction."""
        return ()


def in_column_order(samples: Any, labels: Variables) -> tuple[Any, Variables]:
    """Sort the columns if the labels are 0 to n - 1, since PyQUBO reads those by position."""
    if (positions := ascending_positions(labels)) is not None:
        samples, labels = samples[:, positions], Variables(range(len(labels)))
    return np.ascontiguousarray(samples), labels
