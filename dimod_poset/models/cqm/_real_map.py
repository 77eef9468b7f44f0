"""A constrained model whose reals are integers or substituted out, and the way back to them."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dimod_poset.models._arrays import Reals
from dimod_poset.models.cqm._intervals import UNBOUNDED
from dimod_poset.models.cqm._read import Constraint, Expression
from dimod_poset.models.cqm._substitution import Definition


class Scale(NamedTuple):
    """A real is `origin + step * k`."""

    origin: Fraction
    step: Fraction = Fraction(0)


@dataclass
class RealMap:
    """Between the integers' values and the caller's. Both have a column for every variable."""

    limits: dict[int, tuple[float, float]] = field(default_factory=dict)  # as given, or clamped
    scales: dict[int, Scale] = field(default_factory=dict)
    definitions: list[Definition] = field(default_factory=list)
    is_on_grid: bool = False

    def decode(self, integers: Reals) -> Reals:
        """The caller's values for each row of integers.

        dimod's feasibility check ignores bounds. So a substituted real is clipped to its bounds,
        and the violation shows in the equality that defines it.
        """
        values = np.array(integers, np.float64)
        for v, (origin, step) in self.scales.items():
            # Dividing last gives the nearest float to a decimal.
            parts = step.as_integer_ratio() if step.denominator < 2**53 else (float(step), 1)
            values[:, v] = float(origin) + values[:, v] * float(parts[0]) / parts[1]
            values[:, v] = np.clip(values[:, v], *self.limits[v])
        for v, numerator, divisor in reversed(self.definitions):
            values[:, v] = np.clip(numerator.evaluate(values) / divisor, *self.limits[v]) + 0.0
        return values

    def encode(self, values: Reals) -> Reals:
        """The nearest integers. Ties all go up, which keeps a difference within a whole limit."""
        integers = values.copy()
        integers[:, list(self.limits)] = 0
        for v, (origin, step) in self.scales.items():
            if step:
                steps = np.floor((values[:, v] - float(origin)) / float(step) + 0.5)
                integers[:, v] = np.clip(steps, -UNBOUNDED, UNBOUNDED)
        return integers


class IntegerModel(NamedTuple):
    """The variables keep their positions. A real that needs no integer has the bounds 0 and 0."""

    objective: Expression
    rows: list[Constraint]
    bounds: list[tuple[int, int]]
    reals: RealMap
