"""Quadratic constraints as linear rows, each in the cheapest form that is exact.

A hard constraint takes the first of these that fits:

1. Its violation is a sum of products of literals, so each must be 0: the conflicts `u + v <= 1`,
   whose slack-free penalties are the products themselves.
2. It has two bits: a conflict for each state that breaks it.
3. It depends on one weighted sum, as a square does: a range for that sum.
4. It is an inequality whose products share one bit: a big-M row for each value of that bit, unless
   their slack takes more bits than the next form.
5. One row over product bits.

A soft constraint whose cost is itself quadratic joins the objective. The others take the last form.
"""

import itertools
import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from dimod_poset.models._arrays import Indices, Reals, Terms
from dimod_poset.models._encoding import BitSum, Encoding, sorted_couplings
from dimod_poset.models._posiform import Posiform, best_posiform
from dimod_poset.models._rounding import EPSILON, grid_unit
from dimod_poset.models._squares import Parabola
from dimod_poset.models.cqm._products import MOST_PRODUCTS_IN_A_ROW, ProductBits, too_many_products
from dimod_poset.models.cqm._read import Constraint, NeverHoldsError
from dimod_poset.models.cqm._rows import TOO_WIDE, BitRow, between, reach, to_bit_row, unmet_row
from dimod_poset.models.cqm._scaling import LARGEST_SUM

# Spelling a constraint's integers in bits may add this many terms, before any form is tried.
_MOST_ADDED_TERMS = 1_000_000


class _Quadratic(NamedTuple):
    """A quadratic function of some of the model's `bits`. The other fields index into those."""

    bits: Indices
    linear: Reals
    factors: Indices
    biases: Reals

    @classmethod
    def of(cls, own: BitRow, factors: Indices, num_bits: int) -> Self:
        is_product = own.bits >= num_bits
        singles, pairs = own.bits[~is_product], factors[own.bits[is_product] - num_bits]
        bits = np.union1d(singles, pairs)
        linear = np.zeros(len(bits))
        linear[np.searchsorted(bits, singles)] = own.weights[~is_product]
        pairs = np.searchsorted(bits, pairs).astype(np.int32)
        return cls(bits, linear, pairs, own.weights[is_product])

    def times(self, factor: float) -> Self:
        return self._replace(linear=factor * self.linear, biases=factor * self.biases)

    def table(self) -> Reals:
        """For two bits: its values at 00, 01, 10 and 11."""
        first, second = self.linear
        return np.array([0, second, first, first + second + self.biases.sum()])


class QuadraticRows:
    """Converts a model's quadratic constraints, which share their conflicts and product bits."""

    def __init__(self, encoding: Encoding, allow_infeasible: bool) -> None:
        self.products = ProductBits(encoding.num_bits)
        self.on_grid: list[Constraint] = []
        self._encoding = encoding
        self._allow_infeasible = allow_infeasible
        self._conflicts: set[tuple[int, int]] = set()
        self._costs: list[tuple[_Quadratic, float]] = []  # each with a constant
        self._cost_error = 0.0
        self._posiforms: dict[tuple[bytes, ...], Posiform] = {}  # models repeat a few shapes

    @property
    def num_costs(self) -> int:
        """How many soft constraints have joined the objective."""
        return len(self._costs)

    def convert(self, row: Constraint) -> list[BitRow]:
        """The rows that a constraint adds to those of the earlier ones."""
        count = self._encoding.count_products(row.lhs)
        if count > len(row.lhs.terms.biases) + _MOST_ADDED_TERMS:
            raise too_many_products(row, count)
        with np.errstate(over="ignore", invalid="ignore"):
            lhs, factors = self._encoding.encode_quadratic(row.lhs)
        if not math.isfinite(lhs.error + lhs.weights.sum()):
            raise row.refusal(TOO_WIDE)
        try:
            rows = self._soft(row, lhs, factors) if row.is_soft else self._hard(row, lhs, factors)
        except NeverHoldsError:
            if not self._allow_infeasible:
                raise
            return [self.products.bind(unmet_row(row, lhs), factors)]
        except ValueError:
            if len(factors) > MOST_PRODUCTS_IN_A_ROW:  # coarser weights would not be enough
                raise too_many_products(row, len(factors)) from None
            raise
        return [replace(own, is_slack_free=_is_two_valued(own)) for own in rows]

    def add_costs(self, objective: Terms) -> tuple[Terms, float]:
        """The objective with the soft constraints that join it, and the rounding in that."""
        if not self._costs:
            return objective, 0.0
        costs, count = [cost for cost, _ in self._costs], len(objective.linear)
        bits = np.concatenate([np.arange(count), *(cost.bits for cost in costs)])
        fields = np.concatenate([objective.linear, *(cost.linear for cost in costs)])
        pairs = np.stack([objective.columns, objective.rows], axis=1)
        columns, rows = np.concatenate([pairs, *(cost.bits[cost.factors] for cost in costs)]).T
        biases = np.concatenate([objective.biases, *(cost.biases for cost in costs)])
        constants = [objective.offset, *(constant for _, constant in self._costs)]

        couplings = sorted_couplings(sparse.csr_array((biases, (rows, columns)), (count, count)))
        linear = np.bincount(bits, fields, count).astype(np.float64)
        terms = Terms(linear, *couplings, math.fsum(constants), False)
        parts = np.concatenate([fields, biases, constants])
        total = float(np.abs(parts).sum())
        is_exact = total / 2.0**53 < grid_unit(parts)
        return terms, self._cost_error + (0 if is_exact else (len(costs) + 1) * EPSILON * total)

    def _hard(self, row: Constraint, lhs: BitSum, factors: Indices) -> list[BitRow]:
        num_bits = self._encoding.num_bits
        # The usual case of the first form needs no flow, nor weights that scale to integers.
        for sign, limit in (1, row.high), (-1, row.low):
            if limit == lhs.constant and (sign * lhs.weights > 0).all():
                singles = lhs.bits[lhs.bits < num_bits].repeat(2).reshape(-1, 2)
                return self._forbid(row, (2 * np.vstack([singles, factors])).tolist())
        if (own := to_bit_row(row, lhs)) is None:
            return []
        if np.abs(own.weights).sum() >= LARGEST_SUM:
            raise row.refusal(TOO_WIDE)
        if own.form == "on grid":
            self.on_grid.append(row)
        own = _in_lowest_terms(own)
        function = _Quadratic.of(own, factors, num_bits)
        if not len(function.biases):
            return [own]

        bounds = []
        for sign, limit in (1, own.high), (-1, -own.low):
            bound, terms = self._posiform(function.times(sign))
            if bound > limit:
                raise row.never_holds()
            if bound == limit:
                return self._forbid(row, (2 * function.bits[terms // 2] + terms % 2).tolist())
            bounds.append(sign * math.ceil(bound))
        least, most = bounds
        if own.low <= least and most <= own.high:
            return []
        if len(function.bits) == 2:
            return self._forbid_states(own, function)
        if (rows := _as_range(own, function)) is not None:
            return rows
        if own.low <= least or most <= own.high:
            sign, limit = (1, own.high) if own.low <= least else (-1, -own.low)
            own = replace(own, low=max(own.low, least), high=min(own.high, most))
            rows = _as_cases(row, function.times(sign), limit)
            most_bits = len(function.biases) + _count_slack(own)
            if rows is not None and sum(map(_count_slack, rows)) <= most_bits:
                return rows
        return [self.products.bind(own, factors)]

    def _soft(self, row: Constraint, lhs: BitSum, factors: Indices) -> list[BitRow]:
        if (own := to_bit_row(row, lhs)) is None:
            return []
        if own.form == "on grid":
            self.on_grid.append(row)
        function = _Quadratic.of(own, factors, self._encoding.num_bits)
        if not len(function.biases):
            return [own]
        if len(function.bits) == 2:
            values = function.table()
            misses = np.abs(values - np.clip(values, own.low, own.high)) ** (1 + row.is_squared)
            none, second, first, both = misses
            linear, bias = (
                np.array([first, second]) - none,
                np.array([both - first - second + none]),
            )
            return self._charge(own, function._replace(linear=linear, biases=bias), none)
        if not row.is_squared:
            parabola = Parabola.find(*function[1:])
            for side, (sign, limit) in enumerate([(1, own.high), (-1, -own.low)]):
                violation = function.times(sign)
                bound = (
                    sign * parabola.extremes()[side]
                    if parabola
                    else self._posiform(violation).bound
                )
                if math.ceil(bound) >= limit:
                    return self._charge(own, violation, -limit)
        return [self.products.bind(own, factors)]

    def _charge(self, own: BitRow, violation: _Quadratic, constant: float) -> list[BitRow]:
        """Add a violation to the objective, which leaves no row."""
        strength = own.strength or 0.0
        if not 0 < strength < math.inf:
            raise own.row.refusal(f"its strength would be {strength}")
        self._costs.append((violation.times(strength), strength * constant))
        parts = np.concatenate([violation.linear, violation.biases, [constant]])
        total = strength * float(np.abs(parts).sum())
        is_exact = total / 2.0**53 < grid_unit(parts) * grid_unit(np.array([strength]))
        self._cost_error += strength * own.error + (0 if is_exact else 8 * EPSILON * total)
        return []

    def _posiform(self, function: _Quadratic) -> Posiform:
        key = tuple(array.tobytes() for array in function[1:])
        if key not in self._posiforms:
            self._posiforms[key] = best_posiform(*function[1:])
        return self._posiforms[key]

    def _forbid_states(self, own: BitRow, function: _Quadratic) -> list[BitRow]:
        x, y = function.bits.tolist()
        pairs = itertools.product((2 * x + 1, 2 * x), (2 * y + 1, 2 * y))
        states = zip(pairs, function.table(), strict=True)
        broken = [literals for literals, value in states if not own.low <= value <= own.high]
        if len(broken) == 4:
            raise own.row.never_holds()
        return self._forbid(own.row, broken)

    def _forbid(self, row: Constraint, terms: Iterable[Iterable[int]]) -> list[BitRow]:
        """Rows that keep each product of two literals, numbered as in a `Posiform`, at 0."""
        rows = []
        for u, v in terms:
            if (u, v) not in self._conflicts:
                self._conflicts.add((u, v))
                literals = np.array([u] if u == v else [u, v], np.int32)
                low = -(u % 2) if u == v else -(u % 2 + v % 2)
                rows.append(
                    BitRow(row, literals // 2, 1 - 2.0 * (literals % 2), low, low + (u != v))
                )
        return rows


def _is_two_valued(own: BitRow) -> bool:
    return own.high - own.low == 1 and not own.row.is_soft


def _count_slack(own: BitRow) -> int:
    return 0 if _is_two_valued(own) else int(own.high - own.low).bit_length()


def _in_lowest_terms(own: BitRow) -> BitRow:
    divisor = int(np.gcd.reduce(own.weights.astype(np.int64))) or 1
    low, high = math.ceil(Fraction(own.low) / divisor), math.floor(Fraction(own.high) / divisor)
    if low > high:
        raise own.row.never_holds()
    # The weights are integers now, so whatever rounding they had is no longer in the penalty.
    return BitRow(own.row, own.bits, own.weights / divisor, low, high)


def _as_range(own: BitRow, function: _Quadratic) -> list[BitRow] | None:
    """Rows that bound a weighted sum, if the function is a parabola in that sum. Else None."""
    parabola = Parabola.find(*function[1:])
    if parabola is None or (sums := parabola.sums_within(own.low, own.high)) is None:
        return None
    if not sums:
        raise own.row.never_holds()
    found = between(own.row, function.bits, parabola.weights, sums[0], sums[-1])
    return [found] if found else []


def _as_cases(row: Constraint, function: _Quadratic, limit: float) -> list[BitRow] | None:
    """Big-M rows for `function <= limit`, if fixing one bit makes it linear. Else None."""
    counts = np.bincount(function.factors.ravel())
    switch = int(counts.argmax())
    if counts[switch] < len(function.biases):
        return None
    rows = []
    for value in 0, 1:
        weights = function.linear.copy()
        weights[function.factors.sum(axis=1) - switch] += value * function.biases
        room, weights[switch] = limit - value * weights[switch], 0
        # The big M is the least that lets every state pass when the switch has its other value.
        if (big := reach(weights)[1] - room) > 0:
            weights[switch] = big if value else -big
            kept = weights != 0
            found = between(row, function.bits[kept], weights[kept], -math.inf, room + value * big)
            rows += [_in_lowest_terms(found)] if found else []
    return rows
