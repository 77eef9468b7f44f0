"""The caller's constrained model, read but not yet converted."""

import copy
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from dimod_poset.models._arrays import Reals, Terms
from dimod_poset.models._rounding import NOISE
from dimod_poset.models.cqm._bounds import UNBOUNDED, Bounds, imply_bounds
from dimod_poset.models.cqm._read import Constraint, Expression, read_cqm
from dimod_poset.models.cqm._reals import Guidance
from dimod_poset.models.cqm._variables import Domains

# A solver's reals may miss a limit by this much, which is within dimod's tolerance.
_REAL_TOLERANCE = 5e-9


@dataclass(frozen=True)
class GivenCQM:
    """An objective and constraints over the positions of the variables in `domains`."""

    domains: Domains
    objective: Expression
    constraints: list[Constraint]
    guidance: Guidance = field(default_factory=Guidance)

    @classmethod
    def read(cls, cqm: Any, clamps: Mapping[Hashable, Any]) -> Self:
        """Read a model, in which `clamps` gives some variables their values."""
        labels, objective, constraints = read_cqm(cqm)
        # dimod loads a file's constraints in an order that depends on PYTHONHASHSEED.
        constraints.sort(key=_by_content)
        return cls(Domains(cqm, labels, clamps), objective, constraints)

    def energy(self, state: Reals) -> float:
        """The objective plus the soft penalties, or infinity if a hard constraint is broken.

        This is stricter than dimod, which overlooks a whole unit at a limit of a million.
        """
        energy = float(self.objective.evaluate(state[None])[0])
        for row in self.constraints:
            value = float(row.lhs.evaluate(state[None])[0])
            violation = max(value - row.high, row.low - value, 0.0)
            if row.is_soft:
                energy += row.weight * violation ** (1 + row.is_squared)
            elif violation:
                noise = _REAL_TOLERANCE + NOISE * row.lhs.magnitude(np.abs(state))
                if violation > min(row.tolerance, noise + self.leeway(row)):
                    return np.inf
        return energy

    def leeway(self, row: Constraint) -> float:
        """What a hard constraint with fractions and no real may be missed by, for rounding."""
        terms = row.lhs.terms
        numbers = np.concatenate([terms.linear, terms.biases, [terms.offset, row.rhs]])
        if row.is_soft or (numbers == np.round(numbers)).all():
            return 0.0
        if not self.domains.reals.isdisjoint(row.lhs.variables.tolist()):
            return 0.0
        sizes = np.abs(numbers[:-2])
        return row.leeway(float(sizes[sizes > 0].min(initial=np.inf)))

    def count_products(self, expression: Expression) -> float:
        """About how many products of a bit and a variable it takes to write the couplings."""
        terms, spans = expression.terms, self.domains.spans()[expression.variables]
        return float(np.log2(1 + np.minimum(spans[terms.rows], spans[terms.columns])).sum())

    def with_implied_bounds(self) -> Self:
        """The model with the integers' bounds tightened. It keeps an optimum."""
        domains = self.domains
        if not domains.integers:
            return self
        model = self.objective, self.constraints
        bounds = imply_bounds(domains.bounds, domains.reals, *model, True, also=domains.integers)
        return self._with_bounds({v: bounds[v] for v in domains.integers})

    def within(self, lower: Reals, upper: Reals, state: Reals) -> Self:
        """The model on ranges that hold every optimum, given a good `state`.

        Only the integers' bounds change. A real's would become rows, and spoil its lattice.
        """
        lower, upper = (np.clip(own, -UNBOUNDED, UNBOUNDED) for own in (lower, upper))
        ranges = {v: (Fraction(lower[v]), Fraction(upper[v])) for v in self.domains.reals}
        bounds: dict[int, Bounds] = {
            v: (int(lower[v]), int(upper[v])) for v in self.domains.integers
        }
        return replace(self._with_bounds(bounds), guidance=Guidance(ranges, state))

    def at(self, optimum: Reals) -> Self:
        """The model that has no state but this one."""
        none = np.empty(0, np.int32)
        constant = Terms(np.empty(0), none, none, np.empty(0), self.energy(optimum), False)
        reals = self.domains.reals
        values = [Fraction(x) if v in reals else int(x) for v, x in enumerate(optimum.tolist())]
        held = self._with_bounds({v: (value, value) for v, value in enumerate(values)})
        return replace(held, objective=Expression(none, constant), constraints=[])

    def _with_bounds(self, bounds: Mapping[int, Bounds]) -> Self:
        domains = copy.copy(self.domains)
        domains.bounds = [bounds.get(v, own) for v, own in enumerate(domains.bounds)]
        return replace(self, domains=domains)


def _by_content(row: Constraint) -> tuple[Any, ...]:
    """A sort key that orders constraints by their terms and limits, and only then by label."""
    terms = row.lhs.terms
    content = row.lhs.variables.tolist(), terms.linear.tolist(), terms.offset, row.low, row.high
    products = terms.rows.tolist(), terms.columns.tolist(), terms.biases.tolist()
    products = products if terms.biases.any() else ([], [], [])
    return *content, *products, row.weight, row.is_squared, repr(row.label)
