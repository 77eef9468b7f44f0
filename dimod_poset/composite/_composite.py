"""Linearization as a dimod composite."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import dimod

from dimod_poset._arguments import read_flag
from dimod_poset.composite._child_call import call_child
from dimod_poset.composite._incumbent_row import append_incumbent
from dimod_poset.composite._keywords import (
    STATES,
    convert_states,
    known_states,
    read_keywords,
    warn_of_misplaced_options,
)
from dimod_poset.composite._picky_children import refuses_fields
from dimod_poset.composite._stack import check_child
from dimod_poset.presolve._linearize import prepare_bqm
from dimod_poset.presolve._linearize_cqm import prepare_cqm
from dimod_poset.presolve._options import Options
from dimod_poset.presolve._reduced import SparseModel
from dimod_poset.presolve._run import write
from dimod_poset.structure._order import Pair


class Submission(NamedTuple):
    """One call of the child. The sample sets may not have arrived yet."""

    sparse: SparseModel
    reads: dimod.SampleSet  # the child's, of the sparse model
    sampleset: dimod.SampleSet  # what the caller gets


class LinearizeComposite(dimod.ComposedSampler):  # type: ignore[misc]
    """Give a sampler a sparser model with the same optimum.

    To save qubits, put this outside the embedding:
    ``LinearizeComposite(EmbeddingComposite(qpu))``.

    Args:
        child: Any dimod sampler.
        add_incumbent: Whether to append the best state known as a last row, with
            ``num_occurrences`` 0. Otherwise every row stems from one of the child's.
        **options: The keyword options of :func:`linearize`: ``rules``, ``exact``, ``repair``,
            ``drop_fixed``, ``effort``, ``incumbent``, ``max_rounds``, ``max_seconds``,
            ``num_threads`` and ``progress``. They hold for every call.

    Raises:
        TypeError: If ``child`` is not a sampler of binary quadratic models, or an option is
            unknown or has the wrong type.
        ValueError: If an option is out of range.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> sampler = dp.LinearizeComposite(dimod.ExactSolver())
        >>> sampleset = sampler.sample_qubo({"aa": -3, "bb": -5, "ab": 6})
        >>> print(sampleset.first.energy, sampleset.info["linearization"]["couplings"])
        -5.0 {'before': 1, 'after': 0}
    """

    def __init__(
        self, child: dimod.Sampler, *, add_incumbent: bool = False, **options: Any
    ) -> None:
        check_child(child)
        self._children = [child]
        self._options = Options.read(**options)
        self._add_incumbent = read_flag("add_incumbent", add_incumbent)

    @property
    def children(self) -> list[dimod.Sampler]:
        """The child, in a list."""
        return self._children

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords of :meth:`sample`, which are the child's and ``order``."""
        return {**(self.child.parameters or {}), "order": []}

    @property
    def properties(self) -> dict[str, Any]:
        """The child's properties, under ``child_properties``."""
        return {"child_properties": dict(self.child.properties or {})}

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        order: Iterable[Pair] | None = None,
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Linearize a model and have the child sample it, without waiting for the child.

        Args:
            bqm: The model, which is not changed.
            order: As for :func:`linearize`.
            **parameters: Passed to the child. Its ``fixed_variables`` are applied before the
                rules, and its initial states are candidates for the incumbent. The default
                ``chain_strength`` is raised where chains would break, or with ``exact=False``
                measured outright; a function for it sees the coupled variables only. With
                ``drop_fixed``, keywords that name variables lose those that are left out.

        Returns:
            The child's rows, vectors and ``info``, with the energies of ``bqm`` and
            :attr:`Linearization.report` under ``info["linearization"]``. With repair, the vector
            ``num_repairs`` counts the variables changed in each row. If ``drop_fixed`` leaves no
            variable, the child is not called and there is one row, or one for each of
            ``initial_states``.

        Raises:
            TypeError: As for :func:`linearize`.
            ValueError: As for :func:`linearize`, for ``srts`` together with ``drop_fixed``, and
                if a rule has added a coupling that a structured child cannot take.

        Warns:
            UserWarning: If a keyword is an option of the constructor, and not one of the child's.
        """
        warn_of_misplaced_options(self.child, parameters)
        return self._submit_bqm(bqm, order, **parameters).sampleset

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        lagrange_multiplier: float | None = None,
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Have the child sample a constrained model, without waiting for the child.

        The model is converted as by :func:`linearize_cqm`, with fractional equalities always
        scaled to integers.

        Args:
            cqm: The model, which is not changed.
            lagrange_multiplier: As for :func:`linearize_cqm`.
            **parameters: Passed to the child, as by :meth:`sample`. Initial states and
                ``fixed_variables`` give values to the variables of ``cqm``.

        Returns:
            The child's rows with the variables and energies of ``cqm``, and the vectors
            ``is_feasible`` and ``is_satisfied``. Infeasible rows are kept, so filter before you
            take the first. The child's other vectors and ``info`` are kept, and the report is
            under ``info["linearization"]``.

        Raises:
            TypeError: As for :func:`linearize_cqm`, and if ``order`` is given.
            ValueError: As for :func:`linearize_cqm` and :meth:`sample`.

        Warns:
            UserWarning: If no row is feasible although the incumbent is, or with ``exact=False``
                if neither is. And as for :func:`linearize_cqm` and :meth:`sample`.

        Examples:
            >>> import dimod, dimod_poset as dp
            >>> tea, cake = dimod.Integers(["tea", "cake"])
            >>> cqm = dimod.CQM()
            >>> cqm.set_objective(-2 * tea - 5 * cake)
            >>> _ = cqm.add_constraint(1.5 * tea + 3.25 * cake <= 8)
            >>> sampleset = dp.LinearizeComposite(dimod.ExactSolver()).sample_cqm(cqm)
            >>> best = sampleset.filter(lambda row: row.is_feasible).first
            >>> print(best.sample["tea"], best.sample["cake"], best.energy)
            1 2 -12.0
        """
        warn_of_misplaced_options(self.child, parameters)
        sampleset = self._submit_cqm(cqm, lagrange_multiplier, **parameters).sampleset
        if sampleset.done():
            sampleset.resolve()  # so that a warning about its rows comes with the call
        return sampleset

    def _submit_bqm(self, bqm: Any, order: Any = None, **parameters: Any) -> Submission:
        clamps = read_keywords(parameters, self._options.drop_fixed)
        sparse = write(prepare_bqm(bqm, order, self._options, clamps, known_states(parameters)))
        if refuses_fields(self.child, sparse.bqm):
            # The rules turn couplings into linear biases, so such a child gets the model as it is.
            unchanged = replace(self._options, rules=(), exact=True)
            sparse = write(prepare_bqm(bqm, None, unchanged, clamps))
        return self._submit(sparse, parameters)

    def _submit_cqm(
        self, cqm: Any, lagrange_multiplier: float | None = None, **parameters: Any
    ) -> Submission:
        if parameters.pop("order", None) is not None:
            raise TypeError("sample_cqm takes no order; state it as constraints of the model")
        clamps = read_keywords(parameters, self._options.drop_fixed)
        hints = known_states(parameters)
        sparse = write(
            prepare_cqm(cqm, lagrange_multiplier, self._options, clamps, hints, as_dimod=False)
        )
        original = sparse.original

        def as_bits(states: Any) -> tuple[Any, list[Any]]:
            return original.encode(states, "the initial states"), list(original.labels)

        for name in STATES:
            if parameters.get(name) is not None:
                parameters[name] = convert_states(parameters[name], as_bits, dimod.BINARY)
        if clamps:
            parameters["fixed_variables"] = {}
        return self._submit(sparse, parameters)

    def _submit(self, sparse: SparseModel, parameters: dict[str, Any]) -> Submission:
        def restore(reads: dimod.SampleSet) -> dimod.SampleSet:
            answer, report = sparse.restore(reads, sparse.repairs), dict(sparse.report)
            if (inner := answer.info.get("linearization")) is not None:
                report["child"] = inner
            answer.info["linearization"] = report
            if self._add_incumbent:
                answer = append_incumbent(answer, sparse.incumbent)
            sparse.warn_if_infeasible(answer, "pass add_incumbent=True to get it as a last row")
            return answer

        reads = call_child(self.child, sparse, self._options, parameters)
        return Submission(sparse, reads, dimod.SampleSet.from_future(reads, restore))


def submit(composite: LinearizeComposite, model: Any, parameters: dict[str, Any]) -> Submission:
    """Sample a BQM or a CQM as the composite does, and keep the steps in between."""
    if isinstance(model, dimod.ConstrainedQuadraticModel):
        return composite._submit_cqm(model, **parameters)
    return composite._submit_bqm(model, **parameters)
