"""What a reduction gives back."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any, TypeAlias

import dimod
import numpy as np

from dimod_poset.models._arrays import FREE, Indices, Values
from dimod_poset.presolve._originals import Original
from dimod_poset.presolve._report import format_report

_Assignment: TypeAlias = tuple[Hashable, int]


class Linearization:
    """A sparse model and the way back from it. Printing it shows the report as a table.

    :func:`linearize` and :func:`linearize_cqm` make these.

    Attributes:
        bqm: The sparse model. Each of its ground states restores to one of the original's.
        report: What was done, as a dict that JSON can hold.
    """

    def __init__(
        self,
        bqm: dimod.BinaryQuadraticModel,
        report: dict[str, Any],
        original: Original,
        values: Values,
        relations: Indices,
    ) -> None:
        self.bqm = bqm
        self.report = report
        self._original = original
        self._values = values
        self._relations = relations

    def __str__(self) -> str:
        return format_report(self.report)

    def __repr__(self) -> str:
        sizes = (
            f"{self.report[name]['before']:,} -> {self.report[name]['after']:,} {name}"
            for name in ("variables", "couplings")
        )
        return f"<Linearization: {', '.join(sizes)}>"

    @cached_property
    def fixed(self) -> dict[Hashable, int]:
        """The value of each decided variable, in the caller's vartype."""
        (decided,) = np.nonzero(self._values != FREE)
        return dict(self._assignments(2 * decided + self._values[decided]))

    @cached_property
    def relations(self) -> list[tuple[_Assignment, _Assignment]]:
        """One `((u, a), (v, b))` for each coupling made linear: `u = a` implies `v = b`."""
        premises, conclusions = map(self._assignments, self._relations.T)
        return list(zip(premises, conclusions, strict=True))

    def restore(self, sampleset: dimod.SampleSet) -> dimod.SampleSet:
        """Turn samples of :attr:`bqm` into samples of the original model, row for row.

        Args:
            sampleset: Samples of at least the undecided variables, in any order and either
                vartype. They are not changed.

        Returns:
            The samples with the decided values filled in, the original model's energies, and all
            other vectors and `info` kept. For a constrained model they also have `is_feasible`
            and `is_satisfied`, as from :meth:`dimod.SampleSet.from_samples_cqm`.

        Raises:
            TypeError: If `sampleset` is not a sample set.
            ValueError: If it lacks an undecided variable, or has a value outside its vartype.
        """
        if not isinstance(sampleset, dimod.SampleSet):
            raise TypeError(f"expected a dimod.SampleSet, not {type(sampleset).__name__}")
        record = sampleset.record
        samples = np.tile(self._values, (len(record), 1))
        if len(record):
            free = self._values == FREE
            samples[:, free] = self._read_bits(sampleset, np.flatnonzero(free).tolist())
        if self._original.vartype is dimod.SPIN:
            samples = 2 * samples - np.int8(1)
        names = [name for name in record.dtype.names if name not in ("sample", "energy")]
        vectors = {name: record[name] for name in names}
        return self._original.sampleset(samples, dict(sampleset.info), vectors)

    def _assignments(self, literals: Any) -> list[_Assignment]:
        """For numbers that are twice a variable's position plus its value."""
        labels, is_spin = self._original.labels, self._original.is_spin.tolist()
        table = [
            (label, value)
            for label, spin in zip(labels, is_spin, strict=True)
            for value in (-1 if spin else 0, 1)
        ]
        return [table[literal] for literal in literals.tolist()]

    def _read_bits(self, sampleset: dimod.SampleSet, positions: list[int]) -> Any:
        labels, columns = self._original.labels, positions
        if sampleset.variables != labels:
            wanted = [labels[position] for position in positions]
            for label in wanted:
                if label not in sampleset.variables:
                    raise ValueError(f"the samples have no value for variable {label!r}")
            columns = [sampleset.variables.index(label) for label in wanted]
        given = sampleset.record["sample"][:, columns]
        is_binary = sampleset.vartype in (dimod.SPIN, dimod.BINARY)
        vartype = sampleset.vartype if is_binary else self._original.vartype
        bits = given == 1
        if not (valid := bits | (given == min(vartype.value))).all():
            row, column = np.argwhere(~valid)[0]
            label, value = labels[positions[column]], given[row, column]
            raise ValueError(f"variable {label!r} is {value} in a sample, not {vartype.name}")
        return bits
