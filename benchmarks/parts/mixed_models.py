"""CQMs with quadratic constraints or reals, against their optima."""

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
from cqm_kinds import FAMILIES
from harness import Blocks, Setup, by_family, mean_gap, table
from mixed_integer import solve_with_highs
from sampling import INEXACT, OPTIONS, READS, Trial, best_of_each

METHODS = ["sampler", "as read", "random", "descent", "incumbent"]


def try_cqm(family: str, seed: int, is_small: bool) -> Trial | None:
    """None for a model that has no feasible state."""
    cqm = FAMILIES[family](np.random.default_rng(seed), is_small)
    if (optimum := solve_with_highs(cqm)) is None:
        return None
    sampler = dp.LinearizeComposite(SimulatedAnnealingSampler(), **OPTIONS[INEXACT])
    comparison = dp.compare_with_controls(sampler, cqm, num_reads=2 if is_small else READS, seed=1)
    is_solved = comparison.verdict == "solved by presolve"
    return Trial(family, optimum, best_of_each(comparison.energies), {"solved": is_solved})


def measure(setup: Setup) -> Blocks:
    seeds = range(1 if setup.quick else 5)
    cases = ((family, seed, setup.quick) for family in FAMILIES for seed in seeds)
    rows = []
    for family, own in by_family(filter(None, setup.map(try_cqm, cases))).items():
        gaps = (mean_gap([trial.gap(method) for trial in own]) for method in METHODS)
        rows.append([family, len(own), sum(trial.figures["solved"] for trial in own), *gaps])
    return {"mixed": table(["models", "count", "solved by presolve", *METHODS], rows)}
