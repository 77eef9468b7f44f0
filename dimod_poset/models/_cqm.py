"""From dimod's constrained quadratic models to arrays over binary variables."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import dimod
import numpy as np
from dimod.variables import Variables
from scipy import sparse

from dimod_poset.models._arrays import Indices, Reals, Terms
from dimod_poset.models._bqm import check_finite


@dataclass(frozen=True)
class Expression:
    """An objective or a left-hand side, over the positions of a model's variables."""

    variables: Indices
    terms: Terms  # by position in `variables`, with couplings in any order

    @classmethod
    def read(cls, view: Any, labels: Variables, where: str) -> Self:
        """Read `cqm.objective` or a constraint's `lhs`."""
        own = Variables(view.variables)
        linear = np.fromiter((bias for _, bias in view.iter_linear()), np.float64, len(own))
        couplings = np.fromiter(
            ((own.index(u), own.index(v), bias) for u, v, bias in view.iter_quadratic()),
            [("row", np.int32), ("column", np.int32), ("bias", np.float64)],
        )
        rows, columns, biases = couplings["row"], couplings["column"], couplings["bias"]
        terms = Terms(linear, rows, columns, biases, float(view.offset), False)
        check_finite(own, terms, f" in {where}")
        return cls(np.fromiter(map(labels.index, own), np.int32, len(own)), terms)


@dataclass(frozen=True)
class Row:
    """A constraint, `low <= lhs <= high`."""

    label: Hashable
    lhs: Expression
    low: float
    high: float
    is_soft: bool


def read_cqm(cqm: Any) -> tuple[Variables, Expression, list[Row]]:
    """A model's labels, objective and constraints."""
    if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
        raise TypeError(f"expected a dimod.ConstrainedQuadraticModel, not {type(cqm).__name__}")
    labels = Variables(cqm.variables)
    rows = []
    for label, comparison in cqm.constraints.items():
        rhs = float(comparison.rhs)
        low = -math.inf if comparison.sense is dimod.sym.Sense.Le else rhs
        high = math.inf if comparison.sense is dimod.sym.Sense.Ge else rhs
        if math.isnan(rhs):
            raise ValueError(f"the right-hand side of constraint {label!r} is nan")
        lhs = Expression.read(comparison.lhs, labels, f"constraint {label!r}")
        rows.append(Row(label, lhs, low, high, comparison.lhs.is_soft()))
    return labels, Expression.read(cqm.objective, labels, "the objective"), rows


class Encoding:
    """Each variable as a constant plus weighted bits. Bits are numbered in the same order."""

    def __init__(self, constants: Sequence[float], weights: Sequence[Sequence[float]]) -> None:
        self._constants = np.array(constants, np.float64)
        self._starts = np.cumsum([0, *map(len, weights)])
        self._weights = np.array([weight for own in weights for weight in own], np.float64)
        self.num_bits = len(self._weights)
        self._matrix = sparse.csr_array(
            (self._weights, np.arange(self.num_bits), self._starts), (len(weights), self.num_bits)
        )

    def decode(self, bits: Any) -> Reals:
        """The variables' values for each row of bits."""
        return np.asarray((self._matrix @ bits.T).T + self._constants)

    def encode_linear(self, expression: Expression) -> tuple[Indices, Reals, float]:
        """The sorted bits, their weights and the constant of an expression's linear part."""
        by_position = np.argsort(expression.variables)
        by_position = by_position[expression.terms.linear[by_position] != 0]
        variables, biases = expression.variables[by_position], expression.terms.linear[by_position]
        counts = self._starts[variables + 1] - self._starts[variables]
        skips = self._starts[variables] - (np.cumsum(counts) - counts)
        bits = (np.arange(counts.sum()) + skips.repeat(counts)).astype(np.int32)
        constant = add_up(np.append(biases * self._constants[variables], expression.terms.offset))
        return bits, biases.repeat(counts) * self._weights[bits], constant

    def encode(self, expression: Expression, num_bits: int) -> Terms:
        """An expression over the bits, of which there may be more than the variables need."""
        terms, count = expression.terms, len(self._constants)
        pairs = expression.variables[terms.rows], expression.variables[terms.columns]
        quadratic = sparse.csr_array((terms.biases, pairs), (count, count))
        in_bits = self._matrix.T @ quadratic @ self._matrix
        couplings = sparse.tril(in_bits + in_bits.T, -1, format="csr")
        couplings.sum_duplicates()  # which sorts
        couplings = couplings.tocoo()

        linear = np.zeros(num_bits)
        bits, weights, offset = self.encode_linear(expression)
        linear[bits] = weights
        fields = (quadratic + quadratic.T) @ self._constants
        linear[: self.num_bits] += in_bits.diagonal() + self._matrix.T @ fields
        offset += float(self._constants @ fields) / 2
        rows, columns = couplings.row.astype(np.int32), couplings.col.astype(np.int32)
        return Terms(linear, rows, columns, couplings.data.astype(np.float64), offset, False)


def add_up(terms: Reals) -> float:
    """A sum that is rounded once, and so has its true sign."""
    if not np.abs(terms / 2**16).sum() < 2.0**1000:
        raise ValueError("the biases are too large: their sums would overflow")
    return math.fsum(terms.tolist())
