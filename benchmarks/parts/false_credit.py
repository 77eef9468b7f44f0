"""How often `compare_with_controls` calls a sampler better that is one of its own controls."""

import itertools

import dimod
import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver

import dimod_poset as dp
import families
from harness import Blocks, Setup, table
from sampling import INEXACT, READS

CHILDREN = {
    "random states": dimod.RandomSampler,
    "steepest descent": SteepestDescentSolver,
    "annealing": SimulatedAnnealingSampler,
}
VERDICTS = ["better", "no clear difference", "worse"]


def spin_glass(child: dimod.Sampler, seed: int) -> tuple[dimod.Sampler, dimod.BQM]:
    return dp.LinearizeComposite(child, rules=[]), dimod.generators.ran_r(1, 60, seed=seed)


def tuned_tour(child: dimod.Sampler, seed: int) -> tuple[dimod.Sampler, dimod.CQM]:
    sampler = dp.LinearizeComposite(child, rules=[], exact=False, num_threads=1)
    return sampler, families.tour(np.random.default_rng(seed)).cqm()


def decomposed(child: dimod.Sampler, seed: int) -> tuple[dimod.Sampler, dimod.BQM]:
    sampler = dp.DecomposeComposite(child, num_calls=3, max_variables=100, effort=0, seed=seed)
    return sampler, dimod.generators.ran_r(1, nx.random_regular_graph(6, 400, seed), seed=seed)


# Each with its number of runs.
KINDS = {
    "spin glass": (spin_glass, 40),
    f"tour, {INEXACT}": (tuned_tour, 40),
    "spin glass, decomposed": (decomposed, 20),
}


def verdicts(kind: str, child: str, quick: bool) -> list[object]:
    make, runs = KINDS[kind]
    given = [
        dp.compare_with_controls(*make(CHILDREN[child](), seed), num_reads=READS, seed=seed).verdict
        for seed in range(1 if quick else runs)
    ]
    return [kind, child, *map(given.count, VERDICTS)]


def measure(setup: Setup) -> Blocks:
    cases = itertools.product(KINDS, ["random states"] if setup.quick else CHILDREN, [setup.quick])
    return {"false-credit": table(["models", "child", *VERDICTS], setup.map(verdicts, cases))}
