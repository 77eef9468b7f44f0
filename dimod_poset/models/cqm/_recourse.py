"""The linear program that chooses a model's reals once all its other variables are held."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from dimod_poset.models._arrays import Indices, LinearProgram, Reals
from dimod_poset.models.cqm._given import GivenCQM
from dimod_poset.models.cqm._read import Expression


@dataclass(frozen=True)
class Recourse:
    """The columns are the `reals`, and then each soft constraint's excess and shortfall."""

    reals: Indices
    program: LinearProgram  # with the held variables' terms left out
    rows: list[Expression]

    @classmethod
    def of(cls, given: GivenCQM) -> Self | None:
        """The program of a model, or None if it has no real that can vary."""
        objective, constraints, domains = given.objective, given.constraints, given.domains
        reals = np.flatnonzero(domains.are_reals & (domains.spans() > 0))
        limits = dict(zip(reals.tolist(), domains.ranges[reals].tolist(), strict=True))
        if not limits:
            return None
        column_of = {v: column for column, v in enumerate(limits)}

        def entries(own: Expression) -> list[tuple[int, float]]:
            terms = zip(own.variables.tolist(), own.terms.linear.tolist(), strict=True)
            return [(column_of[v], weight) for v, weight in terms if weight and v in column_of]

        costs, bounds = [0.0] * len(limits), list(limits.values())
        for column, cost in entries(objective):
            costs[column] = cost
        rows = [row for row in constraints if np.isfinite(row.rhs) and entries(row.lhs)]
        cells = []
        for k, row in enumerate(rows):
            cells += [(k, column, weight) for column, weight in entries(row.lhs)]
            for sign in (-1.0, 1.0) if row.is_soft else ():
                cells.append((k, len(costs), sign))
                costs.append(row.weight)
                bounds.append((0.0, np.inf))
        places, columns, weights = np.reshape(cells, (-1, 3)).T
        indices = places.astype(np.int32), columns.astype(np.int32)
        matrix = sparse.csr_array((weights, indices), (len(rows), len(costs)))
        program = LinearProgram(
            np.array(costs),
            np.array([low for low, _ in bounds]),
            np.array([high for _, high in bounds]),
            np.array([row.low for row in rows]),
            np.array([row.high for row in rows]),
            matrix.indptr.astype(np.int32),
            matrix.indices.astype(np.int32),
            matrix.data,
            0,
        )
        return cls(np.array([*limits], np.int32), program, [row.lhs for row in rows])

    def with_reals(self, values: Reals, optima: Reals) -> Reals:
        """The samples with the reals of the program's optima, where those are not NaN."""
        proposed, reals = values.copy(), optima[:, : len(self.reals)]
        proposed[:, self.reals] = np.where(np.isnan(reals), values[:, self.reals], reals)
        return proposed

    def held_activities(self, values: Reals) -> Reals:
        """For each sample, what the held variables add to each row."""
        held = values.copy()
        held[:, self.reals] = 0
        activities = [row.evaluate(held) for row in self.rows]
        return np.reshape(activities, (len(self.rows), len(values))).T
