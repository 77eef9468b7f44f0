"""A convex quadratic inequality as a sum of squares."""

import math
from typing import NamedTuple, Self

import numpy as np

from dimod_poset.models._arrays import Indices, Reals
from dimod_poset.models.cqm._read import Constraint

_MOST_FACTORS = 200
# An eigenvalue under this share of the largest is taken for zero.
_FLAT = 1e-10


class SumOfSquares(NamedTuple):
    """`|axes @ x[factors] + shifts|**2 + weights . x[variables] <= limit`, up to rounding."""

    factors: Indices
    axes: Reals
    shifts: Reals
    variables: Indices
    weights: Reals
    limit: float

    @classmethod
    def of(cls, row: Constraint) -> Self | None:
        """The form of a hard inequality that is convex, by completing the square. Else None."""
        terms, variables = row.lhs.terms, row.lhs.variables
        if row.is_soft or row.low == row.high or not (terms.rows == terms.columns).any():
            return None
        places, ends = np.unique([terms.rows, terms.columns], return_inverse=True)
        if len(places) > _MOST_FACTORS:
            return None
        sign, matrix = 1 if row.low == -math.inf else -1, np.zeros((len(places),) * 2)
        np.add.at(matrix, tuple(ends.reshape(2, -1)), sign * terms.biases / 2)
        values, vectors = np.linalg.eigh(matrix + matrix.T)
        if not (values[-1] > 0 and values[0] >= -_FLAT * values[-1]):
            return None
        is_curved = values > _FLAT * values[-1]
        axes = (vectors[:, is_curved] * np.sqrt(values[is_curved])).T
        weights = sign * terms.linear
        shifts = axes @ weights[places] / (2 * values[is_curved])
        weights[places] -= 2 * shifts @ axes
        limit = sign * (row.rhs - terms.offset) + float(shifts @ shifts)
        return cls(variables[places], axes, shifts, variables, weights, limit)

    def reach(self, ranges: Reals) -> Reals:
        """The least and the greatest value of each squared sum, given the variables' ranges."""
        is_used = self.weights != 0
        rest = (self.weights[is_used, None] * ranges[self.variables[is_used]]).min(axis=1).sum()
        radius = math.sqrt(max(self.limit - rest, 0))
        corners = np.sort(self.axes[:, :, None] * ranges[self.factors], axis=2)
        return np.asarray(np.clip(corners.sum(axis=1) + self.shifts[:, None], -radius, radius))
