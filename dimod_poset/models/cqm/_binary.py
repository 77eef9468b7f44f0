"""A constrained model as a binary objective plus rows."""

import math
import numbers
import sys
from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from operator import itemgetter
from typing import Any

import numpy as np
from dimod.variables import Variables

from dimod_poset import _core
from dimod_poset.models._arrays import DerivedBits, Limits, Reals, Terms, Values
from dimod_poset.models._encoding import Encoding, bit_weights
from dimod_poset.models._rounding import nearest
from dimod_poset.models.cqm._given import GivenCQM
from dimod_poset.models.cqm._intervals import is_unbounded
from dimod_poset.models.cqm._quadratic import QuadraticRows
from dimod_poset.models.cqm._read import Constraint, NeverHoldsError
from dimod_poset.models.cqm._reals import to_integers
from dimod_poset.models.cqm._recourse import Recourse
from dimod_poset.models.cqm._rows import (
    BitRow,
    linear_sum,
    merge_sides,
    to_bit_row,
    unmet_row,
    with_least_big_m,
)
from dimod_poset.models.cqm._variables import BinaryVariables

# The integers that take up a soft row's violation, with their signs in it.
_ELASTIC = {"excess": -1, "shortfall": 1}


class BinaryCQM:
    """The model for the kernel, and how its variables, all binary, relate to the caller's.

    The caller's variables come first, then the product bits, the elastic bits, and last the
    kernel's slack bits. It refuses by name what cannot be encoded. With `as_dimod`, a model that
    needs nothing beyond the penalties of `dimod.cqm_to_bqm` gets just those: its fractional
    equalities are not scaled. Unless it must be `exact`, a real may go on a grid, a big M is made
    small, and a constraint that can never hold is kept.
    """

    def __init__(
        self, given: GivenCQM, lagrange_multiplier: Any, as_dimod: bool, exact: bool
    ) -> None:
        domains, multiplier = given.domains, _read_multiplier(lagrange_multiplier)
        integers = to_integers(given, exact)
        self.bits = BinaryVariables(domains, integers)
        self.is_exact = given.is_whole and not integers.reals.is_on_grid
        self.recourse = None  # unless a real is sampled, the other variables determine them all
        if any(scale.step for scale in integers.reals.scales.values()):
            self.recourse = Recourse.of(given)
        encoding = self.bits.encoding

        linear = [own for own in integers.rows if not own.lhs.terms.biases.any()]
        as_dimod &= len(linear) == len(integers.rows) and not domains.reals
        as_dimod &= not any(map(is_unbounded, domains.bounds))
        rows = _to_bit_rows(linear, encoding, as_dimod, exact)
        quadratic = QuadraticRows(encoding, not exact)
        for constraint in integers.rows:
            rows += quadratic.convert(constraint) if constraint.lhs.terms.biases.any() else []
        rows = merge_sides(rows) if integers.reals.definitions else rows
        on_grid = [own.row for own in rows if own.form == "on grid"] + quadratic.on_grid
        self.on_grid = list(dict.fromkeys(own.label for own in on_grid))
        self.num_soft_in_objective = quadratic.num_costs
        self.products = quadratic.products

        num_elastic = sum(len(bit_weights(getattr(own, name))) for own in rows for name in _ELASTIC)
        names = self.bits.labels + self.products.labels(self.bits.labels)
        self.derived = DerivedBits(
            self.products.factors(),
            np.arange(len(names), len(names) + num_elastic, dtype=np.int32),
            np.array([2 * bit + value for bit, value in self.bits.pinned.items()], np.int32),
        )
        terms, self.error = encoding.encode(integers.objective, len(names) + num_elastic)
        terms, error = quadratic.add_costs(terms)
        self.error += error
        self.steepest = _steepest(terms, rows)
        self.multiplier = multiplier or 10 * self.steepest or 1.0

        limits = [self._add_row(own, terms, names) for own in rows]
        limits += self.products.definitions(self.multiplier)
        self.objective = self._point_at_pinned(terms)
        self.model = _core.RowModel(self.objective, limits)
        used: Counter[Hashable] = Counter()  # a constraint may have become several rows
        for own, count in zip(rows, self.model.slack_sizes()[: len(rows)], strict=True):
            label = own.row.label
            names += [("slack", label, used[label] + k) for k in range(count)]
            used[label] += count
        sizes = (len(own.variables) for own in limits)
        widths = map(sum, zip(sizes, self.model.slack_sizes(), strict=True))
        # The bits of the widest row, and the label of its constraint.
        self.widest = max(
            zip(widths, (own.row.label for own in rows), strict=False),
            key=itemgetter(0),
            default=(0, None),
        )
        self.labels = _distinct(names)
        self.is_spin = np.pad(self.bits.is_spin, (0, len(names) - encoding.num_bits))

    def encode(self, states: Any, what: str) -> Values:
        """Samples of the constrained model as bits, with the slack that costs least."""
        return self.to_bits(self.bits.domains.read(states, what))

    def to_bits(self, values: Reals) -> Values:
        """The same for rows that have a column for each of the caller's variables."""
        return self.complete(self.bits.encode(values))

    def complete(self, bits: Values) -> Values:
        """Extend rows of the caller's bits with the best product, elastic and slack bits."""
        count = self.bits.encoding.num_bits
        whole = np.zeros((len(bits), len(self.labels)), np.int8)
        whole[:, :count] = bits[:, :count]
        self.model.definitions(self.derived).undo(whole, 1)
        return whole

    def _add_row(self, own: BitRow, objective: Terms, names: list[Hashable]) -> Limits:
        """The kernel's form of a row. Adds its elastic bits to `names` and to `objective`."""
        strength = self.multiplier if own.strength is None else own.strength
        if not 0 < strength < math.inf:
            raise own.row.refusal(f"its strength would be {strength}")
        self.error += strength * own.error
        bits, weights = own.bits, own.weights
        for name, sign in _ELASTIC.items():
            if sizes := bit_weights(getattr(own, name)):
                positions = np.arange(len(names), len(names) + len(sizes), dtype=np.int32)
                names += [(name, own.row.label, k) for k in range(len(sizes))]
                objective.linear[positions] = strength * np.array(sizes)
                bits, weights = (
                    np.append(bits, positions),
                    np.append(weights, sign * np.array(sizes)),
                )
        is_hard = not own.row.is_soft
        return Limits(bits, weights, own.low, own.high, strength, is_hard, own.is_slack_free)

    def _point_at_pinned(self, terms: Terms) -> Terms:
        """Bias each pinned bit towards its value, at which it costs nothing."""
        size, offset = math.ldexp(0.5, math.frexp(self.steepest or 1)[1]), Fraction(terms.offset)
        for bit, value in self.bits.pinned.items():
            terms.linear[bit] = -size if value else size
            offset += value * Fraction(size)
        rounded, error = nearest(offset)
        self.error += error
        return terms._replace(offset=rounded)


def _to_bit_rows(
    constraints: list[Constraint], encoding: Encoding, as_dimod: bool, exact: bool
) -> list[BitRow]:
    def convert(row: Constraint, scale_equality: bool) -> BitRow | None:
        lhs = linear_sum(row, encoding)
        try:
            return to_bit_row(row, lhs if exact else with_least_big_m(row, lhs), scale_equality)
        except NeverHoldsError:
            if exact:
                raise
            return unmet_row(row, lhs)

    inequalities = [convert(own, True) for own in constraints if own.low < own.high]
    as_dimod &= not any(own.is_soft for own in constraints)
    as_dimod &= all(row.form == "as written" for row in inequalities if row)
    equalities = [convert(own, not as_dimod) for own in constraints if own.low == own.high]
    return [row for row in inequalities + equalities if row]


def _steepest(objective: Terms, rows: list[BitRow]) -> float:
    """The largest bias of the objective, or step of a soft penalty."""
    largest = (np.abs(biases).max(initial=0) for biases in (objective.linear, objective.biases))
    return float(max(*largest, *(row.steepness for row in rows)))


def _read_multiplier(value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"lagrange_multiplier must be a number or None, not {value!r}")
    amount: Any = value
    if not 0 < amount <= sys.float_info.max:
        raise ValueError(f"lagrange_multiplier must be positive and finite, not {value!r}")
    return float(amount)


def _distinct(labels: list[Hashable]) -> Variables:
    variables = Variables(labels)
    for position, label in enumerate(labels if len(variables) < len(labels) else ()):
        if variables.index(label) != position:
            raise ValueError(
                f"the label {label!r} is needed for a bit that the conversion adds; rename it"
            )
    return variables
