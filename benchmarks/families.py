"""Seeded integer programs of the kinds that Ocean users build. `scale` multiplies their size."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import dimod
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, sparse

from instances import Knapsack, from_matrix, knapsack


@dataclass
class Program:
    """Minimise `costs . x` and any `couplings` over bits labelled from 0, subject to `rows`."""

    costs: NDArray
    couplings: NDArray | None = None
    rows: list[tuple[NDArray, NDArray, str, int]] = field(default_factory=list)

    def require(self, variables: ArrayLike, sense: str, limit: int, weights: ArrayLike = 1) -> None:
        variables = np.ravel(variables)
        self.rows.append((variables, np.broadcast_to(weights, variables.shape), sense, int(limit)))

    def require_each(self, groups: Iterable[ArrayLike], sense: str, limit: int) -> None:
        for group in groups:
            self.require(group, sense, limit)

    def objective(self) -> dimod.BQM:
        if self.couplings is None:
            return dimod.BQM(1.0 * self.costs, {}, 0, "BINARY")
        return from_matrix(self.costs, self.couplings)

    def cqm(self) -> dimod.CQM:
        cqm = dimod.CQM()
        cqm.set_objective(self.objective())
        for k, (variables, weights, sense, limit) in enumerate(self.rows):
            terms = zip(variables.tolist(), weights.tolist(), strict=True)
            cqm.add_constraint_from_iterable(terms, sense, limit, f"c{k}")
        return cqm

    def bqm(self, penalty: float | None = None) -> dimod.BQM:
        """What `cqm_to_bqm` makes of it, with the slack bits numbered after the variables."""
        bqm, _ = dimod.cqm_to_bqm(self.cqm(), penalty)
        slack = [v for v in bqm.variables if not isinstance(v, int)]
        linear, quadratic, offset = bqm.to_numpy_vectors([*range(len(self.costs)), *slack])
        return dimod.BQM.from_numpy_vectors(linear, quadratic, offset, "BINARY")

    def constraints(self) -> optimize.LinearConstraint:
        variables, weights, _, _ = zip(*self.rows, strict=True)
        entries = np.hstack(weights), np.hstack(variables), np.cumsum([0, *map(len, variables)])
        matrix = sparse.csr_array(entries, (len(self.rows), len(self.costs)), dtype=float)
        # SciPy 1.13's `milp` takes 32-bit indices only.
        matrix.indices, matrix.indptr = (
            matrix.indices.astype(np.int32),
            matrix.indptr.astype(np.int32),
        )
        low = [-np.inf if sense == "<=" else limit for *_, sense, limit in self.rows]
        high = [np.inf if sense == ">=" else limit for *_, sense, limit in self.rows]
        return optimize.LinearConstraint(matrix, low, high)

    def best_feasible(self, sampleset: dimod.SampleSet) -> float:
        """The objective at the best feasible row, or infinity."""
        return float(self.values(sampleset).min(initial=np.inf))

    def values(self, sampleset: dimod.SampleSet) -> NDArray:
        """The objective at each row, or infinity where that is infeasible."""
        columns = [sampleset.variables.index(v) for v in range(len(self.costs))]
        states, limits = sampleset.record.sample[:, columns], self.constraints()
        levels = (limits.A @ states.T).T
        is_feasible = ((levels >= limits.lb) & (levels <= limits.ub)).all(axis=1)
        energies = self.objective().energies((states, range(len(self.costs))))
        return np.where(is_feasible, energies, np.inf)

    def without_products(self) -> "Program":
        """Fortet's linearisation, with only the inequalities that each coupling's sign needs."""
        if self.couplings is None:
            return self
        firsts, seconds = np.nonzero(np.tril(self.couplings, -1))
        biases = self.couplings[firsts, seconds]
        program = Program(np.append(self.costs, biases), rows=self.rows.copy())
        for product, (u, v) in enumerate(zip(firsts, seconds, strict=True), len(self.costs)):
            if program.costs[product] > 0:
                program.require([u, v, product], "<=", 1, [1, 1, -1])
            else:
                program.require([product, u], "<=", 0, [1, -1])
                program.require([product, v], "<=", 0, [1, -1])
        return program

    def solve(self, seconds: float = np.inf) -> optimize.OptimizeResult:
        """By HiGHS's MILP solver, which takes no couplings."""
        assert self.couplings is None
        options = {"mip_rel_gap": 0, "time_limit": seconds}
        limits = self.constraints()
        return optimize.milp(
            self.costs, constraints=limits, integrality=1, bounds=(0, 1), options=options
        )


def from_knapsack(problem: Knapsack) -> Program:
    program = Program(-problem.values)
    for weights, capacity in zip(problem.weights, problem.capacities, strict=True):
        program.require(np.arange(len(weights)), "<=", capacity, weights)
    return program


def five_knapsacks(rng: np.random.Generator, scale: float = 1, *, items: int) -> Program:
    """A multidimensional knapsack with five constraints, and `items` items at a scale of 1."""
    return from_knapsack(knapsack(round(items * scale), 5, int(rng.integers(2**31))))


def table(*shape: int, first: int = 0) -> NDArray:
    """Consecutive labels, in a shape."""
    return first + np.arange(np.prod(shape)).reshape(shape)


def side(length: int, scale: float) -> int:
    return round(length * scale**0.5)


def distances(rng: np.random.Generator, rows: int, columns: int | None = None) -> NDArray:
    starts = rng.random((rows, 2)) @ [1, 1j]
    ends = starts if columns is None else rng.random((columns, 2)) @ [1, 1j]
    return np.rint(80 * abs(starts[:, None] - ends))


def assignment(rng: np.random.Generator, scale: float = 1) -> Program:
    x = table(side(14, scale), side(14, scale))
    program = Program(rng.integers(1, 80, x.size))
    program.require_each([*x, *x.T], "==", 1)
    return program


def set_cover(rng: np.random.Generator, scale: float = 1) -> Program:
    program = Program(rng.integers(1, 90, round(250 * scale)))
    groups = (rng.choice(len(program.costs), 12, replace=False) for _ in range(round(70 * scale)))
    program.require_each(groups, ">=", 1)
    return program


def set_partition(rng: np.random.Generator, scale: float = 1) -> Program:
    """Crews that cover each flight once. The first few cover them all, so it is feasible."""
    flights = 3 * round(8 * scale)
    crews = [*rng.permutation(flights).reshape(-1, 3)]
    crews += [rng.choice(flights, rng.integers(2, 5), replace=False) for _ in range(7 * flights)]
    program = Program(np.array([len(crew) * 20 + rng.integers(40) for crew in crews]))
    groups = ([k for k, crew in enumerate(crews) if flight in crew] for flight in range(flights))
    program.require_each(groups, "==", 1)
    return program


def auction(rng: np.random.Generator, scale: float = 1) -> Program:
    lots = round(35 * scale)
    bids = [rng.choice(lots, rng.integers(2, 6), replace=False) for _ in range(3 * lots)]
    program = Program(np.array([-len(bid) * rng.integers(12, 40) for bid in bids]))
    groups = ([k for k, bid in enumerate(bids) if lot in bid] for lot in range(lots))
    program.require_each((group for group in groups if len(group) > 1), "<=", 1)
    return program


def facility_location(
    rng: np.random.Generator, scale: float = 1, *, capacity: int | None = None
) -> Program:
    sites, clients = side(7, scale), side(22, scale)
    serves = table(clients, sites, first=sites)
    program = Program(np.append(rng.integers(60, 140, sites), distances(rng, clients, sites)))
    program.require_each(serves, "==", 1)
    demands = rng.integers(4, 16, clients)
    for site in range(sites):
        if capacity is None:
            for client in serves[:, site]:
                program.require([client, site], "<=", 0, [1, -1])
        else:
            program.require([*serves[:, site], site], "<=", 0, [*demands, -capacity])
    return program


def capacitated_location(rng: np.random.Generator, scale: float = 1) -> Program:
    return facility_location(rng, scale, capacity=70)


def shifts(rng: np.random.Generator, scale: float = 1) -> Program:
    works = table(side(9, scale), side(7, scale), 3)
    staff, days, _ = works.shape
    program = Program(rng.integers(1, 40, works.size))
    program.require_each(works.reshape(staff, -1).T, "==", round(2 * staff / 9 - 0.3))
    program.require_each(works.reshape(-1, 3), "<=", 1)
    program.require_each(works, "<=", round(0.75 * days + 0.4))
    return program


def multiple_choice_knapsack(rng: np.random.Generator, scale: float = 1) -> Program:
    picks = table(round(24 * scale), 5)
    program = Program(-rng.integers(10, 120, picks.size))
    program.require(picks, "<=", 24 * len(picks), rng.integers(4, 60, picks.size))
    program.require_each(picks, "==", 1)
    return program


def generalised_assignment(profits: NDArray, weights: NDArray, capacities: NDArray) -> Program:
    """Agents are rows, and jobs are columns."""
    does = table(*profits.shape)
    program = Program(-profits.ravel())
    program.require_each(does.T, "==", 1)
    for jobs, loads, capacity in zip(does, weights, capacities, strict=True):
        program.require(jobs, "<=", capacity, loads)
    return program


def agents(rng: np.random.Generator, scale: float = 1) -> Program:
    """Generalised assignment, by Martello and Toth's recipe C."""
    shape = side(6, scale), side(30, scale)
    weights = rng.integers(5, 26, shape)
    capacities = (0.8 * weights.sum(axis=1) / shape[0]).astype(int)
    return generalised_assignment(rng.integers(15, 26, shape), weights, capacities)


def bin_packing(rng: np.random.Generator, scale: float = 1) -> Program:
    bins, items = side(8, scale), side(14, scale)
    holds, sizes = table(bins, items, first=bins), rng.integers(10, 36, items)
    program = Program(np.append(np.ones(bins, int), np.zeros(holds.size, int)))
    program.require_each(holds.T, "==", 1)
    for used, contents in enumerate(holds):
        program.require([*contents, used], "<=", 0, [*sizes, -60])
    return program


def permutation(between_rows: NDArray, between_columns: NDArray) -> Program:
    x = table(len(between_rows), len(between_rows))
    program = Program(np.zeros(x.size), np.kron(between_rows, between_columns))
    program.require_each([*x, *x.T], "==", 1)
    return program


def round_trip(between_cities: NDArray) -> Program:
    """A bit for each city and stop."""
    stops = np.arange(len(between_cities))
    follows = (stops[:, None] - stops) % len(stops) == 1
    return permutation(between_cities, follows | follows.T)


def tour(rng: np.random.Generator, scale: float = 1) -> Program:
    return round_trip(distances(rng, side(11, scale)))


def quadratic_assignment(rng: np.random.Generator, scale: float = 1, density: float = 1) -> Program:
    flows = np.tril(rng.integers(0, 6, (side(10, scale),) * 2), -1)
    if density < 1:
        flows *= rng.random(flows.shape) < density
    return permutation(flows + flows.T, np.rint(distances(rng, len(flows)) / 10))


def quadratic_knapsack(rng: np.random.Generator, scale: float = 1) -> Program:
    """Billionnet and Soutif's recipe, at a density of a half."""
    n = round(80 * scale)
    profits = rng.integers(1, 101, (n, n)) * (rng.random((n, n)) < 0.5)
    program, weights = Program(-profits.diagonal(), -profits), rng.integers(1, 51, n)
    program.require(np.arange(n), "<=", rng.integers(50, weights.sum()), weights)
    return program


LINEAR_FAMILIES = {
    "assignment": assignment,
    "set cover": set_cover,
    "set partition": set_partition,
    "auction": auction,
    "facility location": facility_location,
    "shifts": shifts,
    "multiple-choice knapsack": multiple_choice_knapsack,
    "capacitated location": capacitated_location,
    "generalised assignment": agents,
    "bin packing": bin_packing,
}
