"""Exact interval arithmetic on a constrained model's expressions."""

from collections import defaultdict
from collections.abc import Set
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from dimod_poset.models.cqm._read import Expression

# Whole numbers are kept as `int`, whose arithmetic is many times quicker.
Rational: TypeAlias = int | Fraction
Bounds: TypeAlias = tuple[Rational, Rational]

# dimod's defaults, 2**53 - 1 and 1e30, stand for no bound, and so does what is derived from them.
UNBOUNDED = 2**52
BEYOND = 2**53  # lies outside the bounds of every integer


def is_unbounded(bounds: Bounds) -> bool:
    """Whether either side is missing."""
    return bounds[0] <= -UNBOUNDED or bounds[1] >= UNBOUNDED


def rational(value: float | Fraction) -> Rational:
    """The number without rounding."""
    return int(value) if value == int(value) else Fraction(value)


def ratio(numerator: Rational, denominator: Rational) -> Rational:
    """The quotient without rounding."""
    whole, rest = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if rest else whole


class ExactExpression:
    """An expression in fractions, or only its terms that have a variable in `only`."""

    def __init__(self, expression: Expression, only: Set[int] | None = None) -> None:
        terms, variables = expression.terms, expression.variables
        is_kept = np.full(len(variables), True) if only is None else np.isin(variables, [*only])
        kept = is_kept & (terms.linear != 0)
        weights = map(rational, terms.linear[kept].tolist())
        self.linear = dict(zip(variables[kept].tolist(), weights, strict=True))
        self.offset = rational(terms.offset)
        kept = (is_kept[terms.rows] | is_kept[terms.columns]) & (terms.biases != 0)
        ends = (variables[own[kept]].tolist() for own in (terms.rows, terms.columns))
        self.products = list(zip(*ends, map(rational, terms.biases[kept].tolist()), strict=True))
        self.partners: dict[int, dict[int, Rational]] = defaultdict(dict)
        for u, v, bias in self.products:
            self.partners[u][v] = self.partners[v][u] = bias

    def least(self, sign: int, bounds: list[Bounds]) -> Rational:
        """A lower bound on `sign` times the expression, term by term."""
        total = sign * self.offset
        total += sum(sign * w * bounds[v][sign * w < 0] for v, w in self.linear.items())
        return total + sum(least_product(u, v, sign * b, bounds) for u, v, b in self.products)

    def least_with(self, variables: Set[int], sign: int, bounds: list[Bounds]) -> Rational:
        """The part of `least` from the terms that have one of these variables."""
        total: Rational = 0
        for v in variables:
            weight = sign * self.linear.get(v, 0)
            total += weight * bounds[v][weight < 0]
            for u, bias in self.partners.get(v, {}).items():
                if u <= v or u not in variables:
                    total += least_product(u, v, sign * bias, bounds)
        return total

    def least_slope(self, sign: int, v: int, bounds: list[Bounds]) -> Rational:
        """A lower bound on the slope of `sign` times the expression in `v`, without its square."""
        partners = ((u, sign * bias) for u, bias in self.partners.get(v, {}).items() if u != v)
        own = sign * self.linear.get(v, 0)
        return own + sum(bias * bounds[u][bias < 0] for u, bias in partners)

    def square(self, v: int) -> Rational:
        """The bias of the square of `v`."""
        return self.partners.get(v, {}).get(v, 0)


def least_product(u: int, v: int, bias: Rational, bounds: list[Bounds]) -> Rational:
    """The least value of `bias * u * v`."""
    if u == v:
        low, high = bounds[u]
        corners = [low * low, high * high, max(low, min(high, 0)) ** 2]
    else:
        corners = [a * b for a in bounds[u] for b in bounds[v]]
    return bias * (min(corners) if bias > 0 else max(corners))
