"""The way back from merged and eliminated variables, through every door."""

import copy
import pickle

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.preprocessing import FixVariablesComposite
from dwave.samplers import SteepestDescentSolver, TreeDecompositionSolver

import dimod_poset as dp
from dimod_poset import _core
from graph_models import from_edges, graph_model
from models import generator, small_cqms
from oracle import all_states

OPTIONS = {"rules": ["merge", "eliminate"], "effort": 0}


@pytest.fixture(params=["SPIN", "BINARY"])
def bqm(request):
    """Without effort, about half of it is left."""
    rng, graph = generator(50), nx.random_regular_graph(3, 40, 0)
    edges = [(("v", u), ("v", v), rng.choice([-1, 1])) for u, v in graph.edges]
    return from_edges(edges).change_vartype(request.param)


def minimum(bqm):
    return TreeDecompositionSolver().sample(bqm).first.energy


def random_reads(bqm, count=20):
    return dimod.RandomSampler().sample(bqm, num_reads=count, seed=0)


def test_replaced_variables_stay_uncoupled_and_are_overwritten(bqm):
    whole, kernel = (dp.linearize(bqm, drop_fixed=drop, **OPTIONS) for drop in (False, True))
    replaced = set(bqm.variables) - set(kernel.bqm.variables) - set(whole.fixed)
    assert len(replaced) > 10
    assert whole.report["variables"]["after"] == kernel.bqm.num_variables > 10
    assert list(whole.bqm.variables) == list(bqm.variables)
    assert not any(whole.bqm.degree(v) for v in replaced)
    reads = random_reads(whole.bqm)
    restored, kept = whole.restore(reads), dimod.keep_variables(reads, kernel.bqm.variables)
    assert restored == kernel.restore(kept)
    assert np.array_equal(restored.record.energy, kernel.bqm.energies(kept))
    assert np.array_equal(kernel.bqm.energies(restored), kernel.bqm.energies(kept))


@pytest.mark.parametrize("count", [0, 1, 5000])
def test_any_number_of_rows_in_either_vartype(bqm, count):
    result = dp.linearize(bqm, drop_fixed=True, **OPTIONS)
    reads = random_reads(result.bqm, max(count, 1)).truncate(count)
    for vartype in "SPIN", "BINARY":
        restored = result.restore(reads.change_vartype(vartype, inplace=False))
        assert np.array_equal(restored.record.energy, reads.record.energy)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_copies_restore_alike(bqm, clone):
    result = dp.linearize(bqm, **OPTIONS)
    reads = random_reads(result.bqm)
    assert clone(result).restore(reads) == result.restore(reads)


@pytest.mark.parametrize("drop_fixed", [False, True])
def test_the_composite_returns_a_ground_state(bqm, drop_fixed):
    sampler = dp.LinearizeComposite(TreeDecompositionSolver(), drop_fixed=drop_fixed, **OPTIONS)
    best = sampler.sample(bqm).first
    assert best.energy == bqm.energy(best.sample) == minimum(bqm)


@pytest.mark.parametrize("drop_fixed", [False, True])
def test_a_descent_from_a_start_state_ends_no_higher(bqm, drop_fixed):
    sampler = dp.LinearizeComposite(
        SteepestDescentSolver(), rules=["eliminate"], effort=0, drop_fixed=drop_fixed
    )
    starts = SteepestDescentSolver().sample(bqm, num_reads=10, seed=0)
    ends = sampler.sample(bqm, initial_states=starts)
    assert ends.info["linearization"]["variables"]["after"] < 30
    assert (ends.record.energy <= starts.record.energy).all()


@pytest.mark.parametrize("drop_fixed", [False, True])
def test_clamped_variables_keep_their_values(drop_fixed):
    rng, child = generator(51), FixVariablesComposite(dimod.ExactSolver())
    for k in range(40):
        bqm = graph_model(rng, 9)
        clamps = {v: int(rng.choice(sorted(bqm.vartype.value))) for v in (2, 5)}
        options = OPTIONS | {"effort": k % 2, "drop_fixed": drop_fixed}
        reads = dp.LinearizeComposite(child, **options).sample(bqm, fixed_variables=clamps)
        assert all(sample[v] == clamps[v] for sample in reads.samples() for v in clamps)
        bqm.fix_variables(clamps)
        assert reads.first.energy == all_states(bqm).first.energy


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_constrained_models():
    replaced = 0
    for k, cqm in enumerate(small_cqms(60, convertible=True)):
        whole = dp.linearize_cqm(cqm, rules=[]).bqm
        if whole.num_variables > 14:
            continue
        result = dp.linearize_cqm(cqm, drop_fixed=True, **OPTIONS | {"effort": k % 2})
        result = pickle.loads(pickle.dumps(result))
        states = all_states(result.bqm).lowest()
        assert states.first.energy == all_states(whole).first.energy
        best = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
        record = result.restore(states).record
        if len(best):
            assert record.is_feasible.all()
            assert (record.energy == best.first.energy).all()
        replaced += whole.num_variables - result.bqm.num_variables - len(result.fixed)
    assert replaced > 30


def unpickled(records):
    stack = _core.Postsolve.__new__(_core.Postsolve)
    stack.__setstate__(records)
    return stack


def test_records_are_undone_last_first():
    negation, both = ("table", (0, 0b01, [1])), ("table", (1, 0b1000, [2, 3]))
    bits = np.array([[0, 0, 1, 0], [0, 0, 1, 1]], np.int8)
    pickle.loads(pickle.dumps(unpickled([negation, both]))).undo(bits, 1)
    assert bits.tolist() == [[1, 0, 1, 0], [0, 1, 1, 1]]


@pytest.mark.parametrize(
    "fields", [(-1, 1, []), (3, 1, []), (0, 1, [3]), (0, 1, [-1]), (0, 1, [1, 1, 1, 1])], ids=str
)
def test_a_damaged_stack_is_refused(fields):
    with pytest.raises(ValueError, match=r"damaged|another model|too many"):
        unpickled([("table", fields)]).undo(np.zeros((1, 3), np.int8), 1)
