"""Substituting for the reals of a constrained model, which occur in linear terms only."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Set
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from dimod_poset.models._arrays import Reals, Terms
from dimod_poset.models._rounding import NOISE, denoise, nearest
from dimod_poset.models.cqm._intervals import UNBOUNDED, Bounds
from dimod_poset.models.cqm._read import Constraint, Expression

# A term is no variable, one, or two in ascending order.
Term: TypeAlias = tuple[int, ...]
Polynomial: TypeAlias = dict[Term, float]

_OBJECTIVE = -1
# Markowitz's count: the most entries of reals that one substitution may add to the constraints.
_MOST_FILL = 1_000
# Threshold pivoting: a real is not defined by a weight this much smaller than another real's.
_LEAST_PIVOT = 1e-3


class Definition(NamedTuple):
    """`variable = numerator / divisor`."""

    variable: int
    numerator: Expression
    divisor: float


class Substitution:
    """A model in which the expressions that have a real can be rewritten."""

    def __init__(
        self,
        objective: Expression,
        rows: list[Constraint],
        reals: Set[int],
        constants: Mapping[int, float],
    ) -> None:
        """Only the `constants`, which are among the `reals`, may occur in products."""
        self.reals = set(reals) - constants.keys()  # those that are left
        self.definitions: list[Definition] = []
        self.rows = dict(enumerate(rows))  # the left-hand sides are stale where `lhs` has one
        self.lhs: dict[int, Polynomial] = {}
        self._objective = objective
        self._next_row = len(rows)
        self._places: dict[int, set[int]] = defaultdict(set)
        self._is_rounded = False
        for k, own in [(_OBJECTIVE, objective), *((k, row.lhs) for k, row in self.rows.items())]:
            if not reals.isdisjoint(own.variables.tolist()):
                self.lhs[k] = {}
                for term, bias in _list_terms(own):
                    factor: Fraction | int = 1
                    for v in term:
                        factor *= Fraction(constants[v]) if v in constants else 1
                    self._add(k, tuple(v for v in term if v not in constants), bias, factor)

    def reals_in(self, k: int) -> dict[int, float]:
        """The weights of the reals that are left in a constraint."""
        terms = self.lhs[k].items()
        return {term[0]: weight for term, weight in terms if term and term[0] in self.reals}

    def cost(self, v: int) -> float:
        """A real's bias in the objective."""
        return self.lhs.get(_OBJECTIVE, {}).get((v,), 0.0)

    def rows_with_reals(self) -> list[int]:
        """The constraints in which a real is left."""
        return sorted({k for v in self.reals for k in self._places[v]} - {_OBJECTIVE})

    def drop(self, k: int) -> None:
        """Remove a constraint."""
        for v in self.reals_in(k):
            self._places[v].remove(k)
        del self.rows[k], self.lhs[k]

    def substitute(self, v: int, value: Mapping[Term, Fraction]) -> None:
        """Write `value` for a real. If that names `v`, it is an integer from now on."""
        self.reals.remove(v)
        self._is_rounded |= any(nearest(factor)[1] for factor in value.values())
        for k in self._places.pop(v, ()):
            weight = self.lhs[k].pop((v,))
            for term, factor in value.items():
                self._add(k, term, weight, factor)

    def eliminate(self, bounds: list[Bounds], keep_sparse: Set[int], longest: float) -> None:
        """Gaussian elimination on the hard equalities, those with the fewest reals first.

        A real in `keep_sparse` goes only if that brings no real into another constraint. No
        equality becomes the sum of more than `longest` of the given ones.
        """
        is_equality = {k for k, row in self.rows.items() if row.low == row.high and not row.is_soft}
        queue = sorted((len(self.reals_in(k)), k) for k in is_equality & self.lhs.keys())
        summed = {k: {k} for _, k in queue}
        while queue:
            _, k = heapq.heappop(queue)
            if k not in self.rows:
                continue
            allowed = {
                v
                for v in self.reals_in(k)
                if all(len(summed[k] | summed[j]) <= longest for j in self._places[v] & is_equality)
            }
            if (v := self._choose_pivot(k, allowed, bounds, keep_sparse)) is None:
                continue
            touched = (self._places[v] & is_equality) - {k}
            self._define(v, k, bounds[v])
            for other in touched:
                summed[other] |= summed[k]
                heapq.heappush(queue, (len(self.reals_in(other)), other))

    def model(self, sizes: Reals | None = None) -> tuple[Expression, list[Constraint]]:
        """The objective and the constraints. The variables' largest `sizes` bound the rounding."""

        def current(k: int, given: Expression) -> Expression:
            if k not in self.lhs:
                return given
            own = _to_expression(self.lhs[k])
            if sizes is None or not self._is_rounded:
                return own
            # The given terms count too, since they may have cancelled.
            return replace(own, error=NOISE * (own.magnitude(sizes) + given.magnitude(sizes)))

        rows = [replace(row, lhs=current(k, row.lhs)) for k, row in self.rows.items()]
        return current(_OBJECTIVE, self._objective), rows

    def _choose_pivot(
        self, k: int, allowed: Set[int], bounds: list[Bounds], keep_sparse: Set[int]
    ) -> int | None:
        """The real that fills in least, and of those the one whose bounds bind least."""
        weights, choices = self.reals_in(k), []
        least = _LEAST_PIVOT * max(map(abs, weights.values()), default=0)
        for v in allowed:
            weight = weights[v]
            others = len(self._places[v]) - 1 - (_OBJECTIVE in self._places[v])
            fill = others * (len(weights) - 1)
            if not fill or (v not in keep_sparse and fill <= _MOST_FILL and abs(weight) >= least):
                choices.append((fill, abs(weight) * float(bounds[v][0] - bounds[v][1]), v))
        return min(choices)[2] if choices and np.isfinite(self.rows[k].rhs) else None

    def _define(self, v: int, k: int, bounds: Bounds) -> None:
        """Solve the equality `k` for `v`. What is left of it says that `v` is within its bounds."""
        row, rest = self.rows[k], self.lhs[k].copy()
        weight = rest.pop((v,))
        self.drop(k)
        for bound, is_upper in zip(bounds, (False, True), strict=True):
            if -UNBOUNDED < bound < UNBOUNDED:
                # The right-hand side stays, since dimod's tolerance depends on it.
                side, self._next_row = self._next_row, self._next_row + 1
                low, high = (row.low, np.inf) if is_upper == (weight > 0) else (-np.inf, row.high)
                self.rows[side], self.lhs[side] = replace(row, low=low, high=high), {}
                for term, bias in rest.items():
                    self._add(side, term, bias, 1)
                self._add(side, (), weight, bound)
        value = {term: -Fraction(bias) for term, bias in rest.items()}
        value[()] = value.get((), 0) + Fraction(row.rhs)
        numerator = _to_expression({term: nearest(bias)[0] for term, bias in value.items()})
        self.definitions.append(Definition(v, numerator, weight))
        self.substitute(v, {term: bias / Fraction(weight) for term, bias in value.items()})

    def _add(self, k: int, term: Term, weight: float, factor: Fraction | int) -> None:
        """Add `weight * factor` to a term, rounding once."""
        lhs = self.lhs[k]
        before, after = lhs.pop(term, 0.0), weight
        if before or factor != 1:
            exact = Fraction(before) + Fraction(weight) * factor
            rounded = nearest(exact)[0]
            after = denoise(rounded, abs(before) + abs(rounded))
            self._is_rounded |= after != exact
        if after:
            lhs[term] = after
        if len(term) == 1 and term[0] in self.reals:
            (self._places[term[0]].add if after else self._places[term[0]].discard)(k)


def _list_terms(expression: Expression) -> Iterator[tuple[Term, float]]:
    terms, variables = expression.terms, expression.variables
    pairs = np.sort(variables[np.stack([terms.rows, terms.columns], axis=1)])
    yield (), terms.offset
    yield from zip(zip(variables.tolist(), strict=True), terms.linear.tolist(), strict=True)
    yield from zip(map(tuple, pairs.tolist()), terms.biases.tolist(), strict=True)


def _to_expression(polynomial: Polynomial) -> Expression:
    variables = sorted({v for term in polynomial for v in term})
    linear = np.array([polynomial.get((v,), 0.0) for v in variables], np.float64)
    pairs = [term for term in polynomial if len(term) == 2]
    columns, rows = np.searchsorted(variables, pairs).astype(np.int32).reshape(-1, 2).T
    biases = np.array([polynomial[pair] for pair in pairs], np.float64)
    terms = Terms(linear, rows, columns, biases, polynomial.get((), 0.0), False)
    return Expression(np.array(variables, np.int32), terms)
