"""What a comparison gives back."""

from collections.abc import Iterator
from typing import NamedTuple

import dimod
import numpy as np

from dimod_poset._tables import Table
from dimod_poset.controls._verdict import Verdict, is_lower
from dimod_poset.models._arrays import Reals


class Progress(NamedTuple):
    """For each name, the best energy so far after each step."""

    step: str  # "read" or "call"
    curves: dict[str, Reals]


class Comparison:
    """A sampler beside its controls. Printing it shows a verdict over a small table.

    :func:`~dimod_poset.compare_with_controls` makes these; the constructor is private.

    Attributes:
        sampleset (dimod.SampleSet): What the composite would have returned.
        energies (dict): For each name, an array of the model's energies, with infinity for an
            infeasible state. It has an entry for each read, so a row counts as often as it
            occurred, or for :class:`~dimod_poset.DecomposeComposite` an entry for each run.
        verdict (str): ``"better"``, ``"worse"``, ``"no clear difference"`` or
            ``"solved by presolve"``.
    """

    def __init__(
        self,
        sampleset: dimod.SampleSet,
        energies: dict[str, Reals],
        verdict: Verdict,
        progress: Progress,
    ) -> None:
        self.sampleset = sampleset
        self.energies = energies
        self.verdict = verdict.word
        self._sentence = verdict.sentence
        self._progress = progress

    def __str__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"

    def _table(self) -> Table:
        unit = "reads" if self._progress.step == "read" else "runs"
        rows = [("", unit, "best", "median", "feasible")]
        rows += [_row(name, own) for name, own in self.energies.items() if len(own)]
        has_constraints = "is_feasible" in self.sampleset.record.dtype.names
        shown = rows if has_constraints else [row[:-1] for row in rows]
        return Table(self._sentence, shown, list(self._notes()))

    def _notes(self) -> Iterator[str]:
        own, as_read = (
            self.energies["sampler"],
            self.energies.get("as read", self.energies["sampler"]),
        )
        if not len(own):
            return
        record = self.sampleset.record
        if np.isinf(own).all():
            yield "The sampler reached no feasible state."
        elif np.isinf(as_read).all():
            yield "No read was feasible before repair."
        elif (
            "num_repairs" in record.dtype.names
            and record.num_repairs[record.num_occurrences > 0].all()
        ):
            yield "Repair changed every read."
        incumbent = self.energies["incumbent"].min(initial=np.inf)
        if is_lower(incumbent, own.min()):
            yield "The incumbent, which was found without the sampler, beats its best."
        elif np.isfinite(incumbent) and not is_lower(own.min(), incumbent):
            yield "The incumbent, which was found without the sampler, equals its best."


def energies_of(sampleset: dimod.SampleSet | None) -> Reals:
    """The energy of each read, or infinity for one that is infeasible."""
    if sampleset is None:
        return np.empty(0)
    record = sampleset.record
    is_feasible = record.is_feasible if "is_feasible" in record.dtype.names else True
    energies = np.where(is_feasible, record.energy.astype(np.float64), np.inf)
    return np.repeat(energies, record.num_occurrences.astype(np.intp))


def progress_of(comparison: Comparison) -> Progress:
    """The curves behind a comparison, for the rest of this package."""
    return comparison._progress


def _row(name: str, energies: Reals) -> tuple[str, str, str, str, str]:
    best, median = (
        f"{energy:,.8g}" if np.isfinite(energy) else "infeasible"
        for energy in (energies.min(), np.median(energies))
    )
    return name, f"{len(energies):,}", best, median, f"{np.isfinite(energies).mean():.0%}"
