"""`compare_with_controls` around `LinearizeComposite`."""

import pickle

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver

import dimod_poset as dp
import families
from instances import synthetic
from models import SEED, generator

NAMES = ["sampler", "as read", "random", "descent", "greedy", "annealing", "incumbent"]


def glass():
    return dimod.generators.ran_r(1, 150, seed=SEED)


def compare(child, model, options=None, **parameters):
    sampler = dp.LinearizeComposite(child, **(options or {}))
    return dp.compare_with_controls(sampler, model, **parameters)


def test_the_child_is_called_once_and_the_samples_are_the_usual_ones():
    child, reads = (
        dimod.TrackingComposite(SimulatedAnnealingSampler()),
        {"num_reads": 12, "seed": 1},
    )
    comparison = compare(child, glass(), **reads)
    assert len(child.inputs) == 1
    usual = dp.LinearizeComposite(child).sample(glass(), **reads)
    assert np.array_equal(comparison.sampleset.record, usual.record)
    assert list(comparison.energies) == NAMES
    assert comparison.energies["sampler"].tolist() == comparison.sampleset.record.energy.tolist()
    assert (comparison.energies["descent"] < comparison.energies["random"]).all()
    assert comparison.verdict == "better"
    assert str(pickle.loads(pickle.dumps(comparison))) == str(comparison)


def test_a_control_in_the_childs_place_is_not_credited():
    assert compare(dimod.RandomSampler(), glass(), num_reads=20, seed=1).verdict == "worse"
    verdicts = [
        compare(SteepestDescentSolver(), glass(), {"effort": 0}, num_reads=10, seed=seed).verdict
        for seed in range(10)
    ]
    assert verdicts.count("better") <= 2


def test_a_row_counts_as_often_as_it_occurred():
    class Repeating(SimulatedAnnealingSampler):
        def sample(self, bqm):
            sampleset = super().sample(bqm, num_reads=2, seed=0)
            sampleset.record.num_occurrences[:] = [7, 3]
            return sampleset

    comparison = compare(Repeating(), glass(), {"add_incumbent": True})
    first, second, _ = comparison.sampleset.record.energy
    assert comparison.energies["sampler"].tolist() == [first] * 7 + [second] * 3
    assert len(comparison.energies["random"]) == 10


def test_the_table_says_what_repair_and_the_incumbent_did():
    cqm, options = families.tour(generator(121), 2).cqm(), {"exact": False, "effort": 0.25}
    comparison = compare(dimod.RandomSampler(), cqm, options, num_reads=10, seed=1)
    assert np.isinf(comparison.energies["as read"]).all()
    assert np.isfinite(comparison.energies["sampler"]).all()
    lines = str(comparison).splitlines()
    assert lines[1].split() == ["reads", "best", "median", "feasible"]
    assert lines[3].split() == ["as", "read", "10", "infeasible", "infeasible", "0%"]
    assert lines[-2:] == [
        "No read was feasible before repair.",
        "The incumbent, which was found without the sampler, beats its best.",
    ]
    assert "(p &lt;= " in comparison._repr_html_()


@pytest.mark.parametrize("drop_fixed", [False, True])
@pytest.mark.parametrize("bqm", [synthetic(40, 1), dimod.BQM("SPIN")], ids=["easy", "empty"])
def test_a_solved_model_credits_nobody(bqm, drop_fixed):
    comparison = compare(dimod.RandomSampler(), bqm, {"drop_fixed": drop_fixed})
    assert comparison.verdict == "solved by presolve"
    assert str(comparison).startswith("Presolve solved")


def test_a_child_that_returns_nothing():
    comparison = compare(dimod.NullSampler(), glass())
    assert comparison.verdict == "no clear difference"
    assert str(comparison).startswith("With 0 reads")


def test_bad_arguments_are_named():
    with pytest.raises(TypeError, match="LinearizeComposite or a DecomposeComposite"):
        dp.compare_with_controls(dimod.RandomSampler(), glass())
    with pytest.raises(TypeError, match="BinaryQuadraticModel"):
        compare(dimod.RandomSampler(), {"aa": 1})
    with pytest.warns(UserWarning, match="exact="):
        compare(SimulatedAnnealingSampler(), glass(), exact=False)
