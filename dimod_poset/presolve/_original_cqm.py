"""A private copy of the caller's constrained model."""

from typing import Any

import dimod
import numpy as np

from dimod_poset import _core
from dimod_poset.models._arrays import Reals, Terms, Values
from dimod_poset.models._rounding import NOISE
from dimod_poset.models.cqm._binary import BinaryCQM
from dimod_poset.models.cqm._copy import CQMCopy
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._options import Options
from dimod_poset.presolve._original import in_column_order
from dimod_poset.solvers._shifted_programs import solve_shifted


class OriginalCQM:
    """A constrained model with its encoding."""

    def __init__(
        self, cqm: dimod.ConstrainedQuadraticModel, binary: BinaryCQM, num_threads: int
    ) -> None:
        self.labels = binary.labels
        self.is_spin = binary.is_spin
        self.vartype = dimod.BINARY
        self.num_threads = num_threads
        self._binary = binary
        self._copy = CQMCopy(cqm)

    def terms(self) -> Terms:
        """The whole binary quadratic model, which is built anew on each call."""
        job = Job(Options(rules=(), num_threads=self.num_threads))
        return _core.reduce_rows(self._binary.model, job)[0]

    def encode(self, states: Any, what: str) -> Values:
        """Samples of the constrained model as bits."""
        return self._binary.encode(states, what)

    def repair(
        self, bits: Values, decided: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """The repaired samples, with how many of the caller's variables each has changed."""
        before = self._binary.bits.decode(bits)
        if self._binary.recourse is None:
            values = self._flip_to_feasible(bits, decided)
        else:
            # A row that is broken on the grid may need nothing but other reals.
            values = self._with_best_reals(before)
            broken = np.flatnonzero(~self._judge(values).is_feasible)
            mended = self._with_best_reals(self._flip_to_feasible(bits[broken], decided))
            is_mended = self._judge(mended).is_feasible
            values[broken[is_mended]] = mended[is_mended]
        counts = np.count_nonzero(values != before, axis=1).astype(np.int32)
        return self._from_values(values, info, vectors | {"num_repairs": counts})

    def sampleset(
        self, bits: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """The decoded samples with the objective's energies and their feasibility."""
        return self._from_values(self._binary.bits.decode(bits), info, vectors)

    def best_off_grid(self, bits: Values) -> dimod.SampleSet:
        """The best of these rows once their reals are solved for, a feasible one if any is."""
        values = self._with_best_reals(self._binary.bits.decode(bits))
        record = self._judge(values)
        best = np.where(record.is_feasible, record.energy, np.inf).argmin()
        return self._from_values(values[[best]], {}, {})

    def _flip_to_feasible(self, bits: Values, decided: Values) -> Reals:
        """Repair rows by the kernel's local search, and decode them.

        Product bits are set first, since a wrong one would make a feasible state look infeasible.
        """
        flipped = self._binary.complete(bits)
        self._binary.model.repair(flipped, decided, self.num_threads)
        return self._binary.bits.decode(flipped)

    def _with_best_reals(self, values: Reals) -> Reals:
        """Solve the recourse LP for each row, and take its reals if feasible and an improvement."""
        if (recourse := self._binary.recourse) is None:
            return values.copy()
        optima = solve_shifted(recourse.program, recourse.held_activities(values))
        proposed, reals = values.copy(), optima[:, : len(recourse.reals)]
        proposed[:, recourse.reals] = np.where(np.isnan(reals), values[:, recourse.reals], reals)
        old, new = self._judge(values), self._judge(proposed)
        is_cheaper = new.energy < old.energy - NOISE * np.abs(old.energy)
        is_better = new.is_feasible & (is_cheaper | ~old.is_feasible)
        return np.where(is_better[:, None], proposed, values)

    def _judge(self, values: Reals) -> Any:
        """The record that dimod makes of these rows, with `energy` and `is_feasible`."""
        return self._from_values(values, {}, {}).record

    def _from_values(
        self, values: Reals, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        bits = self._binary.bits
        # The dtypes of dimod's ExactCQMSolver. A narrower one would overflow in a caller's sums.
        dtype = np.float64 if bits.reals.limits else np.int64
        rows = in_column_order(values.astype(dtype), bits.variables)
        for name in "is_satisfied", "is_feasible":
            vectors.pop(name, None)
        return dimod.SampleSet.from_samples_cqm(
            rows, self._copy.cqm, info=info, sort_labels=False, **vectors
        )
