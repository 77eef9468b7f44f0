"""Sums without rounding, and the means to tell when there is none."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from dimod_poset.models._arrays import Reals

EPSILON = 2.0**-52
# What a chain of roundings may add up to, as a part of the numbers involved.
NOISE = 2.0**-46
# An absolute cap on what `denoise` removes, far below dimod's feasibility tolerance.
_MOST_NOISE = 1e-10
TOO_LARGE = "the biases are too large: their sums would overflow"


def add_up(terms: Reals) -> float:
    """A sum that is rounded once, and so has its true sign."""
    if not np.abs(terms / 2**16).sum() < 2.0**1000:
        raise ValueError(TOO_LARGE)
    return math.fsum(terms.tolist())


def nearest(exact: Fraction) -> tuple[float, float]:
    """The nearest float, and how far off it is."""
    if exact.denominator == 1 and abs(exact.numerator) < 2**53:
        return float(exact.numerator), 0.0
    try:
        rounded = float(exact)
    except OverflowError:
        raise ValueError(TOO_LARGE) from None
    return rounded, float(abs(exact - Fraction(rounded)))


def as_integers(values: Reals) -> tuple[Any, Fraction]:
    """An array of Python's integers, and the unit that makes them exactly the values."""
    fractions, exponents = np.frexp(values)
    least = int(exponents.min(initial=0))
    digits = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    return digits << (exponents - least).astype(object), Fraction(2) ** (least - 53)


def grid_unit(values: Reals) -> float:
    """The largest power of two that divides them all."""
    fractions, exponents = np.frexp(values[values != 0])
    digits = np.ldexp(fractions, 53).astype(np.int64)
    return float(np.ldexp((digits & -digits).astype(float), exponents - 53).min(initial=math.inf))


def denoise(value: float, size: float) -> float:
    """Snap to six decimals if the difference is only rounding in a sum of terms of this size."""
    decimal = round(value, 6)
    return decimal if abs(decimal - value) <= min(NOISE * size, _MOST_NOISE) else value
