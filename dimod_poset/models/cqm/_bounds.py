"""Bounds for the reals, and for the integers that have none.

Propagation finds bounds that every feasible state keeps to. What it leaves open gets *dual* bounds,
which some optimum keeps to: if lowering a variable never costs anything, it need not lie above the
most that any constraint can ask of it.

dwave-preprocessing's presolver propagates bounds too, but it also rewrites the model and removes
variables. Here every variable stays, and an integer keeps the bounds that the caller gave unless it
is named in `also`.
"""

import itertools
import math
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Set
from fractions import Fraction

import numpy as np

from dimod_poset.models._rounding import denoise
from dimod_poset.models.cqm._factor_bounds import bound_factors
from dimod_poset.models.cqm._intervals import (
    BEYOND,
    UNBOUNDED,
    Bounds,
    ExactExpression,
    Rational,
    is_unbounded,
    ratio,
    rational,
)
from dimod_poset.models.cqm._read import Constraint, Expression

# The values of the variables that multiply an integer are tried one by one, up to this many.
_MOST_CASES = 64
# A range must shrink by more than one part in this many for its constraints to be queued again.
_PROGRESS = 16
# A real's range could shrink geometrically for ever, so it must also shrink by this much.
_LEAST_PROGRESS = 1e-9
# An integer's bound is widened by this much, in case the weights were rounded.
_LEEWAY = Fraction(1, 1024)


def imply_bounds(
    given: list[Bounds],
    reals: Set[int],
    objective: Expression,
    rows: list[Constraint],
    allow_infeasible: bool,
    also: Set[int] = frozenset(),
) -> list[Bounds]:
    """Tighten the bounds while keeping an optimum within them. Some may still be missing.

    Squares and products are used only for the variables in `also` and as a last resort, since a
    bit's label depends on the bounds.
    """
    wanted = {v for v, own in enumerate(given) if v in reals or v in also or is_unbounded(own)}
    if not wanted:
        return given
    box = _Box(given, wanted, reals, rows, allow_infeasible)
    box.uses_products = bool(also)
    box.settle(objective)
    if not also and any(map(is_unbounded, box.bounds)):
        box.uses_products = True
        box.settle(objective)
    return box.bounds


class _Box:
    """The bounds of all variables, of which only the `wanted` ones change."""

    def __init__(
        self,
        given: list[Bounds],
        wanted: Set[int],
        reals: Set[int],
        rows: list[Constraint],
        allow_infeasible: bool,
    ) -> None:
        self.bounds = [
            (rational(low), rational(high)) if v in reals else (low, high)
            for v, (low, high) in enumerate(given)
        ]
        self.uses_products = False
        self._wanted, self._reals, self._rows = wanted, reals, rows
        self._allow_infeasible = allow_infeasible
        self._pressed: set[int] = set()
        self._lhs: dict[int, ExactExpression] = {}
        self._rows_of: dict[int, list[int]] = defaultdict(list)
        for k, row in enumerate(rows):
            for v in wanted & set(row.lhs.variables.tolist()):
                self._rows_of[v].append(k)
                if k not in self._lhs:
                    self._lhs[k] = ExactExpression(row.lhs)

    def settle(self, objective: Expression) -> None:
        """Propagate, and give dual bounds to the reals and to what is still unbounded."""
        self.propagate(self._wanted)
        pending = loose = {
            v for v in self._wanted if v in self._reals or is_unbounded(self.bounds[v])
        }
        costs = ExactExpression(objective, loose)
        while pending:
            pressed = self.press(pending, costs)
            changed = pressed | self.propagate(pressed)
            pending = loose & self.neighbours(changed, costs)

    def propagate(self, changed: Iterable[int]) -> set[int]:
        """Bound propagation from these variables through the hard rows. Returns those narrowed."""
        narrowed = set()
        waiting = {k for v in changed for k in self._rows_of[v]}
        queue = deque(sorted(waiting))
        while queue:
            waiting.remove(current := queue.popleft())
            for v, bounds in () if self._rows[current].is_soft else self._tighten(current):
                if self._narrow(v, bounds):
                    narrowed.add(v)
                    queue.extend(k for k in self._rows_of[v] if k not in waiting)
                    waiting.update(self._rows_of[v])
        return narrowed

    def press(self, variables: Iterable[int], costs: ExactExpression) -> set[int]:
        """Give these their dual bounds, and return those that narrow.

        All are worked out before any is set. That is safe, since wider bounds only ask for more.
        """
        found = {}
        leasts: dict[tuple[int, int], Rational] = {}
        for v in variables:
            low, high = self.bounds[v]
            if (top := self._most_needed(v, 1, costs, leasts)) < high:
                found[v] = low, top
            elif (bottom := -self._most_needed(v, -1, costs, leasts)) > low:
                found[v] = bottom, high
        # A variable that costs nothing may be pressed from its other side next.
        first_time = found.keys() - self._pressed
        self._pressed |= first_time
        return first_time | {v for v, bounds in found.items() if self._narrow(v, bounds)}

    def neighbours(self, variables: Set[int], costs: ExactExpression) -> set[int]:
        """These variables, and those that share a constraint or a term of the objective."""
        rows = {k for v in variables for k in self._rows_of[v]}
        found = {v for k in rows for v in self._rows[k].lhs.variables.tolist()}
        return found.union(variables, *(costs.partners.get(v, ()) for v in variables))

    def _narrow(self, v: int, bounds: Bounds) -> bool:
        before, self.bounds[v] = self.bounds[v][1] - self.bounds[v][0], bounds
        gain = before - (bounds[1] - bounds[0])
        return _PROGRESS * gain > before and gain > _LEAST_PROGRESS

    def _sides(self, k: int) -> Iterator[tuple[int, Rational]]:
        """Each finite side of a constraint as `sign * lhs <= limit`."""
        for sign, limit in (1, self._rows[k].high), (-1, self._rows[k].low):
            if not math.isinf(limit):
                yield sign, sign * rational(limit)

    def _tighten(self, k: int) -> Iterator[tuple[int, Bounds]]:
        """Activity-based bound tightening: each variable's bounds with the others at their best."""
        row, lhs = self._rows[k], self._lhs[k]
        for sign, limit in self._sides(k):
            if self.uses_products and lhs.products:
                loose = limit + Fraction(row.tolerance)
                wanted = (lhs.partners.keys() & self._wanted) - self._reals
                for v, least, most in bound_factors(lhs, sign, loose, self.bounds, wanted):
                    low, high = self.bounds[v]
                    low = min(max(low, least), high)
                    yield v, (low, max(min(high, most), low))
            room = limit - lhs.least(sign, self.bounds)
            for v, weight in lhs.linear.items():
                if v not in self._wanted:
                    continue
                is_real, (low, high) = v in self._reals, self.bounds[v]
                size = weight if weight > 0 else -weight
                if room >= size * (high - low):
                    continue
                span = ratio(room, size)
                span = span if is_real else math.floor(span + _LEEWAY)
                if span < 0 and not (self._allow_infeasible or (is_real and -room < row.tolerance)):
                    raise row.never_holds(" together with the others")
                if span < high - low:
                    end = low + max(span, 0) if sign * weight > 0 else high - max(span, 0)
                    end = min(max(self._rounded(v, end, k), low), high)
                    yield v, (low, end) if sign * weight > 0 else (end, high)

    def _most_needed(
        self, v: int, sign: int, costs: ExactExpression, leasts: dict[tuple[int, int], Rational]
    ) -> Rational:
        """The dual bound of `u = sign * v`: any higher `u` can be lowered to it at no loss."""
        low, high = sorted(sign * end for end in self.bounds[v])
        slope, square = costs.least_slope(sign, v, self.bounds), costs.square(v)
        if square < 0 or (slope < 0 and not square):
            return high
        needed = max(low, math.ceil(ratio(-slope, 2 * square))) if square else low
        if low <= -UNBOUNDED and not (slope or square):
            needed = 0  # it is free and costs nothing, so any value will do as a start
        for k in self._rows_of[v]:
            lhs = self._lhs[k]
            for side, limit in self._sides(k):
                if not lhs.square(v) and lhs.least_slope(side * sign, v, self.bounds) >= 0:
                    continue
                if v in lhs.partners:
                    needed = max(needed, self._most_asked_in_cases(v, sign, k, side, limit))
                    continue
                if (k, side) not in leasts:
                    leasts[k, side] = lhs.least(-side, self.bounds)
                weight = side * sign * lhs.linear[v]
                most_of_others = -leasts[k, side] - weight * low
                needed = max(needed, self._rounded(v, ratio(most_of_others - limit, -weight), k))
        return min(needed, high)

    def _most_asked_in_cases(self, v: int, sign: int, k: int, side: int, limit: Rational) -> int:
        """The most that row `k` can require of `sign * v`, for an integer `v` in products.

        The row is linear in `v` once the other factors are fixed, so their values are enumerated.
        """
        lhs, asked = self._lhs[k], -BEYOND
        ranges = {
            u: range(int(self.bounds[u][0]), int(self.bounds[u][1]) + 1) for u in lhs.partners[v]
        }
        if v in ranges or math.prod(map(len, ranges.values())) > _MOST_CASES:
            return BEYOND
        bounds = list(self.bounds)
        bounds[v] = 0, 0
        for values in itertools.product(*ranges.values()):
            for u, value in zip(ranges, values, strict=True):
                bounds[u] = value, value
            if (weight := lhs.least_slope(side * sign, v, bounds)) < 0:
                asked = max(asked, math.ceil(ratio(lhs.least(-side, bounds) + limit, weight)))
        return asked

    def _rounded(self, v: int, end: Rational, k: int) -> Rational:
        """A bound from the constraint `k` as an integer, or as a float without its noise."""
        if v not in self._reals or is_unbounded((end, end)):
            return math.ceil(end)
        row, weight = self._rows[k], abs(float(self._lhs[k].linear[v]))
        size = abs(row.rhs) + abs(row.lhs.terms.offset) + float(np.abs(row.lhs.terms.linear).sum())
        return rational(denoise(float(end), abs(float(end)) + size / weight))
