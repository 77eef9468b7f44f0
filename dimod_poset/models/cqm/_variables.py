"""The variables of a constrained model as bits, labelled as `dimod.cqm_to_bqm` labels them."""

import copy
import math
import numbers
from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any, Self

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset.models._arrays import Reals, Values
from dimod_poset.models._encoding import Encoding, bit_weights
from dimod_poset.models._states import read_columns
from dimod_poset.models.cqm._intervals import Bounds
from dimod_poset.models.cqm._read import allowed_values
from dimod_poset.models.cqm._real_map import IntegerModel

# Another solver's value for a real may lie outside its bounds by this part of itself, or of 1.
_REAL_TOLERANCE = 1e-6


class Domains:
    """The values that the caller's variables may take. `bounds` has the `clamps` applied."""

    def __init__(self, cqm: Any, variables: Variables, clamps: Mapping[Hashable, Any]) -> None:
        self.variables = variables
        self.vartypes = [cqm.vartype(v) for v in variables]
        self.bounds = [
            _read_bounds(cqm, v, own) for v, own in zip(variables, self.vartypes, strict=True)
        ]
        self.are_spins = np.array([own is dimod.SPIN for own in self.vartypes], bool)
        self.are_reals = np.array([own is dimod.REAL for own in self.vartypes], bool)
        self.are_bits = self.are_spins | np.array(
            [own is dimod.BINARY for own in self.vartypes], bool
        )
        self._given_bounds = _as_floats(self.bounds)
        self.ranges = self._given_bounds.copy()  # `bounds` as an array
        self.reals = set(np.flatnonzero(self.are_reals).tolist())
        self.clamped = set()
        for v, value in clamps.items():
            position = self._check_clamp(v, value)
            exact = Fraction(float(value)) if position in self.reals else int(value)
            self.bounds[position] = exact, exact
            self.ranges[position] = float(exact)
            self.clamped.add(position)
        is_integer = ~self.are_reals & ~self.are_bits
        self.integers = set(np.flatnonzero(is_integer & (self.spans() > 0)).tolist())

    def with_bounds(self, bounds: Mapping[int, Bounds]) -> Self:
        """A copy in which some variables have other bounds. Samples may still lie outside them."""
        other = copy.copy(self)
        other.bounds = [bounds.get(v, own) for v, own in enumerate(self.bounds)]
        other.ranges = _as_floats(other.bounds)
        return other

    def spans(self) -> Reals:
        """The distance between each variable's bounds."""
        return self.ranges[:, 1] - self.ranges[:, 0]

    def read(self, states: Any, what: str) -> Reals:
        """The caller's samples, with a column for each variable. A binary may ignore its bounds."""
        values = np.asarray(read_columns(states, self.variables, what), np.float64)
        is_bit = self.are_bits & ((values == 1) | (values == -1 * self.are_spins))
        for row, column in np.argwhere(~(is_bit | self._allows(values, slice(None))))[:1].tolist():
            label, value = self.variables[column], values[row, column]
            raise ValueError(f"variable {label!r} is {value:g} in a sample, which it cannot be")
        return values

    def _allows(self, values: Any, columns: Any) -> Any:
        low, high = self._given_bounds[columns].T
        is_real = self.are_reals[columns]
        margin = np.where(is_real, _REAL_TOLERANCE * np.maximum(np.abs(values), 1), 0)
        inside = np.isfinite(values) & (low - margin <= values) & (values <= high + margin)
        inside &= is_real | (values == np.round(values))
        return inside & ~(self.are_spins[columns] & (values == 0))

    def _check_clamp(self, v: Hashable, value: Any) -> int:
        if v not in self.variables:
            raise ValueError(f"fixed_variables names {v!r}, which is not in the model")
        position = int(self.variables.index(v))
        if not (isinstance(value, numbers.Real) and self._allows(float(value), position)):
            raise ValueError(f"fixed_variables sets {v!r} to {value!r}, which it cannot be")
        return position


class BinaryVariables:
    """The bits of a model's variables. A clamped variable has none.

    A binary or a spin that its bounds fix keeps its label, as a bit of weight zero: it is *pinned*.
    """

    def __init__(self, domains: Domains, model: IntegerModel) -> None:
        self.variables, self.reals, self.domains = domains.variables, model.reals, domains
        given = list(self.variables)
        bounds = model.bounds
        bits = [
            {} if k in domains.clamped else _name_bits(v, domains.vartypes[k], bounds[k])
            for k, v in enumerate(given)
        ]
        self.encoding = Encoding([low for low, _ in bounds], [[*own.values()] for own in bits])
        # A bit's label can clash with a variable's: the first bit of the integer 0 is (0, 1).
        taken = {v for v, own in zip(given, bits, strict=True) if v in own}
        self.labels = [
            ("bit", label) if label in taken and v not in own else label
            for v, own in zip(given, bits, strict=True)
            for label in own
        ]
        self.has_integers = any(len(own) > 1 for own in bits)
        self.is_spin = domains.are_spins.repeat([len(own) for own in bits])
        flat = [(w, low) for own, (low, _) in zip(bits, bounds, strict=True) for w in own.values()]
        self.pinned = {bit: int(low == 1) for bit, (weight, low) in enumerate(flat) if not weight}

    def encode(self, values: Reals) -> Values:
        """The caller's values as bits. Each moves to the nearest that the bits can spell."""
        return self.encoding.to_bits(self.reals.encode(values).astype(np.int64))

    def decode(self, bits: Values) -> Reals:
        """The caller's values for each row of bits, which may have further columns."""
        return self.reals.decode(self.encoding.decode(bits[:, : self.encoding.num_bits]))


def _as_floats(bounds: list[Bounds]) -> Reals:
    return np.array(bounds, np.float64).reshape(-1, 2)


def _read_bounds(cqm: Any, v: Hashable, vartype: Any) -> Bounds:
    if vartype in (dimod.BINARY, dimod.SPIN):
        if not (values := allowed_values(cqm, v)):
            raise ValueError(f"cannot convert variable {v!r}: no value lies within its bounds")
        return min(values), max(values)
    low, high = float(cqm.lower_bound(v)), float(cqm.upper_bound(v))
    if not -math.inf < low <= high < math.inf:
        raise ValueError(f"cannot convert variable {v!r}: its bounds are {low} and {high}")
    if vartype is dimod.REAL:
        return Fraction(low), Fraction(high)
    if math.ceil(low) > math.floor(high):
        raise ValueError(f"cannot convert variable {v!r}: no integer lies within its bounds")
    return math.ceil(low), math.floor(high)


def _name_bits(v: Hashable, vartype: Any, bounds: tuple[int, int]) -> dict[Hashable, int]:
    """The label and the weight of each bit."""
    span = bounds[1] - bounds[0]
    if vartype in (dimod.BINARY, dimod.SPIN):
        return {v: span}
    weights = bit_weights(span)
    labels = [(v, w) for w in weights[:-1]] + [(v, w, "msb") for w in weights[-1:]]
    return dict(zip(labels, weights, strict=True))
