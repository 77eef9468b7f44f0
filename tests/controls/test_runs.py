"""`compare_with_controls` around `DecomposeComposite`."""

import dimod
import networkx as nx
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver

import dimod_poset as dp
import families
from instances import synthetic
from models import SEED, generator


def decomposing(child, **options):
    return dp.DecomposeComposite(
        child, **{"num_calls": 3, "max_variables": 200, "effort": 0} | options
    )


def glass():
    return dimod.generators.ran_r(1, nx.random_regular_graph(4, 400, seed=SEED), seed=SEED)


def test_an_annealer_is_credited_with_no_further_call():
    child, reads = dimod.TrackingComposite(SimulatedAnnealingSampler()), {"num_reads": 2, "seed": 1}
    comparison = dp.compare_with_controls(decomposing(child, rules=[]), glass(), **reads)
    assert len(child.inputs) == 3
    usual = decomposing(child, rules=[]).sample(glass(), **reads)
    assert np.array_equal(comparison.sampleset.record, usual.record)
    assert comparison.verdict == "better"
    assert comparison.energies["sampler"].tolist() == [usual.first.energy]
    assert comparison.energies["incumbent"].tolist() == [usual.info["decomposition"]["start"]]
    assert len(set(comparison.energies["descent"])) > 1
    assert str(comparison).splitlines()[1].split() == ["runs", "best", "median"]


def test_a_control_in_the_childs_place_is_not_credited():
    idle = decomposing(dimod.RandomSampler(), rules=[])
    assert dp.compare_with_controls(idle, glass(), num_reads=2, seed=1).verdict == "worse"
    samplers = (decomposing(SteepestDescentSolver(), rules=[], seed=seed) for seed in range(4))
    verdicts = [dp.compare_with_controls(own, glass(), seed=1).verdict for own in samplers]
    assert verdicts.count("better") <= 1


def test_the_controls_keep_a_cqms_constraints():
    cqm, sampler = families.tour(generator(122)).cqm(), decomposing(dimod.RandomSampler())
    comparison = dp.compare_with_controls(sampler, cqm, seed=1)
    assert comparison.sampleset.first.is_feasible
    assert all(np.isfinite(own).all() for own in comparison.energies.values())


def test_a_run_without_calls():
    child = dimod.RandomSampler()
    solved = dp.compare_with_controls(decomposing(child), synthetic(40, 1))
    assert solved.verdict == "solved by presolve"
    idle = dp.compare_with_controls(decomposing(child, num_calls=0), glass())
    assert idle.verdict == "no clear difference"
    assert str(idle).startswith("The sampler was never called")
