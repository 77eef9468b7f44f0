"""The full-size models with samplers other than the annealer."""

import importlib.util

import dimod
from dwave.samplers import PathIntegralAnnealingSampler, TabuSampler

import dimod_poset as dp
from harness import Blocks, Setup
from libraries import Instance, instances
from sampling import INEXACT, OPTIONS, Trial, draw, gap_table

READS = 5


def open_jij() -> dimod.Sampler:
    import openjij

    return openjij.SASampler()


SAMPLERS = {"tabu": TabuSampler, "path integral": PathIntegralAnnealingSampler}
if importlib.util.find_spec("openjij"):
    SAMPLERS["OpenJij"] = open_jij


def try_samplers(instance: Instance, reads: int) -> Trial:
    program, values = instance.program, {}
    bqm, result = program.bqm(), dp.linearize_cqm(program.cqm(), **OPTIONS[INEXACT])
    for name, sampler in SAMPLERS.items():
        values[f"{name} alone"] = program.best_feasible(draw(bqm, reads, sampler))
        tuned = result.restore(draw(result.bqm, reads, sampler))
        values[f"{name}, tuned"] = program.best_feasible(tuned)
    return Trial(instance.family, instance.best_known, values)


def measure(setup: Setup) -> Blocks:
    reads = 1 if setup.quick else READS
    trials = setup.map(try_samplers, ((own, reads) for own in instances(setup.data, setup.quick)))
    return {"samplers": gap_table(trials, {name: name for name in trials[0].values})}
