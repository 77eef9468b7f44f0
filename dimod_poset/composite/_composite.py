"""Linearization as a dimod composite."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import dimod
import numpy as np

from dimod_poset.composite._child_call import check_keywords, in_ascending_order, without_decided
from dimod_poset.presolve._linearize import reduce_bqm
from dimod_poset.presolve._options import Options
from dimod_poset.presolve._result import Linearization
from dimod_poset.structure._order import Pair


class LinearizeComposite(dimod.ComposedSampler):  # type: ignore[misc]
    """Give a sampler a sparser model with the same optimum.

    To save qubits, put this outside the embedding: `LinearizeComposite(EmbeddingComposite(qpu))`.

    Args:
        child: Any dimod sampler.
        **options: The keyword options of :func:`linearize`.

    Raises:
        TypeError: If `child` is not a sampler, or an option is unknown or has the wrong type.
        ValueError: If an option is out of range.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> sampler = dp.LinearizeComposite(dimod.ExactSolver())
        >>> sampleset = sampler.sample_qubo({"aa": -3, "bb": -5, "ab": 6})
        >>> print(sampleset.first.energy, sampleset.info["linearization"]["couplings"])
        -5.0 {'before': 1, 'after': 0}
    """

    def __init__(self, child: dimod.Sampler, **options: Any) -> None:
        if isinstance(child, type) or not callable(getattr(child, "sample", None)):
            raise TypeError(f"child must be an instance of a dimod sampler, not {child!r}")
        self._children = [child]
        self._options = Options.read(**options)

    @property
    def children(self) -> list[dimod.Sampler]:
        """The child, in a list."""
        return self._children

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords of :meth:`sample`: the child's, and `order`."""
        return {**(self.child.parameters or {}), "order": []}

    @property
    def properties(self) -> dict[str, Any]:
        """The child's properties, under `child_properties`."""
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
            **parameters: Passed to the child. Its `fixed_variables` are applied before the rules.
                With `drop_fixed`, initial states lose the decided variables.

        Returns:
            The child's rows, vectors and `info`, with the energies of `bqm` and the report under
            `info["linearization"]`. If `drop_fixed` leaves no variable, the child is not called
            and there is one row.

        Raises:
            TypeError: As for :func:`linearize`.
            ValueError: As for :func:`linearize`, and for `srts` together with `drop_fixed`.
        """
        clamps = check_keywords(parameters, self._options.drop_fixed)
        result = reduce_bqm(bqm, order, self._options, clamps)
        if self._options.drop_fixed:
            if not result.bqm.num_variables:
                one_row = np.empty((1, 0), np.int8), ()
                return _restore(result, dimod.SampleSet.from_samples(one_row, bqm.vartype, [0]))
            parameters = without_decided(parameters, result)
        sparse, parameters = in_ascending_order(result.bqm, parameters)
        answer = self.child.sample(sparse, **parameters)
        return dimod.SampleSet.from_future(answer, partial(_restore, result))


def _restore(result: Linearization, answer: dimod.SampleSet) -> dimod.SampleSet:
    sampleset = result.restore(answer)
    inner = sampleset.info.get("linearization")
    sampleset.info["linearization"] = result.report | ({} if inner is None else {"child": inner})
    return sampleset
