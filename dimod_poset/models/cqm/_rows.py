"""One constraint as one row on bits, for the kernel to encode.

With integer weights, the kernel's penalty at its best slack is the squared distance of `w . x` from
`[low, high]`. That serves a hard constraint, and a soft one with a quadratic penalty. For a linear
penalty of `c` a unit, elastic bits take up the violation at `c` a unit, and the square has the
strength `c`. As `r ** 2 >= |r|` for integers, leaving any of it to the square is never cheaper.
Leaving it one unit is no dearer either, so the bits stop one short.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

import numpy as np

from dimod_poset.models._arrays import Indices, Reals
from dimod_poset.models._encoding import BitSum, Encoding
from dimod_poset.models._rounding import add_up, nearest
from dimod_poset.models.cqm._read import Constraint
from dimod_poset.models.cqm._scaling import LARGEST_SUM, Scaled, clearance, least_integers, on_grid

TOO_WIDE = "as integers its weights add up to 2**52 or more; round them, or tighten the bounds"
# Rounding the weights may use this share of a tolerance. The rest covers rounding in the limits.
_SHARE_FOR_GRID = 0.9
# Beside a real on a grid, the weights' roundings may add up to this part of its step.
_SHARE_OF_RESOLUTION = 0.25
# The limits of such a row are widened by this share of the step, for floating-point error.
_SHARE_FOR_NOISE = 1e-9
# A weight is a big M if it is this many times what its row needs.
_BIG = 2


@dataclass(frozen=True)
class BitRow:
    """`low <= weights . bits - excess + shortfall <= high`.

    The last two are integers from 0 to the values here, and a unit of either costs `strength`.
    """

    row: Constraint
    bits: Indices
    weights: Reals
    low: float
    high: float
    excess: int = 0
    shortfall: int = 0
    form: Literal["as written", "scaled", "on grid"] = "as written"
    strength: float | None = None  # the multiplier is for the hard ones
    steepness: float = 0.0  # the most that one bit changes a soft penalty
    error: float = 0.0  # how far rounding has moved the square, before its strength
    is_slack_free: bool = False  # for a hard row that allows two neighbouring values


def linear_sum(row: Constraint, encoding: Encoding) -> BitSum:
    """The left-hand side of a linear constraint."""
    is_priced_as_is = row.is_soft or row.low == row.high
    error = row.lhs.error + encoding.product_error(row.lhs) if is_priced_as_is else 0.0
    return BitSum(*encoding.encode_linear(row.lhs), error)


def with_least_big_m(row: Constraint, lhs: BitSum) -> BitSum:
    """A left-hand side that the same states meet, with smaller weights (coefficient tightening).

    If an inequality can be exceeded by `gap` at most, it holds whenever a bit of a larger weight
    has its harmless value. So that weight need be no more than `gap`. It becomes a multiple of the
    least weight, so that the row scales to integers as it did.
    """
    if row.is_soft or row.low == row.high or math.isinf(row.rhs) or not len(lhs.weights):
        return lhs
    sign = 1 if row.low == -math.inf else -1
    weights, least = sign * lhs.weights, float(np.abs(lhs.weights).min())
    gap = add_up(np.append(weights[weights > 0], [sign * float(lhs.constant), -sign * row.rhs]))
    enough = least * np.ceil(gap / least + _SHARE_FOR_NOISE)
    if gap <= 0 or not (is_big := np.abs(weights) > _BIG * enough).any():
        return lhs
    gain = sum(Fraction(w) - Fraction(enough) for w in weights[is_big & (weights > 0)].tolist())
    weights = np.where(is_big, np.copysign(enough, lhs.weights), lhs.weights)
    return lhs._replace(weights=weights, constant=lhs.constant + sign * gain)


def to_bit_row(row: Constraint, lhs: BitSum, scale_equality: bool = True) -> BitRow | None:
    """The row of a constraint with this left-hand side, or None if it always holds."""
    found: BitRow | None
    bits, weights, constant, error = lhs
    if math.isinf(row.rhs):
        if row.low < row.high:
            return None
        raise row.refusal("it can never hold")
    limit = Fraction(row.rhs) - constant
    least, most = reach(weights)
    if (row.low == -math.inf or limit <= least) and (row.high == math.inf or most <= limit):
        return None

    is_equality, is_whole = row.low == row.high, bool((weights == np.round(weights)).all())
    if row.is_soft and not (is_equality and row.is_squared):
        return _soft(row, lhs, limit)
    if row.resolution and len(weights) and scale_equality:
        return _hard_beside_grid(row, bits, weights, nearest(limit)[0])
    if is_equality and (is_whole or row.is_soft or not scale_equality):
        snapped = _snap(row, limit, Fraction(1)) if is_whole else limit
        # A hard limit is snapped within dimod's tolerance. A soft one's violation is priced as is.
        moved = float(abs(snapped - limit)) if row.is_soft else 0.0
        found = _equality(row, bits, weights, snapped)
        found = _shifted_by(found, error + moved)
        return _priced(found, 1.0) if row.is_soft else found

    scaled = Scaled(weights, Fraction(1)) if is_whole else least_integers(weights)
    if scaled is None:
        return _hard_on_grid(row, bits, weights, nearest(limit)[0])
    limit = _snap(row, limit, scaled.step)
    if is_equality:
        found = _equality(row, bits, scaled.integers, limit)
    else:
        found = between(row, bits, scaled.integers, *_sides(row, limit))
    return found if is_whole or found is None else replace(found, form="scaled")


def unmet_row(row: Constraint, lhs: BitSum) -> BitRow:
    """For a constraint that can never hold: each state pays for its distance from the limit."""
    return _equality(row, lhs.bits, lhs.weights, Fraction(row.rhs) - lhs.constant)


def merge_sides(rows: list[BitRow]) -> list[BitRow]:
    """Join a lower and an upper limit that one constraint puts on the same sum."""
    merged: list[BitRow] = []
    place_of: dict[Hashable, int] = {}
    for own in rows:
        key = own.row.label, own.bits.tobytes(), own.weights.tobytes()
        place = place_of[key] = place_of.get(key, len(merged))
        other = merged[place] if place < len(merged) else None
        if other and (low := max(own.low, other.low)) <= (high := min(own.high, other.high)):
            merged[place] = replace(own, low=low, high=high, is_slack_free=high - low == 1)
        else:
            merged.append(own)
    return merged


def reach(weights: Reals) -> tuple[float, float]:
    """The least and the greatest sum of some of the weights."""
    return add_up(weights[weights < 0]), add_up(weights[weights > 0])


def _sides(row: Constraint, limit: Fraction | float) -> tuple[Fraction | float, Fraction | float]:
    return limit if row.low > -math.inf else -math.inf, limit if row.high < math.inf else math.inf


def _snap(row: Constraint, limit: Fraction, step: Fraction) -> Fraction:
    """The limit in steps. Within rounding of an integer it is that integer."""
    steps = limit / step
    if steps.denominator == 1:
        return steps
    whole = Fraction(round(steps))
    return whole if abs(steps - whole) * step <= row.leeway(float(step)) else steps


def _equality(row: Constraint, bits: Indices, weights: Reals, limit: Fraction) -> BitRow:
    rounded, rounding = nearest(limit)
    return _shifted_by(BitRow(row, bits, weights, rounded, rounded), rounding)


def _shifted_by(found: BitRow, shift: float) -> BitRow:
    """Add to the row's `error` what its square may be off by, if its sum is off by `shift`."""
    if not shift:
        return found
    return replace(found, error=found.error + shift * (2 * _worst_violation(found) + shift))


def _worst_violation(found: BitRow) -> float:
    least, most = reach(found.weights)
    return max(most - found.high, found.low - least)


def between(
    row: Constraint, bits: Indices, weights: Reals, low: Fraction | float, high: Fraction | float
) -> BitRow | None:
    """The row `low <= weights . bits <= high` for integer weights, or None if it always holds.

    The limits are rounded inwards and clipped to the sums in reach. A soft constraint's limits must
    be integers already.
    """
    size = float(np.abs(weights).sum())
    if size >= LARGEST_SUM:
        raise row.refusal(TOO_WIDE)
    most = int(size + weights.sum()) // 2
    least = most - int(size)
    bottom, top = math.ceil(max(low, least)), math.floor(min(high, most))
    if (bottom, top) == (least, most):
        return None
    if bottom > top:
        if not row.is_soft:
            raise row.never_holds()
        bottom = top = top if top < least else bottom
        if abs(top) >= LARGEST_SUM:
            raise row.refusal("its limit is out of all reach")
    return BitRow(row, bits, weights, bottom, top)


def _hard_on_grid(row: Constraint, bits: Indices, weights: Reals, limit: float) -> BitRow | None:
    """A hard row whose weights do not scale to integers, with them rounded to a decimal grid.

    Every state within the limits stays feasible, and any that becomes feasible is within dimod's
    tolerance.
    """
    low, high = map(float, _sides(row, limit))
    low, high, margin = clearance(weights, low, high, row.tolerance)
    grid = on_grid(weights, _SHARE_FOR_GRID * margin)
    if grid is None:
        raise row.refusal(TOO_WIDE)
    step = float(grid.step)
    low, high = (low - margin + grid.above) / step, (high + margin - grid.below) / step
    kept = grid.integers != 0
    found = between(row, bits[kept], grid.integers[kept], low, high)
    return found and replace(found, form="on grid")


def _hard_beside_grid(
    row: Constraint, bits: Indices, weights: Reals, limit: float
) -> BitRow | None:
    """A hard row that has a real on a grid, with its weights rounded about as coarsely.

    Repair moves the real off its grid, so the row need be no finer. Every state within the limits
    stays feasible.
    """
    grid = _as_coarse_as(row, weights)
    under, over = (margin + _SHARE_FOR_NOISE * row.resolution for margin in row.margins)
    low, high = map(float, _sides(row, limit))
    low, high, step = low - under - grid.below, high + over + grid.above, float(grid.step)
    kept = grid.integers != 0
    found = between(row, bits[kept], grid.integers[kept], low / step, high / step)
    return found and replace(found, form="scaled")


def _as_coarse_as(row: Constraint, values: Reals) -> Scaled:
    unit = row.resolution
    grid = on_grid(values / unit, _SHARE_OF_RESOLUTION)
    if grid is None:
        raise row.refusal(TOO_WIDE)
    return Scaled(grid.integers, grid.step * Fraction(unit), grid.above * unit, grid.below * unit)


def _soft(row: Constraint, lhs: BitSum, limit: Fraction) -> BitRow | None:
    """The row of a soft constraint, scaled so that the weights and the limit are integers.

    The limit is scaled too, because the cost depends on the size of the violation.
    """
    bits, weights = lhs.bits, lhs.weights
    scaled = None if row.resolution else least_integers(weights)
    if scaled and (steps := _snap(row, limit, scaled.step)).denominator == 1:
        integers = scaled.integers
    else:
        values = np.append(weights, nearest(limit)[0]) if limit else weights
        if row.resolution:
            scaled = _as_coarse_as(row, values)
        else:
            scaled = least_integers(values) or on_grid(values, _SHARE_FOR_GRID * row.tolerance)
        if scaled is None:
            raise row.refusal(TOO_WIDE)
        integers, steps = scaled.integers[: len(weights)], Fraction(round(limit / scaled.step))
    found = between(row, bits[integers != 0], integers[integers != 0], *_sides(row, steps))
    if found is None:
        return None
    shift = (scaled.above + scaled.below) / float(scaled.step)
    found = replace(found, form="on grid" if shift else "scaled")
    shift += float(abs(limit / scaled.step - steps)) + lhs.error / float(scaled.step)
    if row.resolution:  # the model is not exact, and no bound is claimed of it
        found, shift = replace(found, form="scaled"), 0.0
    found = _shifted_by(found, shift) if row.is_squared else replace(found, error=shift)
    return _priced(found, float(scaled.step))


def _priced(found: BitRow, step: float) -> BitRow:
    """Give a soft constraint's square its weight, and a linear penalty its further bits."""
    worst = _worst_violation(found)
    stride = min(worst, float(np.abs(found.weights).max(initial=0)))
    if found.row.is_squared:
        strength = found.row.weight * step * step
        return replace(found, strength=strength, steepness=strength * stride * (2 * worst - stride))
    strength, (least, most) = found.row.weight * step, reach(found.weights)
    excess = max(int(most - found.high) - 1, 0)
    shortfall = max(int(found.low - least) - 1, 0)
    return replace(
        found,
        excess=excess,
        shortfall=shortfall,
        strength=strength,
        steepness=strength * stride,
    )
