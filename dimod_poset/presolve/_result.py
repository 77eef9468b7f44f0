"""What a reduction gives back."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any, TypeAlias

import dimod
import numpy as np

from dimod_poset._arguments import read_flag, wrong_type
from dimod_poset.presolve._reduced import SparseModel
from dimod_poset.presolve._summary import summarise

_Assignment: TypeAlias = tuple[Hashable, int]


class Linearization:
    """A sparse model and the way back from it. Printing it shows the report as a table.

    :func:`linearize` and :func:`linearize_cqm` make these; the constructor is private. They can
    be pickled, to pass between processes of one version.

    Attributes:
        bqm (dimod.BinaryQuadraticModel): The sparse model, in the original's vartype and variable
            order, or binary for a constrained model. If the result is exact, each of its ground
            states restores to one of the original's. It is float64, or a plain copy if nothing
            changed, and has no coupling of zero.
        report (dict): What was done, as data that JSON can hold. Its keys are:

            ``"exact"``
                False if penalties were tuned, a real variable was put on a grid, or the model was
                settled on a state that only HiGHS holds to be optimal. Each takes ``exact=False``.
                The sparse model may then have another minimum.
            ``"variables"``, ``"couplings"``
                Each ``{"before": n, "after": n}``. A variable that is decided, merged or
                eliminated does not count as "after".
            ``"zero_couplings"``
                How many of the couplings were zero already. They count under no rule.
            ``"bias_range"``
                ``{"before": [smallest, largest], "after": [...]}`` of the non-zero magnitudes,
                or ``[0, 0]``.
            ``"rules"``
                For each rule, ``{"variables": n, "couplings": n}`` that it removed. The count of
                couplings is negative if it added more.
            ``"bounds"``
                ``{"lower": L, "upper": U}``, proven of the minimum, or None where unknown. For a
                constrained model, that is the minimum with the penalties.
            ``"penalties"``
                Those that were given or read. ``"kinds"`` counts them as ``"inequality"``,
                ``"equality"``, ``"conflict"`` and ``"soft"``. ``"strength"`` has their least and
                greatest strength ``"before"`` and ``"after"``. ``"rescaled"`` counts those whose
                strength changed, and ``"on_grid"`` those whose weights were rounded.
                ``"optimum_is_feasible"`` is True if it is proven that an optimum meets every hard
                constraint, False if it is proven that none does, and otherwise None.
            ``"rounds"``
                How many rounds were begun.
            ``"stopped"``
                ``"converged"``, ``"max_rounds"`` or ``"max_seconds"``; or ``"rounding"`` if a
                constrained model's penalties are too steep for the rules to go on safely; or, from
                :class:`DecomposeComposite`, ``"too_wide"`` if no rule ran because the penalties
                would have millions of couplings.
            ``"seconds"``
                The time of the whole call, without any sampler's.
            ``"error_bound"``
                How much rounding may have moved the minimum, or cost a restored ground state. It
                is 0 if nothing was rounded.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> bqm = dimod.BQM({"a": -3, "b": -5}, {"ab": 6}, 0, "BINARY")
        >>> result = dp.linearize(bqm, rules=["order"])
        >>> result.relations, result.report["couplings"]
        ([(('a', 1), ('b', 1))], {'before': 1, 'after': 0})
        >>> print(result.restore(dimod.ExactSolver().sample(result.bqm)).first.energy)
        -5.0
    """

    def __init__(self, sparse: SparseModel) -> None:
        self.bqm = sparse.bqm
        self.report = sparse.report
        self._sparse = sparse

    def __str__(self) -> str:
        return summarise(self._sparse).as_text()

    def _repr_html_(self) -> str:
        return summarise(self._sparse).as_html()

    def __repr__(self) -> str:
        sizes = (
            f"{self.report[name]['before']:,} -> {self.report[name]['after']:,} {name}"
            for name in ("variables", "couplings")
        )
        return f"<Linearization: {', '.join(sizes)}>"

    @cached_property
    def fixed(self) -> dict[Hashable, int]:
        """The value of each decided variable, in the caller's vartype.

        A merged or eliminated variable is not among them: its value depends on the sample. With
        reals on a grid, nothing is decided of the caller's model, and this is empty.
        """
        values = self._sparse.values
        (decided,) = np.nonzero(self._sparse.decided)
        return dict(self._assignments(2 * decided + values[decided]))

    @cached_property
    def relations(self) -> list[tuple[_Assignment, _Assignment]]:
        """One ``((u, a), (v, b))`` for each coupling made linear: ``u = a`` implies ``v = b``."""
        premises, conclusions = map(self._assignments, self._sparse.relations.T)
        return list(zip(premises, conclusions, strict=True))

    @cached_property
    def incumbent(self) -> dimod.SampleSet | None:
        """The best state that was given or met, as one row of the original model, or None.

        Its energy, with the penalties of a constrained model, is ``report["bounds"]["upper"]``.
        """
        return self._sparse.incumbent

    def restore(self, sampleset: dimod.SampleSet, *, repair: bool | None = None) -> dimod.SampleSet:
        """Turn samples of :attr:`bqm` into samples of the original model, row for row.

        Args:
            sampleset: Samples of at least the undecided variables, in any order and either
                vartype. They are not changed.
            repair: Whether to move each row that breaks a constraint to a feasible state nearby.
                The default is the option ``repair``. False shows what the sampler did by itself.

        Returns:
            The samples with every other variable filled in, the original model's energies, and all
            other vectors and ``info`` kept. The columns are in the original's order, except that
            the labels 0 to n - 1 ascend. For a constrained model they also have ``is_feasible``
            and ``is_satisfied``, as from :meth:`dimod.SampleSet.from_samples_cqm`. With repair,
            ``num_repairs`` counts the variables that it changed in each row, slack bits aside.

        Raises:
            TypeError: If ``sampleset`` is not a sample set.
            ValueError: If it lacks an undecided variable, or has a value outside its vartype.

        Warns:
            UserWarning: With ``exact=False``, if no row of a constrained model is feasible after
                repair.
        """
        if not isinstance(sampleset, dimod.SampleSet):
            raise wrong_type("dimod.SampleSet", sampleset)
        sparse = self._sparse
        wants_repair = sparse.repairs if repair is None else read_flag("repair", repair)
        restored = sparse.restore(sampleset, wants_repair)
        if wants_repair and not sparse.was_asked_exact:
            sparse.warn_if_infeasible(restored, "use the result's incumbent, or add_incumbent=True")
        return restored

    def _assignments(self, literals: Any) -> list[_Assignment]:
        """The label and value of each literal, which is twice a position plus a bit."""
        original = self._sparse.original
        labels, is_spin = original.labels, original.is_spin.tolist()
        table = [
            (label, value)
            for label, spin in zip(labels, is_spin, strict=True)
            for value in (-1 if spin else 0, 1)
        ]
        return [table[literal] for literal in literals.tolist()]


def sparse_model(result: Linearization) -> SparseModel:
    """What is behind a result, for the rest of this package."""
    return result._sparse
