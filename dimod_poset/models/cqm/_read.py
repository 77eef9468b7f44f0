"""From dimod's constrained quadratic models to arrays."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, Self

import dimod
import numpy as np
from dimod.variables import Variables
from scipy import sparse

from dimod_poset._arguments import wrong_type
from dimod_poset.models._arrays import Indices, Reals, Terms
from dimod_poset.models._bqm import check_finite


class NeverHoldsError(ValueError):
    """No state meets a hard constraint."""


@dataclass(frozen=True)
class Expression:
    """An objective or a left-hand side, over the positions of a model's variables."""

    variables: Indices
    terms: Terms  # by position in `variables`, with couplings in any order
    error: float = 0.0  # how far rewriting it may have moved any of its values

    @classmethod
    def read(cls, view: Any, labels: Variables, where: str) -> Self:
        """Read `cqm.objective` or a constraint's `lhs`."""
        own = Variables(view.variables)
        linear = np.fromiter((bias for _, bias in view.iter_linear()), np.float64, len(own))
        couplings = np.fromiter(
            ((own.index(u), own.index(v), bias) for u, v, bias in view.iter_quadratic()),
            [("row", np.int32), ("column", np.int32), ("bias", np.float64)],
        )
        rows, columns, biases = couplings["row"], couplings["column"], couplings["bias"]
        terms = Terms(linear, rows, columns, biases, float(view.offset), False)
        check_finite(own, terms, f" in {where}")
        return cls(np.fromiter(map(labels.index, own), np.int32, len(own)), terms)

    def evaluate(self, values: Reals) -> Reals:
        """Its value at each row, which has a column for every variable of the model."""
        own, terms = values[:, self.variables], self.terms
        total: Reals = own @ terms.linear + terms.offset
        if len(terms.biases):  # as a matrix, since a table of rows by products may not fit
            shape = (len(self.variables),) * 2
            couplings = sparse.coo_array((terms.biases, (terms.rows, terms.columns)), shape)
            total += np.einsum("ij,ji->i", own, couplings @ own.T)
        return total

    def magnitude(self, sizes: Reals) -> float:
        """The sum of its terms' magnitudes, where the variables have these."""
        own = self.terms
        terms = own._replace(linear=abs(own.linear), biases=abs(own.biases), offset=abs(own.offset))
        return float(replace(self, terms=terms).evaluate(sizes[None])[0])


@dataclass(frozen=True)
class Constraint:
    """A constraint, `low <= lhs <= high`."""

    label: Hashable
    lhs: Expression
    low: float
    high: float
    weight: float  # infinite unless it is soft
    is_squared: bool  # whether a soft one pays for the square of its violation
    resolution: float = 0.0  # what a step on a real's grid changes `lhs` by, if it has such a real
    margins: tuple[float, float] = (0.0, 0.0)  # widen `low` and `high` for reals on a grid

    @property
    def is_soft(self) -> bool:
        """Whether a feasible state may violate it."""
        return self.weight < math.inf

    @property
    def rhs(self) -> float:
        """The limit that the caller wrote."""
        return self.high if self.low == -math.inf else self.low

    @property
    def tolerance(self) -> float:
        """A violation that dimod is sure to overlook: just under its own tolerance."""
        return 0.99 * (1e-8 + 1e-6 * abs(self.rhs))

    def leeway(self, step: float) -> float:
        """How far rounding may have moved the limit off a sum, if sums are `step` apart.

        dimod's tolerance alone would be a whole unit at a limit of a million.
        """
        size = max(abs(self.rhs), abs(self.lhs.terms.offset))
        return min(self.tolerance, step / 4, max(step / 1024, 8 * math.ulp(size)))

    def refusal(self, reason: str) -> ValueError:
        """The error for a constraint that cannot become a penalty."""
        return ValueError(f"cannot convert constraint {self.label!r}: {reason}")

    def never_holds(self, circumstance: str = "") -> NeverHoldsError:
        """The error for a hard constraint that every state breaks."""
        return NeverHoldsError(*self.refusal(f"it can never hold{circumstance}").args)


def allowed_values(cqm: Any, v: Hashable) -> list[int]:
    """The values of a binary or a spin within its bounds, which an LP file may have narrowed."""
    low, high = cqm.lower_bound(v), cqm.upper_bound(v)
    return [value for value in cqm.vartype(v).value if low <= value <= high]


def read_cqm(cqm: Any) -> tuple[Variables, Expression, list[Constraint]]:
    """A model's labels, objective and constraints."""
    if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
        raise wrong_type("dimod.ConstrainedQuadraticModel", cqm)
    labels = Variables(cqm.variables)
    rows = []
    for label, comparison in cqm.constraints.items():
        rhs = float(comparison.rhs)
        low = -math.inf if comparison.sense is dimod.sym.Sense.Le else rhs
        high = math.inf if comparison.sense is dimod.sym.Sense.Ge else rhs
        if math.isnan(rhs):
            raise ValueError(f"the right-hand side of constraint {label!r} is nan")
        lhs = Expression.read(comparison.lhs, labels, f"constraint {label!r}")
        weight = float(comparison.lhs.weight()) if comparison.lhs.is_soft() else math.inf
        if math.isnan(weight):
            raise ValueError(f"the weight of constraint {label!r} is nan")
        rows.append(
            Constraint(label, lhs, low, high, weight, comparison.lhs.penalty() == "quadratic")
        )
    return labels, Expression.read(cqm.objective, labels, "the objective"), rows
