"""What a result needs of the caller's model, to turn full samples into the caller's sample sets."""

from typing import Any, Protocol

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset.models._arrays import Mask, Terms, Values
from dimod_poset.models._bqm import ascending_positions


class Original(Protocol):
    """The model that was reduced."""

    labels: Variables  # of the binary quadratic model, decided variables included
    is_spin: Mask  # whether the caller knows the variable as a spin
    vartype: dimod.Vartype
    num_threads: int  # the caller's limit, which also holds for restoring

    def terms(self) -> Terms:
        """The whole binary quadratic model."""

    def encode(self, states: Any, what: str) -> Values:
        """The caller's samples as bits, with a column for each label. Errors call them `what`."""

    def repair(
        self, bits: Values, decided: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """As `sampleset`, with each row moved to a feasible state nearby, and `num_repairs`.

        The values in `decided` are kept where that is enough.
        """

    def sampleset(
        self, bits: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """The caller's view of rows of bits that have a column for each label."""


def in_column_order(samples: Any, labels: Variables) -> tuple[Any, Variables]:
    """Sort the columns if the labels are 0 to n - 1, since PyQUBO reads those by position."""
    if (positions := ascending_positions(labels)) is not None:
        samples, labels = samples[:, positions], Variables(range(len(labels)))
    return np.ascontiguousarray(samples), labels
