"""Bounds on the integers in the products of a quadratic inequality."""

import math
from collections.abc import Set
from fractions import Fraction

import numpy as np

from dimod_poset.models._arrays import Reals
from dimod_poset.models.cqm._intervals import (
    BEYOND,
    Bounds,
    ExactExpression,
    Rational,
    least_product,
    ratio,
)

# An ellipsoid is worked out in floats. Within these limits the margin far exceeds the rounding.
_MOST_AXES, _WORST_CONDITION, _ELLIPSOID_MARGIN = 500, 1e7, 1e-5


def bound_factors(
    lhs: ExactExpression, sign: int, limit: Rational, bounds: list[Bounds], factors: Set[int]
) -> list[tuple[int, int, int]]:
    """The least and the most that the integer `factors` can be, where `sign * lhs <= limit`.

    Each is bounded by its own terms, and again by the ellipsoid of the squared ones.
    """
    room = limit - lhs.least(sign, bounds)
    found = []
    for v in sorted(factors):
        own, square = room + lhs.least_with({v}, sign, bounds), sign * lhs.square(v)
        down, up = (
            _furthest(square, lhs.least_slope(sign * side, v, bounds), own) for side in (-1, 1)
        )
        found.append((v, -down, up))
    squared = [v for v in sorted(lhs.partners) if sign * lhs.square(v) > 0]
    if 1 < len(squared) <= _MOST_AXES:
        # A product with a variable outside the ellipsoid stays at its least.
        inside = set(squared)
        room += lhs.least_with(inside, sign, bounds) - sum(
            least_product(u, v, sign * bias, bounds)
            for u, v, bias in lhs.products
            if (u in inside) != (v in inside)
        )
        biases = np.array([[lhs.partners[u].get(v, 0) for v in squared] for u in squared], float)
        matrix = sign * (biases + np.diag(biases.diagonal())) / 2
        linear = sign * np.array([lhs.linear.get(v, 0) for v in squared], float)
        if (box := _ellipsoid_box(matrix, linear, float(room))) is not None:
            ends = np.clip(box, -BEYOND, BEYOND).astype(np.int64).tolist()
            found += [(v, a, b) for v, (a, b) in zip(squared, ends, strict=True) if v in factors]
    return found


def _furthest(square: Rational, slope: Rational, room: Rational) -> int:
    """No integer `t >= 0` beyond this has `square * t**2 + slope * t <= room`."""
    if square > 0:
        discriminant = ratio(slope * slope + 4 * square * room, square * square)
        root = math.isqrt(max(math.ceil(discriminant * 2**40), 0)) + 1  # in units of 2**-20
        return max(math.floor((Fraction(root, 2**20) - ratio(slope, square)) / 2), 0)
    return max(room // slope, 0) if slope > 0 and not square else BEYOND


def _ellipsoid_box(matrix: Reals, linear: Reals, room: float) -> Reals | None:
    """The least and greatest of each `x` where `x matrix x + linear x <= room`, if that is convex.

    They lie `sqrt(r * inverse[k, k])` from the centre, where `r` is the room at the centre.
    """
    eigenvalues = np.linalg.eigvalsh(matrix)
    if eigenvalues[0] * _WORST_CONDITION <= eigenvalues[-1]:
        return None
    inverse = np.linalg.inv(matrix)
    centre = -inverse @ linear / 2
    depth = float(centre @ matrix @ centre)
    spare = max(room + depth, 0) + _ELLIPSOID_MARGIN * (abs(room) + depth)
    radii = np.sqrt(spare * inverse.diagonal()) + _ELLIPSOID_MARGIN * np.abs(centre).max()
    return np.stack([np.ceil(centre - radii), np.floor(centre + radii)], axis=1)
