"""The best state of a run as the caller judges it, and its energy after each call."""

import math

import dimod
import numpy as np

from dimod_poset import _core
from dimod_poset.presolve._original import Original


class BestRow:
    """Follows a loop.

    Judging a row takes dimod longer than a call, so the kernel's energies stand in until the end.
    They differ from the caller's only by rounding, unless reals are on a grid.
    """

    def __init__(self, original: Original, first: dimod.SampleSet, loop: _core.Loop) -> None:
        self._original, self._loop = original, loop
        self._row, self._judged_bits = first, loop.best()
        self._start = energy_of(first)
        self._energies: list[float] = []

    def note_call(self) -> None:
        """Record the best energy after a call."""
        is_exact = self._original.is_exact
        self._energies.append(self._loop.energy() if is_exact else energy_of(self.row()))

    def latest_energy(self) -> float:
        """The best energy so far."""
        return min([self._start, *self._energies[-1:]])

    def row(self) -> dimod.SampleSet:
        """The best state, as one row of the caller's model."""
        bits = self._loop.best()
        if not np.array_equal(bits, self._judged_bits):
            row = self._original.best_known(bits, np.empty((0, len(bits)), np.int8))
            if energy_of(row) <= energy_of(self._row):
                self._row = row
            self._judged_bits = bits
        return self._row

    def energies(self) -> list[float]:
        """The start's energy and the best after each call, which fall to the row's."""
        final = energy_of(self.row())
        later = (
            final if own == self._energies[-1] else min(max(own, final), self._start)
            for own in self._energies
        )
        return [self._start, *later]


def energy_of(row: dimod.SampleSet) -> float:
    """The energy of a sample set's one row, or infinity if it is infeasible."""
    is_feasible = row.data_vectors.get("is_feasible", [True])[0]
    return float(row.record.energy[0]) if is_feasible else math.inf
