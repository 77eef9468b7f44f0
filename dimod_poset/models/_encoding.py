"""Integers and spins as sums of bits."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from dimod_poset.models._arrays import Indices, Reals, Terms, Values
from dimod_poset.models._rounding import EPSILON, NOISE, as_integers, grid_unit, nearest
from dimod_poset.models.cqm._read import Expression


def bit_weights(span: int) -> list[int]:
    """Weights whose sums are exactly the integers from 0 to `span`."""
    powers = [1 << k for k in range(span.bit_length() - 1)]
    return [*powers, span - sum(powers)] if span else []


def sorted_couplings(matrix: sparse.csr_array) -> tuple[Indices, Indices, Reals]:
    """A lower triangle's rows, columns and biases, in the order that `Terms` requires."""
    matrix.sum_duplicates()  # this also sorts each row's columns
    cells = matrix.tocoo()
    return cells.row.astype(np.int32), cells.col.astype(np.int32), cells.data.astype(np.float64)


class BitSum(NamedTuple):
    """`weights . bits + constant`, which rounding may have moved by `error`."""

    bits: Indices  # sorted
    weights: Reals  # none is zero
    constant: Fraction
    error: float = 0.0


class Encoding:
    """Each variable as an integer plus weighted bits. Bits are numbered in the same order.

    All of a variable's weights but the last are 1, 2, 4 and so on.
    """

    def __init__(self, constants: Sequence[int], weights: Sequence[Sequence[int]]) -> None:
        self._constants = np.array(constants, np.int64)
        self._starts = np.cumsum([0, *map(len, weights)])
        self._weights = np.array([weight for own in weights for weight in own], np.float64)
        self.num_bits = len(self._weights)
        self._matrix = sparse.csr_array(
            (self._weights, np.arange(self.num_bits), self._starts), (len(weights), self.num_bits)
        )
        self._spans = self._matrix @ np.ones(self.num_bits)

    def decode(self, bits: Any) -> Reals:
        """The variables' values for each row of bits."""
        return np.asarray((self._matrix @ bits.T).T + self._constants)

    def to_bits(self, values: Any) -> Values:
        """Bits for each row of integer values, which are first clipped to the variables' ranges."""
        counts = np.diff(self._starts)
        owners = np.arange(len(counts)).repeat(counts)
        places, last = np.arange(self.num_bits) - self._starts[owners], counts[owners] - 1
        rest = np.clip(values - self._constants, 0, self._spans).astype(np.int64)[:, owners]
        needs_last = rest >> last > 0
        rest -= needs_last * self._weights[self._starts[owners] + last].astype(np.int64)
        return np.asarray(np.where(places == last, needs_last, rest >> places & 1), np.int8)

    def encode_linear(self, expression: Expression) -> tuple[Indices, Reals, Fraction]:
        """The sorted bits, their weights and the constant of an expression's linear part."""
        by_position = np.argsort(expression.variables)
        by_position = by_position[expression.terms.linear[by_position] != 0]
        variables, biases = expression.variables[by_position], expression.terms.linear[by_position]
        owners, bits = self._bits_of(variables)
        constant = Fraction(expression.terms.offset)
        if (constants := self._constants[variables]).any():
            integers, unit = as_integers(biases)
            constant += unit * (integers @ constants.astype(object))
        weights = biases[owners] * self._weights[bits]
        return bits[weights != 0], weights[weights != 0], constant

    def count_products(self, expression: Expression) -> int:
        """How many pairs of bits an expression's couplings multiply, at most."""
        counts = self._starts[expression.variables + 1] - self._starts[expression.variables]
        return int(counts[expression.terms.rows] @ counts[expression.terms.columns])

    def encode_quadratic(self, expression: Expression) -> tuple[BitSum, Indices]:
        """An expression as a sum of bits and of their products, and the factors of each product.

        The product `k` stands in the sum as the bit `num_bits + k`. Unlike `encode`, this takes
        no time for the variables that the expression lacks.
        """
        shifted, constant, error = self._shift(expression)
        terms, variables = shifted.terms, shifted.variables
        couplings, first = self._bits_of(variables[terms.rows])
        which, second = self._bits_of(variables[terms.columns][couplings])
        couplings, first = couplings[which], first[which]
        biases = terms.biases[couplings] * self._weights[first] * self._weights[second]
        owners, bits = self._bits_of(variables)

        # One key for each term, with the bits before the products. A bit's square is the bit.
        low, high = np.minimum(first, second).astype(np.int64), np.maximum(first, second)
        keys = np.append(bits, np.where(low == high, low, (low + 1) * self.num_bits + high))
        keys, places = np.unique(keys, return_inverse=True)
        parts = np.append(terms.linear[owners] * self._weights[bits], biases)
        weights = np.bincount(places, parts, len(keys)).astype(np.float64)
        # Fractions that should cancel leave their rounding behind.
        sizes = np.abs(weights)
        kept = (sizes >= 1) | (sizes > NOISE * sizes.max(initial=0))
        error += self.product_error(shifted) + float(sizes[~kept].sum())
        keys, weights = keys[kept], weights[kept]

        is_product = keys >= self.num_bits
        factors = np.stack(np.divmod(keys[is_product] - self.num_bits, self.num_bits or 1), axis=1)
        keys[is_product] = self.num_bits + np.arange(len(factors))
        return BitSum(keys.astype(np.int32), weights, constant, error), factors.astype(np.int32)

    def encode(self, expression: Expression, num_bits: int) -> tuple[Terms, float]:
        """An expression over the bits, and how far rounding may have moved any of its values.

        There may be more bits than the variables need.
        """
        shifted, constant, error = self._shift(expression)
        offset, offset_error = nearest(constant)
        terms, count = shifted.terms, len(self._constants)
        pairs = shifted.variables[terms.rows], shifted.variables[terms.columns]
        quadratic = sparse.csr_array((terms.biases, pairs), (count, count))
        in_bits = self._matrix.T @ quadratic @ self._matrix
        couplings = sorted_couplings(sparse.tril(in_bits + in_bits.T, -1, format="csr"))

        fields, linear = np.zeros(count), np.zeros(num_bits)
        fields[shifted.variables] = terms.linear
        linear[: self.num_bits] = in_bits.diagonal() + self._matrix.T @ fields
        error += offset_error + self.product_error(shifted)
        return Terms(linear, *couplings, offset, False), error

    def product_error(self, expression: Expression) -> float:
        """Bounds the rounding in multiplying the biases by the weights of bits."""
        terms, spans = expression.terms, self._spans[expression.variables]
        is_wide = spans > 2
        is_wide[terms.rows[terms.rows == terms.columns]] = True  # a square adds to the linear bias
        if not is_wide.any():
            return 0.0
        touched = is_wide[terms.rows] | is_wide[terms.columns]
        biases = np.append(terms.linear[is_wide], terms.biases[touched])
        factors = np.append(spans[is_wide], (spans[terms.rows] * spans[terms.columns])[touched])
        with np.errstate(over="ignore"):
            total = float(np.abs(biases) @ factors)
        return 0.0 if total / 2.0**53 < grid_unit(biases) else 2 * EPSILON * total

    def _bits_of(self, variables: Any) -> tuple[Any, Indices]:
        """For each bit of these variables: its owner's index into `variables`, and its number."""
        counts = self._starts[variables + 1] - self._starts[variables]
        skips = self._starts[variables] - (np.cumsum(counts) - counts)
        owners = np.arange(len(variables)).repeat(counts)
        return owners, (np.arange(len(owners)) + skips[owners]).astype(np.int32)

    def _shift(self, expression: Expression) -> tuple[Expression, Fraction, float]:
        """The expression in the variables less their constants, its offset, and its rounding.

        Large constants cancel, so each bias is summed exactly and rounded once.
        """
        terms, constants = expression.terms, self._constants[expression.variables]
        if not constants.any():
            return expression, Fraction(terms.offset), expression.error
        moved = (constants[terms.rows] != 0) | (constants[terms.columns] != 0)
        rows, columns = terms.rows[moved], terms.columns[moved]
        constants = constants.astype(object)
        integers, unit = as_integers(np.append(terms.linear, terms.biases[moved]))
        linear, biases = np.split(integers, [len(terms.linear)])
        constant = linear @ constants + (biases * constants[rows] * constants[columns]).sum()
        np.add.at(linear, rows, biases * constants[columns])
        np.add.at(linear, columns, biases * constants[rows])
        fields, errors = np.array([nearest(unit * bias) for bias in linear]).T
        error = expression.error + float(errors @ self._spans[expression.variables])
        shifted = replace(expression, terms=terms._replace(linear=fields, offset=0.0))
        return shifted, unit * constant + Fraction(terms.offset), error
