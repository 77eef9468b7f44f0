"""How often `compare_with_controls` calls a sampler better that is one of its own controls."""

import itertools

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver

import dimod_poset as dp
import families
from harness import Blocks, Setup, table
from sampling import READS

CHILDREN = {
    "random states": dimod.RandomSampler,
    "steepest descent": SteepestDescentSolver,
    "annealing": SimulatedAnnealingSampler,
}
VERDICTS = ["better", "no clear difference", "worse"]


def verdicts(kind: str, child: str, count: int) -> list[object]:
    given = []
    for seed in range(count):
        if kind == "spin glass":
            model, options = dimod.generators.ran_r(1, 60, seed=seed), {}
        else:
            program = families.quadratic_assignment(np.random.default_rng(seed), 0.6)
            model, options = program.cqm(), {"exact": False}
        sampler = dp.LinearizeComposite(CHILDREN[child](), rules=[], num_threads=1, **options)
        given.append(dp.compare_with_controls(sampler, model, num_reads=READS, seed=seed).verdict)
    return [kind, child, *map(given.count, VERDICTS)]


def measure(setup: Setup) -> Blocks:
    count = 1 if setup.quick else 50
    cases = itertools.product(["spin glass", "quadratic assignment"], CHILDREN, [count])
    return {"false-credit": table(["models", "child", *VERDICTS], setup.map(verdicts, cases))}
