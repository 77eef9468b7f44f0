"""A finished reduction in the caller's terms. The composites and plots work with these."""

from functools import cached_property

import dimod
import numpy as np

from dimod_poset._warnings import warn
from dimod_poset.models._arrays import FREE
from dimod_poset.models._states import read_bits
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._reduction import Reduction
from dimod_poset.presolve._report import make_report


class Reduced:
    """What the rules found. Its arrays know variables by their position in `original.labels`."""

    def __init__(self, job: Job, reduction: Reduction) -> None:
        self.original = job.original
        self.values = reduction.values
        # What holds for reals on a grid need not hold for the caller's model.
        is_true = self.original.is_exact
        self.decided = (self.values >= 0) & is_true
        self.relations = reduction.relations if is_true else reduction.relations[:0]
        self.was_asked_exact = job.exact
        self._best_bits = reduction.incumbent
        self._starts = job.starts
        is_beyond = self.original.has_states_beyond_bits()
        upper = self._feasible_energy() if is_beyond else reduction.upper
        self.report = make_report(reduction, upper, job)

    @cached_property
    def incumbent(self) -> dimod.SampleSet | None:
        """The best state that was given or met, as one row of the caller's model."""
        return self.original.best_known(self._best_bits, self._starts)

    def warn_if_infeasible(self, sampleset: dimod.SampleSet, cure: str) -> None:
        """Warn if no row meets a CQM's constraints. `cure` says how to get the incumbent."""
        record = sampleset.record
        if "is_feasible" not in record.dtype.names or not len(record) or record.is_feasible.any():
            return
        if self._feasible_energy() is not None:
            warn(f"no row is feasible, but the incumbent is; {cure}")
        elif not self.was_asked_exact:
            warn(
                "no feasible state was found, so the rows returned may be only the least broken; "
                "check that the constraints can all be met, and that a lagrange_multiplier of "
                "your own is not too weak"
            )

    def _feasible_energy(self) -> float | None:
        best = self.incumbent
        if best is None or "is_feasible" not in best.record.dtype.names:
            return None
        return float(best.record.energy[0]) if best.record.is_feasible[0] else None


class SparseModel(Reduced):
    """The model that a sampler gets, and the way back from its samples."""

    def __init__(self, job: Job, reduction: Reduction, bqm: dimod.BinaryQuadraticModel) -> None:
        super().__init__(job, reduction)
        self.bqm = bqm
        self.repairs = job.repair
        self._postsolve = reduction.postsolve

    def restore(self, sampleset: dimod.SampleSet, repair: bool) -> dimod.SampleSet:
        """Samples of `bqm` as samples of the caller's model, row for row."""
        original, record, free = self.original, sampleset.record, self.values == FREE
        labels = original.labels
        if not free.all():
            labels = [labels[position] for position in np.flatnonzero(free).tolist()]
        bits = np.tile(np.maximum(self.values, 0), (len(record), 1))
        bits[:, free] = read_bits(sampleset, labels, original.vartype, "the samples")
        self._postsolve.undo(bits, original.num_threads)
        names = [name for name in record.dtype.names if name not in ("sample", "energy")]
        vectors = {name: record[name] for name in names}
        if repair:
            return original.repair(bits, self.values, dict(sampleset.info), vectors)
        return original.sampleset(bits, dict(sampleset.info), vectors)
