"""A constrained model as a mixed-integer linear program, with its reals as they are.

The first columns are the model's variables. For a product, the narrower factor is written in bits,
and McCormick's four inequalities tie a new column to each bit times the other factor. That
relaxation is weak, so in a convex inequality each square is bounded by tangents instead.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from dimod_poset.models._arrays import Indices, LinearProgram, MixedProgram, Reals
from dimod_poset.models._encoding import bit_weights
from dimod_poset.models.cqm._convex import SumOfSquares
from dimod_poset.models.cqm._given import GivenCQM
from dimod_poset.models.cqm._intervals import UNBOUNDED
from dimod_poset.models.cqm._read import Constraint, Expression

# With this many for each square, a sum is underestimated by a 4,000th of its limit for each.
_TANGENTS = 65
# The columns, rows and entries that one product of a bit and a variable takes.
_SIZE_OF_PRODUCT = 16


class Extent(NamedTuple):
    """How large a model's program is. It is infinite if a factor is a real or has no bounds."""

    size: float  # the variables, constraints and terms together, and what products add to them
    products: float  # of a bit and a variable, those of the objective included
    has_tangents: bool

    @classmethod
    def of(cls, given: GivenCQM) -> Self:
        """An estimate, which builds nothing."""
        domains, size, products = given.domains, float(given.size()), 0.0
        spans, has_tangents = domains.spans(), False
        spans[(domains.are_reals & (spans > 0)) | (spans >= UNBOUNDED)] = np.inf

        def count(own: Expression) -> float:
            ends = np.stack([own.terms.rows, own.terms.columns])[:, own.terms.biases != 0]
            widths = np.log2(1 + spans[own.variables[ends]])
            return float(widths.min(axis=0).sum()) if np.isfinite(widths).all() else math.inf

        for row in (row for row in given.constraints if len(row.lhs.terms.biases)):
            if (own := count(row.lhs)) < math.inf and (squares := SumOfSquares.of(row)):
                size += squares.axes.size + 3 * _TANGENTS * len(squares.axes)
                has_tangents = True
            else:
                size += 0 if row.is_soft else _SIZE_OF_PRODUCT * own
                products += own
        products += count(given.objective)
        return cls(size if products < math.inf else math.inf, products, has_tangents)


class ProgramBuilder:
    """Collects a program, beginning with the model's constraints.

    A solver's integrality tolerance lets `x <= M * y` pass with `y` all but 0. So a big M is cut to
    what its row needs within `ranges`, and then to `largest_m` times the row's least weight of a
    real or an integer. That last cut may rule out feasible states, and sets `is_restricted`.

    Tangents let some states pass that break a convex inequality. If it `is_inner`, the program
    lowers the limit until none does, and so loses those that only just meet it.
    """

    def __init__(
        self, given: GivenCQM, ranges: Reals, largest_m: float, is_inner: bool = False
    ) -> None:
        self.is_restricted = self.has_tangents = False
        self._given, self._largest_m, self._is_inner = given, largest_m, is_inner
        self._ranges = np.where(np.abs(ranges) < UNBOUNDED, ranges, np.copysign(np.inf, ranges))
        self._is_binary = ~given.domains.are_reals & (ranges == (0, 1)).all(axis=1)
        self._lower: list[float] = self._ranges[:, 0].tolist()
        self._upper: list[float] = self._ranges[:, 1].tolist()
        self._is_integer: list[bool] = (~given.domains.are_reals).tolist()
        self._rows: list[tuple[Any, Any, float, float]] = []
        self._costs: list[tuple[Any, Any]] = []
        self._bits: dict[int, list[tuple[int, int]]] = {}
        self._products: dict[tuple[int, int], int] = {}
        for spin in np.flatnonzero(given.domains.are_spins).tolist():
            self._bits_of(spin)  # which keeps it from 0
        for row in given.constraints:
            if not row.is_soft and math.isfinite(row.rhs):
                self._add_hard(row)

    def add_energy(self, has_products: bool) -> None:
        """Minimise the objective, less its offset, and the soft constraints' weighted violations.

        Unless it `has_products`, the program leaves out those of both.
        """
        self._costs.append(self._linearized(self._given.objective, has_products))
        for row in self._given.constraints:
            if row.is_soft and math.isfinite(row.rhs):
                columns, weights = self._linearized(row.lhs, has_products)
                offset = row.lhs.terms.offset
                self._add_elastic(columns, weights, row.low - offset, row.high - offset, row.weight)

    def add_distance(self, target: Reals) -> None:
        """Minimise the distance from a state, reals aside. Each variable's range counts as 1."""
        domains, spans = self._given.domains, np.diff(self._ranges).ravel()
        bits = np.flatnonzero(domains.are_bits & (spans > 0))
        self._costs.append((bits, np.where(target[bits] == 1, -1, 1) / spans[bits]))
        for v in sorted(domains.integers):
            self._add_elastic([v], [1.0], target[v], target[v], 1 / np.clip(spans[v], 1, 1_000))

    def build(self) -> MixedProgram:
        """The program so far."""
        costs = np.zeros(len(self._lower))
        for columns, weights in self._costs:
            np.add.at(costs, columns, weights)
        rows = self._rows or [([], [], 0.0, 0.0)]
        columns, weights, lows, highs = zip(*rows, strict=True)
        starts = np.cumsum([0, *map(len, columns)])
        cells = np.concatenate(weights), np.concatenate(columns).astype(np.int32), starts
        matrix = sparse.csr_array(cells, (len(rows), len(costs)), np.float64)
        matrix.sum_duplicates()
        limits = (np.array(own, np.float64) for own in (self._lower, self._upper, lows, highs))
        arrays = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        relaxation = LinearProgram._make([costs, *limits, *arrays, 0])
        return MixedProgram(relaxation, np.array(self._is_integer, bool))

    def _add_hard(self, row: Constraint) -> None:
        if squares := SumOfSquares.of(row):
            self._add_convex(squares)
            return
        columns, weights = self._linearized(row.lhs, True)
        low, high = row.low - row.lhs.terms.offset, row.high - row.lhs.terms.offset
        if low == high or row.lhs.terms.biases.any():
            self._rows.append((columns, weights, low, high))
        elif low == -math.inf:
            self._add_at_most(columns, weights, high)
        else:
            self._add_at_most(columns, -weights, -low)

    def _add_at_most(self, columns: Indices, weights: Reals, limit: float) -> None:
        """Add `weights . columns <= limit`, with its big Ms cut."""
        lower, upper = self._ranges[columns].T
        is_kept = (weights != 0) & (lower < upper)
        limit = math.fsum([limit, *(-weights[lower == upper] * lower[lower == upper]).tolist()])
        columns, weights = columns[is_kept], weights[is_kept]
        tops = weights * np.where(weights > 0, upper[is_kept], lower[is_kept])
        is_binary, sizes = self._is_binary[columns], np.abs(weights)
        needed = max(math.fsum([*tops.tolist(), -limit]), 0)
        allowed = self._largest_m * sizes[~is_binary].min(initial=math.inf)
        cut = min(needed, allowed)
        is_big = is_binary & (sizes > cut)
        self.is_restricted |= bool(allowed < needed and is_big.any())
        # The row stays as it was wherever each such bit has the value that makes it bind.
        rising = weights[is_big & (weights > 0)].tolist()
        limit = math.fsum([limit, *(-weight for weight in rising), *[cut] * len(rising)])
        weights = np.where(is_big, np.copysign(cut, weights), weights)
        self._rows.append((columns, weights, -math.inf, limit))

    def _add_convex(self, own: SumOfSquares) -> None:
        """Outer approximation, with a column for each sum and one for its square."""
        squares, error = [], 0.0
        for axis, shift, (low, high) in zip(
            own.axes, own.shifts, own.reach(self._ranges), strict=True
        ):
            total, square = self._add_column(low, high, False), self._add_column(0, math.inf, False)
            self._rows.append((np.append(own.factors, total), np.append(axis, -1), -shift, -shift))
            for at in np.linspace(low, high, _TANGENTS).tolist():
                self._rows.append(([square, total], [1, -2 * at], -at * at, math.inf))
            squares.append(square)
            error += ((high - low) / (_TANGENTS - 1) / 2) ** 2
        self.has_tangents = True
        columns, weights = (
            np.append(own.variables, squares),
            np.append(own.weights, [1] * len(squares)),
        )
        self._rows.append((columns, weights, -math.inf, own.limit - self._is_inner * error))

    def _add_elastic(
        self, columns: Any, weights: Any, low: float, high: float, cost: float
    ) -> None:
        """Add a row that may be missed at `cost` a unit."""
        elastic = [self._add_column(0, math.inf, False) for _ in range(2)]
        self._rows.append((np.append(columns, elastic), np.append(weights, [1, -1]), low, high))
        self._costs.append((elastic, cost))

    def _add_column(self, low: float, high: float, is_integer: bool) -> int:
        self._lower.append(low)
        self._upper.append(high)
        self._is_integer.append(is_integer)
        return len(self._lower) - 1

    def _linearized(self, expression: Expression, has_products: bool) -> tuple[Indices, Reals]:
        """The columns and weights of an expression, without its offset. A column may repeat."""
        terms, variables = expression.terms, expression.variables
        if not (has_products and terms.biases.any()):
            return variables, terms.linear
        columns, weights = variables.tolist(), terms.linear.tolist()
        for k in np.flatnonzero(terms.biases).tolist():
            ends = int(variables[terms.rows[k]]), int(variables[terms.columns[k]])
            u, v = sorted(ends, key=lambda end: (self._upper[end] - self._lower[end], end))
            parts = [(self._product(bit, v), weight) for bit, weight in self._bits_of(u)]
            for column, weight in (v, self._lower[u]), *parts:
                columns.append(column)
                weights.append(terms.biases[k] * weight)
        return np.array(columns, np.int32), np.array(weights, np.float64)

    def _bits_of(self, v: int) -> Sequence[tuple[int, int]]:
        """The columns and weights of the bits that count `v` from its lower bound."""
        low, span = self._lower[v], int(self._upper[v] - self._lower[v])
        if (low, span) == (0, 1):
            return [(v, 1)]
        if v not in self._bits:
            weights = [span] if self._given.domains.are_spins[v] else bit_weights(span)
            bits = [self._add_column(0, 1, True) for _ in weights]
            self._rows.append(([v, *bits], [1, *(-weight for weight in weights)], low, low))
            self._bits[v] = list(zip(bits, weights, strict=True))
        return self._bits[v]

    def _product(self, bit: int, v: int) -> int:
        if (bit, v) not in self._products:
            low, high = self._lower[v], self._upper[v]
            self._products[bit, v] = own = self._add_column(min(low, 0), max(high, 0), False)
            self._rows += [
                ([own, bit], [1, -low], 0, math.inf),
                ([own, bit], [1, -high], -math.inf, 0),
                ([own, v, bit], [1, -1, -high], -high, math.inf),
                ([own, v, bit], [1, -1, -low], -math.inf, -low),
            ]
        return self._products[bit, v]
