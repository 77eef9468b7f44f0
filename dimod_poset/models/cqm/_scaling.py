"""A constraint's weights as integers, which is what slack bits can balance."""

import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dimod_poset.models._arrays import Reals

# Below this, sums of integer weights are exact.
LARGEST_SUM = 2.0**52

_MOST_DECIMALS = 6
_LARGEST_DENOMINATOR = 2**16
# A number counts as an integer within this relative error, which allows for some arithmetic.
_ROUNDING = 2.0**-44
# From this size on, that test would pass too many numbers that are no integers.
_LARGEST_INTEGER = 2.0**40
# `clearance` enumerates all the subset sums of up to this many weights.
_MOST_BITS_TO_LIST = 16


class Scaled(NamedTuple):
    """The numbers `step * integers`. Their sums are off by up to `above` and `below`."""

    integers: Reals
    step: Fraction
    above: float = 0.0
    below: float = 0.0


def least_integers(values: Reals) -> Scaled | None:
    """Non-zero values as the smallest integers times one step, or None if none are found.

    This works for short decimals, and for numbers in simple ratios such as thirds.
    """
    for digits in range(_MOST_DECIMALS + 1):
        if np.abs(values).max(initial=0) >= _LARGEST_INTEGER / 10**digits:
            break
        if not len(_fractional(values * 10**digits)):
            return _in_lowest_terms(Scaled(np.round(values * 10**digits), Fraction(1, 10**digits)))
    least, denominator = float(np.abs(values).min()), 1
    while np.abs(values).max() / _LARGEST_INTEGER * denominator < least:
        ratios = values / least * denominator
        if not len(rest := _fractional(ratios)):
            return _in_lowest_terms(Scaled(np.round(ratios), Fraction(least) / denominator))
        simple = Fraction(rest[0]).limit_denominator(_LARGEST_DENOMINATOR // denominator)
        if simple.denominator == 1:
            break
        denominator *= simple.denominator
    return None


def on_grid(values: Reals, most_error: float) -> Scaled | None:
    """The coarsest decimal grid on which all the roundings add up to `most_error` at most."""
    total = float(np.abs(values).sum())
    for exponent in itertools.count(math.floor(math.log10(total)), -1):
        for digit in 5, 2, 1:
            step = digit * Fraction(10) ** exponent
            if not total / LARGEST_SUM < float(step):
                return None
            integers = np.round(values / float(step))
            errors = integers * float(step) - values
            if np.abs(errors).sum() + total / LARGEST_SUM <= most_error:
                above, below = errors[errors > 0].sum(), -errors[errors < 0].sum()
                return _in_lowest_terms(Scaled(integers, step, float(above), float(below)))
    raise AssertionError("the steps shrink without end")


def clearance(weights: Reals, low: float, high: float, tolerance: float) -> tuple[float, ...]:
    """Limits that hold the same sums, and how far beyond them a sum may pass for feasible.

    Few bits have few sums. The gaps between those allow a far coarser grid than `tolerance` does.
    """
    if len(weights) > _MOST_BITS_TO_LIST:
        return low, high, tolerance
    sums = np.zeros(1)
    for weight in weights:
        sums = np.append(sums, sums + weight)
    under, over = sums < low - tolerance, sums > high + tolerance
    inside = sums[~under & ~over]
    if len(inside) in (0, len(sums)):
        return low, high, tolerance
    least, most = float(inside.min()), float(inside.max())
    gap = min(least - sums[under].max(initial=-math.inf), sums[over].min(initial=math.inf) - most)
    return least if under.any() else -math.inf, most if over.any() else math.inf, 0.99 * gap


def _fractional(values: Reals) -> Reals:
    return values[np.abs(values - np.round(values)) > _ROUNDING * np.abs(values)]


def _in_lowest_terms(scaled: Scaled) -> Scaled:
    divisor = int(np.gcd.reduce(scaled.integers.astype(np.int64))) or 1
    return scaled._replace(integers=scaled.integers / abs(divisor), step=scaled.step * abs(divisor))
