"""A private copy of the caller's constrained model."""

import math
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import dimod
import numpy as np

from dimod_poset import _core
from dimod_poset.models._arrays import Input, Reals, Terms, Values
from dimod_poset.models._bqm import naming_bad_biases
from dimod_poset.models._rounding import NOISE
from dimod_poset.models.cqm._binary import BinaryCQM
from dimod_poset.models.cqm._copy import CQMCopy
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._options import Options
from dimod_poset.presolve._original import Original, in_column_order
from dimod_poset.presolve._proposal import Proposer, solve_for_reals
from dimod_poset.presolve._reduction import Findings, ProposedState, Reduction

# The kernel numbers couplings with 32 bits.
MOST_COUPLINGS = 2**32 - 2
# If rounding passes this share of the objective's largest bias, the rules' optimum is in doubt.
_HARMLESS_ROUNDING = 1e-4


class OriginalCQM(Original):
    """A constrained model with its encoding."""

    def __init__(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        binary: BinaryCQM,
        num_threads: int,
        exact: bool,
        proposer: Proposer | None,
    ) -> None:
        self.labels = binary.labels
        self.is_spin = binary.is_spin
        self.vartype = dimod.BINARY
        self.num_threads = num_threads
        self.is_exact = binary.is_exact
        self.num_on_grid = len(binary.on_grid)
        self.num_soft_in_objective = binary.num_soft_in_objective
        self._binary = binary
        self._exact = exact
        self._copy = CQMCopy(cqm)
        self._proposer = proposer
        self._answer: Reals | None = None  # what every row stands for, once the model is settled

    def terms(self) -> Terms:
        """The whole binary quadratic model, which is built anew on each call."""
        job = Job(Options(rules=(), num_threads=self.num_threads))
        job.original = self
        terms, _ = _core.linearize(Input(rows=self._binary.model), job)
        assert terms is not None  # only a BQM can stand as it is
        return terms

    def check_width(self) -> None:
        """Refuse a constraint whose square has more couplings than the kernel can number."""
        if math.comb(self._binary.widest[0], 2) > MOST_COUPLINGS:
            raise ValueError(f"cannot build the model: {self._describe_widest()}")

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        """A context in which errors name a bad bias, or the constraint that takes most memory."""
        try:
            with naming_bad_biases(self.labels, self._binary.objective):
                yield
        except MemoryError as error:
            if not self._binary.widest[0]:
                raise
            raise MemoryError(f"out of memory: {self._describe_widest()}") from error

    def _describe_widest(self) -> str:
        width, label = self._binary.widest
        return (
            f"constraint {label!r} spans {width:,} bits, so its penalty has "
            f"{math.comb(width, 2):,} couplings. Use DecomposeComposite, which does not build "
            "them, or split the constraint"
        )

    def propose(self, findings: Findings, seconds_left: Callable[[], float]) -> ProposedState:
        """Let HiGHS try where the kernel fell short, and settle a model with nothing to sample."""
        proposer, is_sure = self._proposer, self.is_exact and not findings.leads_to_infeasible
        is_sure &= not 0 < self._binary.steepest < findings.error_bound / _HARMLESS_ROUNDING
        if proposer is None or self._answer is not None or (findings.is_solved and is_sure):
            return ProposedState()
        if findings.incumbent is not None:
            proposer.offer(self._decode(findings.incumbent[None])[0])
        if proposer.may_improve(findings.lower):
            proposer.search(seconds_left)
        if (state := proposer.state) is None:
            return ProposedState(is_late=proposer.is_late)
        energy = None
        if findings.is_solved or proposer.is_settled:
            self._answer, energy = state, float(self._judge(state[None]).energy[0])
        return ProposedState(self._binary.to_bits(state[None])[0], energy, proposer.is_late)

    def has_states_beyond_bits(self) -> bool:
        """Reals may lie between the points of their grid, or of their lattice."""
        return not self.is_exact or bool(self._proposer and self._proposer.state is not None)

    def adopt(self, reduction: Reduction) -> None:
        """Take over the rows, in which a default strength may have been raised."""
        self._binary.model = reduction.rows or self._binary.model
        self._binary.multiplier *= reduction.raised

    def tolerates(self, bits: Values) -> bool:
        """Whether dimod finds a state feasible."""
        return bool(self.sampleset(bits[None], {}, {}).record.is_feasible[0])

    def broken_constraints(self, sampleset: dimod.SampleSet) -> list[Hashable]:
        """The labels of the hard constraints that the first row breaks."""
        met = zip(self._copy.cqm.constraints.items(), sampleset.record.is_satisfied[0], strict=True)
        return [label for (label, own), is_met in met if not is_met and not own.lhs.is_soft()]

    def warnings(self, reduction: Reduction) -> Iterator[str]:
        """Penalties that are too weak for the constraints, or too steep for the objective."""
        binary = self._binary
        # With `exact=False` the rows that come back are judged instead, since repair may mend them.
        if reduction.leads_to_infeasible and self._exact:
            article = "the" if reduction.penalties.optimum_is_feasible is False else "an"
            yield (
                f"lagrange_multiplier={binary.multiplier:g} is too weak, unless the constraints "
                f"cannot all be met: {article} optimum of the penalised model is infeasible"
            )
        if self._answer is not None:
            return
        if reduction.stopped == "rounding" or 0 < binary.steepest < reduction.error_bound:
            cause, cure = "the penalties are so steep", "use coarser units or a lower multiplier"
            if binary.on_grid:
                cause = f"the weights of constraint {binary.on_grid[0]!r} need so fine a grid"
                cure = "round them to fewer digits"
            yield (
                f"{cause} that rounding may hide the objective (the error bound is "
                f"{reduction.error_bound:.1e}); {cure}"
            )

    def encode(self, states: Any, what: str) -> Values:
        """Samples of the constrained model as bits."""
        return self._binary.encode(states, what)

    def repair(
        self, bits: Values, decided: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """The repaired samples, with how many of the caller's variables each has changed."""
        before = self._decode(bits)
        if self._answer is not None:
            values = before
        elif self._binary.recourse is None:
            values = self._flip_to_feasible(bits, decided)
        else:
            # A row that is broken on the grid may need nothing but other reals.
            values = self._with_best_reals(before)
            broken = np.flatnonzero(~self._judge(values).is_feasible)
            mended = self._with_best_reals(self._flip_to_feasible(bits[broken], decided))
            is_mended = self._judge(mended).is_feasible
            values[broken[is_mended]] = mended[is_mended]

        def counted() -> dimod.SampleSet:
            counts = np.count_nonzero(values != before, axis=1).astype(np.int32)
            return self._from_values(values, info, vectors | {"num_repairs": counts})

        sampleset = counted()
        if self._proposer and len(values) and not sampleset.record.is_feasible.any():
            row = sampleset.record.is_satisfied.sum(axis=1).argmax()
            if (state := self._proposer.nearest(values[row])) is not None:
                values[row] = state
                return counted()
        return sampleset

    def sampleset(
        self, bits: Values, info: dict[str, Any], vectors: dict[str, Any]
    ) -> dimod.SampleSet:
        """The decoded samples with the objective's energies and their feasibility."""
        return self._from_values(self._decode(bits), info, vectors)

    def best_known(self, incumbent: Values | None, starts: Values) -> dimod.SampleSet | None:
        """The best known row. Reals on a grid are first solved for, and a feasible row wins."""
        bits = starts[:0] if self.is_exact else starts
        values = self._decode(bits if incumbent is None else np.vstack([incumbent, bits]))
        if not self.is_exact:
            values = self._with_best_reals(values)
        if self._proposer and self._proposer.state is not None:
            values = np.vstack([self._proposer.state, values])
        if len(values) > 1:
            record = self._judge(values)
            values = values[[np.where(record.is_feasible, record.energy, np.inf).argmin()]]
        return self._from_values(values, {}, {}) if len(values) else None

    def _decode(self, bits: Values) -> Reals:
        if self._answer is not None:
            return np.tile(self._answer, (len(bits), 1))
        return self._binary.bits.decode(bits)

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
        proposed = solve_for_reals(recourse, values)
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
