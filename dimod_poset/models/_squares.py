"""A quadratic function of bits that depends on one weighted sum of them only."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

import numpy as np

from dimod_poset.models._arrays import Indices, Reals
from dimod_poset.models.cqm._scaling import LARGEST_SUM


@dataclass(frozen=True)
class Parabola:
    """`curvature * r ** 2 + slope * r`, where `r = weights . x` and the weights are integers."""

    weights: Reals
    curvature: Fraction
    slope: Fraction

    @classmethod
    def find(cls, linear: Reals, factors: Indices, biases: Reals) -> Self | None:
        """Recognize a quadratic function of three bits or more as a parabola, or return None.

        The biases must be integers, and the pairs in `factors` in lexicographic order.
        """
        count = len(linear)
        if count < 3 or len(biases) < count * (count - 1) // 2:
            return None
        # The coupling of i and j is 2 curvature w_i w_j. So those of bit 0 give the other weights,
        # and the triangle of the first three bits gives its own.
        star, closing = [int(bias) for bias in biases[: count - 1]], int(biases[count - 1])
        multiples = [star[0] * star[1], *(bias * closing for bias in star)]
        divisor = math.gcd(*multiples)
        weights = [multiple // divisor for multiple in multiples]
        curvature = Fraction(star[0], 2 * weights[0] * weights[1])
        slope = Fraction(int(linear[0]), weights[0]) - curvature * weights[0]
        if (2 * curvature).denominator > 1 or sum(map(abs, weights)) >= LARGEST_SUM:
            return None
        sizes = np.array(weights, np.float64)
        if (int(2 * curvature) * sizes[factors].prod(axis=1) != biases).any():
            return None
        if [(curvature * w + slope) * w for w in weights] != linear.tolist():
            return None
        return cls(sizes, curvature, slope)

    def extremes(self) -> tuple[Fraction, Fraction]:
        """Bounds on its value."""
        values = [self._value(side[end]) for side in self._sides() if side for end in (0, -1)]
        return min(values), max(values)

    def sums_within(self, low: float, high: float) -> range | None:
        """The `r` at which it lies within the limits, or None if those have a gap."""
        parts = []
        for side in self._sides():
            rising = side if self.curvature > 0 else side[::-1]
            start = bisect_left(rising, Fraction(low), key=self._value)
            if part := rising[start : bisect_right(rising, Fraction(high), key=self._value)]:
                parts.append(part)
        ends = [part[end] for part in parts for end in (0, -1)]
        whole = range(min(ends), max(ends) + 1) if ends else range(0)
        return whole if len(whole) == sum(map(len, parts)) else None

    def _value(self, r: int) -> Fraction:
        return (self.curvature * r + self.slope) * r

    def _sides(self) -> tuple[range, range]:
        """The sums within reach on either side of the vertex, going away from it."""
        least, most = (int(side(self.weights, 0).sum()) for side in (np.minimum, np.maximum))
        vertex = math.floor(-self.slope / (2 * self.curvature))
        return range(min(vertex, most), least - 1, -1), range(max(vertex + 1, least), most + 1)
