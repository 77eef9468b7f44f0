"""Seeded CQMs with quadratic constraints or reals, each in a small and a usual size."""

import itertools
from collections.abc import Callable

import dimod
import networkx as nx
import numpy as np

Family = Callable[[np.random.Generator, bool], dimod.CQM]


def colouring(rng: np.random.Generator, is_small: bool) -> dimod.CQM:
    """The least sum of colours. Neighbours differ: a product that must be 0."""
    count = 8 if is_small else 40
    graph = nx.gnm_random_graph(count, 2 * count, seed=int(rng.integers(2**31)))
    x = {(v, colour): dimod.Binary((v, colour)) for v in graph for colour in range(5)}
    cqm = dimod.CQM()
    cqm.set_objective(dimod.quicksum((1 + colour) * bit for (_, colour), bit in x.items()))
    for v in graph:
        cqm.add_discrete([(v, colour) for colour in range(5)], label=("one colour", v))
    for (u, v), colour in itertools.product(graph.edges, range(5)):
        cqm.add_constraint(x[u, colour] * x[v, colour] == 0, ("differ", u, v, colour))
    return cqm


def roster(rng: np.random.Generator, is_small: bool) -> dimod.CQM:
    """Nobody works a lone day, and each day a trainee works beside one of two trainers."""
    people, days = (4, 4) if is_small else (10, 14)
    x = np.array([[dimod.Binary((p, d)) for d in range(days)] for p in range(people)])
    cqm = dimod.CQM()
    cqm.set_objective(dimod.quicksum((rng.integers(1, 10, x.shape) * x).flat))
    for d in range(days):
        cqm.add_constraint(dimod.quicksum(x[:, d]) == people // 2, ("cover", d))
        cqm.add_constraint(x[0, d] * (1 - x[1, d] - x[2, d]) <= 0, ("trainee", d))
    for p in range(people):
        cqm.add_constraint(dimod.quicksum(x[p]) <= days // 2 + 1, ("days", p))
        for d in range(1, days - 1):
            lone = x[p, d] * (1 - x[p, d - 1] - x[p, d + 1])
            cqm.add_constraint(lone <= 0, ("lone", p, d))
        pairs = dimod.quicksum(x[p, 1:] * x[p, :-1])
        cqm.add_constraint(pairs <= days // 2 - 1, ("consecutive", p))
    return cqm


def job_shop(rng: np.random.Generator, is_small: bool) -> dimod.CQM:
    """Integer start times, a bit for the order of two jobs, and a makespan without a bound."""
    jobs, machines = (2, 2) if is_small else (4, 4)
    lengths = rng.integers(1, 6, (jobs, machines)).tolist()
    horizon, makespan = int(0.75 * np.sum(lengths)), dimod.Integer("makespan")
    start = [
        [dimod.Integer(f"start {j} {m}", upper_bound=horizon) for m in range(machines)]
        for j in range(jobs)
    ]
    cqm = dimod.CQM()
    cqm.set_objective(makespan)
    for j in range(jobs):
        route = rng.permutation(machines).tolist()
        for m, later in zip(route, [*(start[j][m] for m in route[1:]), makespan], strict=True):
            cqm.add_constraint(later - start[j][m] >= lengths[j][m], ("route", j, m))
    for (j, k), m in itertools.product(itertools.combinations(range(jobs), 2), range(machines)):
        first, gap = dimod.Binary(f"first {j} {k} {m}"), start[k][m] - start[j][m]
        apart = first * (gap - lengths[j][m]) + (1 - first) * (-gap - lengths[k][m])
        cqm.add_constraint(apart >= 0, ("apart", j, k, m))
    return cqm


def bin_packing(rng: np.random.Generator, is_small: bool) -> dimod.CQM:
    """Boxes at real positions in two bins, as low as they go. Two in one bin must lie apart."""
    boxes, side, axes, bins = range(3 if is_small else 6), 7, range(3), range(2)
    sizes = rng.integers(2, 6, (len(boxes), 3)).tolist()
    corner = [
        [dimod.Real(f"corner {i} {a}", upper_bound=side - sizes[i][a]) for a in axes] for i in boxes
    ]
    inside = [[dimod.Binary(f"in {i} {b}") for b in bins] for i in boxes]
    heights = [dimod.Real(f"height {b}") for b in bins]
    cqm = dimod.CQM()
    cqm.set_objective(dimod.quicksum(heights))
    for i in boxes:
        cqm.add_discrete(dimod.quicksum(inside[i]) == 1, label=("one bin", i))
        for b in bins:
            top = corner[i][2] + sizes[i][2] - side * (1 - inside[i][b])
            cqm.add_constraint(top - heights[b] <= 0, ("height", i, b))
    for i, k in itertools.combinations(boxes, 2):
        ways = [(u, v, a) for u, v in ((i, k), (k, i)) for a in axes]
        cqm.add_discrete([f"before {u} {v} {a}" for u, v, a in ways], label=("one way", i, k))
        for (u, v, a), b in itertools.product(ways, bins):
            excused = 2 - dimod.Binary(f"before {u} {v} {a}") - inside[i][b] * inside[k][b]
            overlap = corner[u][a] + sizes[u][a] - corner[v][a]
            cqm.add_constraint(overlap - side * excused <= 0, ("apart", u, v, a, b))
    return cqm


def unit_commitment(rng: np.random.Generator, is_small: bool) -> dimod.CQM:
    """Plants with real outputs meet a demand in each period. One that starts runs for two."""
    plants, periods = (3, 3) if is_small else (6, 6)
    fixed, unit, most = (
        rng.uniform(*span, plants).tolist() for span in ((20, 60), (1, 3), (20, 50))
    )
    on = [[dimod.Binary(f"on {p} {t}") for t in range(periods)] for p in range(plants)]
    output = [[dimod.Real(f"output {p} {t}") for t in range(periods)] for p in range(plants)]
    cells = list(itertools.product(range(plants), range(periods)))
    cqm = dimod.CQM()
    cqm.set_objective(
        dimod.quicksum(fixed[p] * on[p][t] + unit[p] * output[p][t] for p, t in cells)
    )
    for p, t in cells:
        cqm.add_constraint(output[p][t] - most[p] * on[p][t] <= 0, ("most", p, t))
        cqm.add_constraint(output[p][t] - most[p] / 4 * on[p][t] >= 0, ("least", p, t))
        if 0 < t < periods - 1:
            cqm.add_constraint(on[p][t] * (1 - on[p][t - 1] - on[p][t + 1]) <= 0, ("up", p, t))
    for t, demand in enumerate(rng.uniform(0.3, 0.8, periods) * sum(most)):
        cqm.add_constraint(dimod.quicksum(row[t] for row in output) == float(demand), ("demand", t))
    return cqm


FAMILIES: dict[str, Family] = {
    "colouring": colouring,
    "roster": roster,
    "job shop": job_shop,
    "3D bin packing": bin_packing,
    "unit commitment": unit_commitment,
}
