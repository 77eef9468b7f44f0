"""The caller's constrained model, read but not yet converted."""

from collections.abc import Hashable, Mapping, Set
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np

from dimod_poset.models._arrays import Reals, Terms
from dimod_poset.models._rounding import NOISE
from dimod_poset.models.cqm._bounds import imply_bounds
from dimod_poset.models.cqm._intervals import UNBOUNDED, Bounds
from dimod_poset.models.cqm._read import Constraint, Expression, read_cqm
from dimod_poset.models.cqm._variables import Domains

# A solver's reals may miss a limit by this much, which is within dimod's tolerance.
_REAL_TOLERANCE = 5e-9
# The objective's limit is raised by this share of its terms, since a state is feasible only within
# a tolerance.
_CUTOFF_MARGIN = 1e-6
# Bounds are propagated in exact fractions, which is slow on a model of more terms than this.
_MOST_TIGHTENED = 100_000


@dataclass(frozen=True)
class Guidance:
    """What a search of the true model has shown of its reals. It is empty if there was none."""

    ranges: Mapping[int, Bounds] = field(default_factory=dict)  # which hold an optimum
    values: Mapping[int, float] = field(default_factory=dict)  # in a good state
    idle: Set[int] = frozenset()  # the reals that keep those values, in place of a grid


@dataclass(frozen=True)
class GivenCQM:
    """An objective and constraints over the positions of the variables in `domains`."""

    domains: Domains
    objective: Expression
    constraints: list[Constraint]
    guidance: Guidance = field(default_factory=Guidance)
    is_whole: bool = True  # False if it may have lost the optimum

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
                if violation > min(row.tolerance, noise + self._leeway(row)):
                    return np.inf
        return energy

    def _leeway(self, row: Constraint) -> float:
        """What a hard constraint with fractions and no real may be missed by, for rounding."""
        terms = row.lhs.terms
        numbers = np.concatenate([terms.linear, terms.biases, [terms.offset, row.rhs]])
        if row.is_soft or (numbers == np.round(numbers)).all():
            return 0.0
        if not self.domains.reals.isdisjoint(row.lhs.variables.tolist()):
            return 0.0
        sizes = np.abs(numbers[:-2])
        return row.leeway(float(sizes[sizes > 0].min(initial=np.inf)))

    def size(self) -> int:
        """Its variables, its constraints and their linear terms together."""
        return len(self.domains.bounds) + sum(1 + len(c.lhs.variables) for c in self.constraints)

    def with_implied_bounds(self) -> Self:
        """The model with the integers' bounds tightened. It keeps an optimum."""
        if not self.domains.integers or self._is_too_large_to_tighten(self.constraints):
            return self
        bounds = self._imply_bounds(self.constraints)
        return self._with_bounds({v: bounds[v] for v in self.domains.integers})

    def ranges_below(self, state: Reals, energy: float) -> Reals:
        """Bounds that hold an optimum and this feasible state, given that none costs more."""
        limit = energy + _CUTOFF_MARGIN * (1 + self.objective.magnitude(np.abs(state)))
        rows = [*self.constraints, Constraint(None, self.objective, -np.inf, limit, np.inf, False)]
        if self._is_too_large_to_tighten(rows):
            return self.domains.ranges
        lower, upper = np.array(self._imply_bounds(rows), np.float64).reshape(-1, 2).T
        return np.stack([np.minimum(lower, state), np.maximum(upper, state)], axis=1)

    def within(self, ranges: Reals, state: Reals, idle: Set[int]) -> Self:
        """The model on ranges that hold an optimum, given a good `state`.

        Only the integers' bounds change. A real's would become rows, and spoil its lattice.
        """
        lower, upper = np.clip(ranges, -UNBOUNDED, UNBOUNDED).T
        reals = {v: (Fraction(lower[v]), Fraction(upper[v])) for v in self.domains.reals}
        bounds = {v: (int(lower[v]), int(upper[v])) for v in self.domains.integers}
        guidance = Guidance(reals, {v: float(state[v]) for v in reals}, idle)
        return replace(self._with_bounds(bounds), guidance=guidance)

    def at(self, state: Reals) -> Self:
        """The model that has no state but this feasible one."""
        none = np.empty(0, np.int32)
        constant = Terms(np.empty(0), none, none, np.empty(0), self.energy(state), False)
        reals = self.domains.reals
        values = [Fraction(x) if v in reals else int(x) for v, x in enumerate(state.tolist())]
        held = self._with_bounds({v: (value, value) for v, value in enumerate(values)})
        return replace(held, objective=Expression(none, constant), constraints=[], is_whole=False)

    def _imply_bounds(self, rows: list[Constraint]) -> list[Bounds]:
        own = self.domains
        return imply_bounds(own.bounds, own.reals, self.objective, rows, True, also=own.integers)

    def _is_too_large_to_tighten(self, rows: list[Constraint]) -> bool:
        return self.size() + sum(len(row.lhs.terms.biases) for row in rows) > _MOST_TIGHTENED

    def _with_bounds(self, bounds: Mapping[int, Bounds]) -> Self:
        return replace(self, domains=self.domains.with_bounds(bounds))


def _by_content(row: Constraint) -> tuple[Any, ...]:
    """A sort key that orders constraints by their terms and limits, and only then by label."""
    terms = row.lhs.terms
    content = row.lhs.variables.tolist(), terms.linear.tolist(), terms.offset, row.low, row.high
    products = terms.rows.tolist(), terms.columns.tolist(), terms.biases.tolist()
    products = products if terms.biases.any() else ([], [], [])
    return *content, *products, row.weight, row.is_squared, repr(row.label)
