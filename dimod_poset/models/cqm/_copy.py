"""A private copy of a constrained model that can be pickled."""

import copy
from typing import Any

import dimod


class CQMCopy:
    """A deep copy of a CQM, pickled as lists of terms.

    dimod's CQM does not pickle, and its file format keeps neither every label nor their order.
    """

    def __init__(self, cqm: dimod.ConstrainedQuadraticModel) -> None:
        self.cqm = copy.deepcopy(cqm)

    def __getstate__(self) -> tuple[Any, ...]:
        cqm = self.cqm
        variables = [
            (v, cqm.vartype(v), cqm.lower_bound(v), cqm.upper_bound(v)) for v in cqm.variables
        ]
        constraints = [
            (label, _list_terms(own.lhs), own.sense, own.rhs, own.lhs.weight(), own.lhs.penalty())
            for label, own in cqm.constraints.items()
        ]
        return variables, _list_terms(cqm.objective), constraints

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        variables, objective, constraints = state
        self.cqm = cqm = dimod.ConstrainedQuadraticModel()
        for v, vartype, low, high in variables:
            cqm.add_variable(vartype, v, lower_bound=low, upper_bound=high)
        cqm.set_objective(objective)
        for label, terms, sense, rhs, weight, penalty in constraints:
            softness = {"weight": weight, "penalty": penalty} if penalty else {}
            cqm.add_constraint_from_iterable(terms, sense, rhs, label, **softness)


def _list_terms(expression: Any) -> list[tuple[Any, ...]]:
    return [*expression.iter_linear(), *expression.iter_quadratic(), (expression.offset,)]
