"""A constrained model as a binary objective plus penalties, encoded as `dimod.cqm_to_bqm` does."""

import math
import numbers
from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset.models._arrays import Constrained, Constraint, Mask
from dimod_poset.models._cqm import Encoding, Row, add_up, read_cqm

# Below this, sums of integer weights are exact.
_LARGEST_WEIGHT_SUM = 2.0**52


@dataclass(frozen=True)
class Penalised:
    """The model for the kernel, and how its variables, all binary, relate to the caller's."""

    model: Constrained
    labels: Variables
    is_spin: Mask
    encoding: Encoding


def penalise(cqm: Any, lagrange_multiplier: Any) -> Penalised:
    """Encode a model, or refuse it by the name of what cannot be encoded."""
    variables, objective, rows = read_cqm(cqm)
    strength = _read_multiplier(lagrange_multiplier)
    encoded = [_encode_variable(cqm, v) for v in variables]
    encoding = Encoding([low for low, _ in encoded], [list(bits.values()) for _, bits in encoded])
    labels = [label for _, bits in encoded for label in bits]
    is_spin = [
        cqm.vartype(v) is dimod.SPIN
        for v, (_, bits) in zip(variables, encoded, strict=True)
        for _ in bits
    ]

    constraints = []
    for row in rows:
        if constraint := _encode_constraint(row, encoding, first_slack=len(labels)):
            num_slack = np.count_nonzero(constraint.variables >= encoding.num_bits)
            labels += [("slack", row.label, k) for k in range(num_slack)]
            constraints.append(constraint)
    terms = encoding.encode(objective, len(labels))
    if strength is None:
        largest = max(np.abs(terms.linear).max(initial=0), np.abs(terms.biases).max(initial=0))
        strength = 10 * float(largest) or 1.0
    constraints = [constraint._replace(strength=strength) for constraint in constraints]
    is_slack = np.arange(len(labels)) >= encoding.num_bits
    spins = np.array(is_spin + [False] * (len(labels) - len(is_spin)), bool)
    return Penalised(Constrained(terms, constraints, is_slack), _distinct(labels), spins, encoding)


def _read_multiplier(value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"lagrange_multiplier must be a number or None, not {value!r}")
    if not 0 < float(value) < math.inf:
        raise ValueError(f"lagrange_multiplier must be positive and finite, not {value!r}")
    return float(value)


def _distinct(labels: list[Hashable]) -> Variables:
    variables = Variables(labels)
    for position, label in enumerate(labels if len(variables) < len(labels) else ()):
        if variables.index(label) != position:
            raise ValueError(f"the label {label!r} is needed for a bit of an integer or a slack")
    return variables


def _bit_weights(span: int) -> list[int]:
    """Weights whose sums are exactly the integers from 0 to `span`."""
    powers = [1 << k for k in range(span.bit_length() - 1)]
    return [*powers, span - sum(powers)] if span else []


def _encode_variable(cqm: Any, v: Hashable) -> tuple[int, dict[Hashable, int]]:
    """The variable's least value, and the label and weight of each of its bits."""
    vartype = cqm.vartype(v)
    if vartype is dimod.BINARY:
        return 0, {v: 1}
    if vartype is dimod.SPIN:
        return -1, {v: 2}
    if vartype is not dimod.INTEGER:
        raise ValueError(f"cannot convert variable {v!r}: it is {vartype.name}")
    low, high = math.ceil(cqm.lower_bound(v)), math.floor(cqm.upper_bound(v))
    if low > high:
        raise ValueError(f"cannot convert variable {v!r}: no integer lies within its bounds")
    weights = _bit_weights(high - low)
    labels = [(v, w) for w in weights[:-1]] + [(v, w, "msb") for w in weights[-1:]]
    return low, dict(zip(labels, weights, strict=True))


def _encode_constraint(row: Row, encoding: Encoding, first_slack: int) -> Constraint | None:
    """The penalty at strength 1, or None for an inequality that always holds."""

    def refusal(reason: str) -> ValueError:
        return ValueError(f"cannot convert constraint {row.label!r}: {reason}")

    if row.is_soft:
        raise refusal("it is soft")
    if row.lhs.terms.biases.any():
        raise refusal("it is quadratic")
    bits, weights, constant = encoding.encode_linear(row.lhs)
    least, most = add_up(weights[weights < 0]), add_up(weights[weights > 0])
    if row.low == math.inf or row.high == -math.inf:
        raise refusal("it can never hold")
    if row.low == row.high:
        return Constraint(bits, weights, constant - row.high, 1, True, True)

    if row.low <= least + constant and most + constant <= row.high:
        return None
    if (weights != np.round(weights)).any():
        raise refusal("an inequality needs integer weights, so scale it first")
    if most - least >= _LARGEST_WEIGHT_SUM:
        raise refusal("its range passes 2**52; do its integer variables have bounds?")
    low, high = int(least), int(most)
    if row.low > -math.inf:
        low = max(low, math.ceil(Fraction(row.low) - Fraction(constant)))
    if row.high < math.inf:
        high = min(high, math.floor(Fraction(row.high) - Fraction(constant)))
    if low > high:
        raise refusal("it can never hold")
    slack = _bit_weights(high - low)
    bits = np.append(bits, first_slack + np.arange(len(slack), dtype=np.int32))
    return Constraint(bits, np.append(weights, slack), -high, 1, most > high, least < low)
