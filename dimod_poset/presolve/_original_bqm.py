"""A private copy of the caller's binary quadratic model."""

from contextlib import AbstractContextManager
from functools import cached_property
from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset import _core
from dimod_poset.models._arrays import Indices, Reals, Terms, Values
from dimod_poset.models._bqm import naming_bad_biases
from dimod_poset.models._states import read_bits
from dimod_poset.presolve._original import Original, in_column_order
from dimod_poset.presolve._reduction import Reduction


class OriginalBQM(Original):
    """The `Original` of a BQM. The arrays that were read from the model serve as its copy."""

    def __init__(
        self, bqm: Any, labels: Variables, terms: Terms, num_threads: int, repairs: bool
    ) -> None:
        self.labels = labels
        self.is_spin = np.full(len(labels), terms.spin)
        self.vartype = bqm.vartype
        self.num_threads = num_threads
        self._terms = terms
        self._repairs = repairs
        # A float32 model rounds its energies in its own way, and users will compare with those.
        self._bqm = bqm.copy() if bqm.dtype == np.float32 else None

    def terms(self) -> Terms:
        """The whole binary quadratic model."""
        return self._terms

    def encode(self, states: Any, what: str) -> Values:
        """The caller's samples as bits."""
        return read_bits(states, self.labels, self.vartype, what)

    def naming_errors(self) -> AbstractContextManager[None]:
        """A context in which an error about a bias names it."""
        return naming_bad_biases(self.labels, self._terms)

    def adopt(self, reduction: Reduction) -> None:
        """Spare :meth:`repair` from reading the constraints out of the penalties again."""
        if self._repairs:  # else the kernel may not have looked for them
            self._rows = reduction.rows

    @cached_property
    def _rows(self) -> _core.RowModel | None:
        return _core.read_rows(self._terms, self.num_threads)

    def repair(
        self, bits: Values, decided: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """The repaired samples, with the model's energies."""
        repaired, counts = self._repair_bits(bits, decided)
        return self.sampleset(repaired, info, vectors | {"num_repairs": counts})

    def _repair_bits(self, bits: Values, decided: Values) -> tuple[Values, Indices]:
        """The repaired rows, and how many variables other than slack bits each has changed."""
        if self._rows is None:
            return bits, np.zeros(len(bits), np.int32)
        repaired = bits.copy()
        self._rows.repair(repaired, decided, self.num_threads)
        # The kernel compares energies by its rows, which may differ from the model's by rounding.
        changed = np.flatnonzero((repaired != bits).any(axis=1))
        before, after = (self._energies(self._samples(own[changed])) for own in (bits, repaired))
        worse = changed[after > before]
        repaired[worse] = bits[worse]
        flips = (repaired != bits)[:, self._rows.slack_mask() == 0]
        return repaired, np.count_nonzero(flips, axis=1).astype(np.int32)

    def sampleset(
        self, bits: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """The samples with the model's energies."""
        samples = self._samples(bits)
        columns, energy = in_column_order(samples, self.labels), self._energies(samples)
        return dimod.SampleSet.from_samples(
            columns, self.vartype, energy, info, sort_labels=False, **vectors
        )

    def _samples(self, bits: Values) -> Values:
        return 2 * bits - np.int8(1) if self._terms.spin else bits

    def _energies(self, samples: Values) -> Reals:
        if self._bqm is None:
            return _core.energies(self._terms, samples, self.num_threads)
        return np.asarray(self._bqm.energies((samples, self.labels)), np.float64)
