"""The kernel's two LP solvers against HiGHS, on the relaxations that "probe" solves.

Each model is reduced with the kernel's solver, and again with HiGHS in its place. A slower solver
fits fewer nodes into the same counted work, so HiGHS also runs with ten times the effort.
"""

import argparse
import time
from collections.abc import Callable, Mapping
from functools import partial
from unittest import mock

import dimod
import networkx as nx
import numpy as np

import dimod_poset as dp
import families
from dimod_poset.presolve._job import Job
from tables import print_table, progress, run_parts

NEVER = 2**31 - 1
# The thresholds that send every relaxation to one solver.
DUAL_SIMPLEX = {"fewest_rows_for_simplex": NEVER, "fewest_couplings_for_ascent": NEVER}
ASCENT = {"fewest_rows_for_simplex": NEVER, "fewest_couplings_for_ascent": 0}
HIGHS = {"fewest_rows_for_simplex": 0, "fewest_couplings_for_ascent": NEVER}

Maker = Callable[[np.random.Generator, float], dimod.BQM]


def probe(bqms: list[dimod.BQM], solver: Mapping[str, int], effort: float) -> tuple[int, float]:
    """The couplings left in all the models, and the CPU time of all threads."""
    with mock.patch.multiple(Job, **solver):
        start = time.process_time()
        results = [dp.linearize(bqm, rules=["probe"], effort=effort) for bqm in bqms]
        seconds = time.process_time() - start
    return sum(result.bqm.num_interactions for result in results), seconds


def compare(
    title: str, solver: Mapping[str, int], makers: Mapping[str, Maker], *, quick: bool
) -> None:
    scale, count = (0.4, 1) if quick else (1, 3)
    probe([families.assignment(np.random.default_rng(0)).bqm()], HIGHS, 1)  # loads HiGHS
    rows = []
    for name, make in progress(makers.items(), title):
        bqms = [make(np.random.default_rng(seed), scale) for seed in range(count)]
        left, seconds = probe(bqms, solver, 1)
        row = [name, sum(bqm.num_interactions for bqm in bqms), left]
        for effort in (1, 10):
            left, theirs = probe(bqms, HIGHS, effort)
            row += [left, f"{theirs / seconds:.1f}"]
        rows.append(row)
    header = ["model", "couplings", "left", "HiGHS", "time", "HiGHS at effort 10", "time"]
    print_table(f"{title}: HiGHS's time is a multiple of ours", header, rows)


def from_family(family: Callable[..., families.Program]) -> Maker:
    return lambda rng, scale: family(rng, scale).bqm()


def sparse_qubo(rng: np.random.Generator, scale: float) -> dimod.BQM:
    graph = nx.gnm_random_graph(round(150 * scale), round(750 * scale), int(rng.integers(2**31)))
    linear = {v: rng.integers(-100, 101) for v in graph}
    return dimod.BQM(linear, {edge: rng.integers(-100, 101) for edge in graph.edges}, 0, "BINARY")


def dual_simplex(arguments: argparse.Namespace) -> None:
    names = ["set cover", "set partition", "capacitated location", "generalised assignment"]
    makers = {name: from_family(families.LINEAR_FAMILIES[name]) for name in names}
    makers["knapsack, 5 rows"] = from_family(partial(families.five_knapsacks, items=50))
    compare("Dual simplex", DUAL_SIMPLEX, makers, quick=arguments.quick)


def ascent(arguments: argparse.Namespace) -> None:
    makers = {
        "quadratic knapsack": from_family(families.quadratic_knapsack),
        "sparse QUBO": sparse_qubo,
        "tour": from_family(families.tour),
    }
    compare("Coordinate ascent", ASCENT, makers, quick=arguments.quick)


if __name__ == "__main__":
    run_parts({"dual_simplex": dual_simplex, "ascent": ascent}, __doc__)
