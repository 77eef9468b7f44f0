"""The composite's contract with its caller and its child."""

import concurrent.futures
import json
import unittest

import dimod
import dimod.testing
import numpy as np
import pytest

import dimod_poset as dp
from instances import hard, synthetic
from models import generator, shuffled, tied_models
from oracle import all_states


@dimod.testing.load_sampler_bqm_tests(dp.LinearizeComposite(dimod.ExactSolver()))
@dimod.testing.load_sampler_bqm_tests(dp.LinearizeComposite(dimod.NullSampler()))
class TestDimodSuite(unittest.TestCase):
    def test_api(self):
        sampler = dp.LinearizeComposite(dimod.RandomSampler())
        dimod.testing.assert_sampler_api(sampler)
        dimod.testing.assert_composite_api(sampler)
        assert sampler.parameters == sampler.child.parameters | {"order": []}
        assert sampler.properties == {"child_properties": sampler.child.properties}
        assert sampler in {sampler}
        assert not isinstance(sampler, dimod.Structured)


@dimod.testing.load_sampler_bqm_tests(dp.LinearizeComposite(dimod.ExactSolver(), drop_fixed=True))
class TestDimodSuiteWithDropFixed(unittest.TestCase):
    pass


class Remote(dimod.RandomSampler):
    """Answers when told to, as a cloud solver would, and records its call."""

    def sample(self, bqm, **parameters):
        self.bqm, self.keywords = bqm, parameters
        self.future = concurrent.futures.Future()
        self.future.wait_id = lambda timeout=None: "problem-1"
        return dimod.SampleSet.from_future(self.future)


@pytest.fixture
def half_decided():
    bqm = hard(40)
    bqm.add_linear_from({"on": -1, "off": 1})
    return bqm


def test_does_not_wait_and_keeps_its_own_copy():
    child, bqm = Remote(), synthetic(6, 1)
    original = bqm.copy()
    with pytest.warns(UserWarning, match="max_rounds"):
        sampleset = dp.LinearizeComposite(child).sample(
            bqm, anything="goes", max_rounds="for the child"
        )
    assert child.keywords == {"anything": "goes", "max_rounds": "for the child"}
    assert not sampleset.done()
    assert sampleset.wait_id() == "problem-1"
    bqm.flip_variable(0)
    child.future.set_result(all_states(child.bqm))
    assert sampleset.done()
    dimod.testing.assert_sampleset_energies(sampleset, original)
    assert len(sampleset) == 64
    assert sampleset.wait_id() == "problem-1"


def test_the_childs_error_is_raised_on_every_access():
    child = Remote()
    sampleset = dp.LinearizeComposite(child).sample(synthetic(6, 1))
    child.future.set_exception(RuntimeError("solver offline"))
    for _ in range(2):
        with pytest.raises(RuntimeError, match="solver offline"):
            sampleset.resolve()


@pytest.mark.parametrize("drop_fixed", [False, True])
def test_finds_the_optimum_through_every_method(drop_fixed):
    sampler = dp.LinearizeComposite(dimod.ExactSolver(), drop_fixed=drop_fixed)
    for bqm in tied_models(60):
        minimum = all_states(bqm).first.energy
        (h, j, spin_offset), (q, binary_offset) = bqm.to_ising(), bqm.to_qubo()
        assert sampler.sample(bqm).first.energy == minimum
        assert sampler.sample_ising(h, j).first.energy + spin_offset == minimum
        assert sampler.sample_qubo(q).first.energy + binary_offset == minimum


def test_an_order_reaches_it_through_sample_qubo():
    child = Remote()
    dp.LinearizeComposite(child).sample_qubo({"ab": 1, "bc": 1}, order=[("a", "b")])
    assert (child.bqm.num_interactions, child.keywords) == (1, {})


def test_nested_composites_keep_both_reports():
    inner = dp.LinearizeComposite(dimod.ExactSolver())
    sampleset = dp.LinearizeComposite(inner, rules=["order"], max_rounds=1).sample(synthetic(9, 1))
    report = json.loads(json.dumps(sampleset.to_serializable()))["info"]["linearization"]
    assert report["couplings"]["before"] == 36
    assert report["child"]["couplings"]["before"] == report["couplings"]["after"] < 36


def test_the_child_is_not_called_when_nothing_is_left():
    child, bqm = Remote(), synthetic(8, 2)
    sampleset = dp.LinearizeComposite(child, drop_fixed=True).sample(bqm, num_reads=5)
    assert not hasattr(child, "bqm")
    assert sampleset.record.energy.tolist() == [all_states(bqm).first.energy]
    assert sampleset.info["linearization"]["variables"]["after"] == 0


def test_each_initial_state_has_its_row_when_nothing_is_left():
    child, bqm = Remote(), synthetic(8, 2)
    starts = dimod.RandomSampler().sample(bqm, num_reads=3, seed=0)
    sampler = dp.LinearizeComposite(child, drop_fixed=True)
    for given, count in (starts, 3), (iter(starts.samples()), 3), ([], 1), (None, 1), ("?", 1):
        energies = sampler.sample(bqm, initial_states=given).record.energy
        assert energies.tolist() == [all_states(bqm).first.energy] * count
    assert not hasattr(child, "bqm")


@pytest.mark.parametrize("keyword", ["initial_states", "initial_state", "initial_sample"])
def test_initial_states_lose_the_dropped_variables(half_decided, keyword):
    child = Remote()
    state = {v: k % 2 for k, v in enumerate(half_decided.variables)}
    as_array = np.array([list(state.values())]), list(state)
    as_sampleset = dimod.SampleSet.from_samples_bqm(state, half_decided)
    for given in state, [state], as_array, as_sampleset:
        sampler = dp.LinearizeComposite(child, drop_fixed=True, effort=0)
        sampler.sample(half_decided, **{keyword: given})
        (row,), labels = dimod.as_samples(child.keywords[keyword])
        assert dict(zip(labels, row, strict=True)) == {v: state[v] for v in range(40)}
        assert len(state) == len(as_sampleset.variables) == 42


def test_srts_are_refused_with_drop_fixed(half_decided):
    with pytest.raises(ValueError, match=r"srts.*drop_fixed"):
        dp.LinearizeComposite(Remote(), drop_fixed=True).sample(half_decided, srts=np.ones((1, 42)))


def test_integer_labels_reach_the_child_in_order_and_srts_follow_them():
    child, bqm = Remote(), shuffled(hard(40), generator())
    srts = np.array([[v < 5 for v in bqm.variables]])
    dp.LinearizeComposite(child, effort=0).sample(bqm, srts=srts)
    assert list(child.bqm.variables) == list(range(40))
    assert child.bqm == bqm
    assert child.keywords["srts"].tolist() == [[v < 5 for v in range(40)]]


@pytest.mark.parametrize(
    ("clamps", "error", "message"),
    [
        ({"x": 1}, ValueError, "names 'x'"),
        ({0: -1}, ValueError, "sets 0 to -1"),
        (5, TypeError, "map"),
    ],
)
def test_bad_fixed_variables(clamps, error, message):
    with pytest.raises(error, match=f"fixed_variables.*{message}"):
        dp.LinearizeComposite(Remote()).sample(synthetic(3, 1), fixed_variables=clamps)
