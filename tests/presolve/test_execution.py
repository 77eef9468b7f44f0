"""Threads, instruction sets, processes and interruption."""

import concurrent.futures
import multiprocessing
import pickle
import signal
import subprocess
import sys

import dimod
import pytest

import dimod_poset as dp
from dimod_poset import _core
from dimod_poset._arguments import count_threads
from dimod_poset.presolve._result import sparse_model
from instances import hard, knapsack, sparse, synthetic
from oracle import all_states


def half_flipped(bqm):
    for v in range(0, bqm.num_variables, 2):
        bqm.flip_variable(v)
    return bqm


MODELS = {
    "integer": lambda: synthetic(600, 0.3),
    "real": lambda: synthetic(600, 0.3, real=True),
    "signed": lambda: half_flipped(synthetic(600, 0.3)),
    "signed_real": lambda: half_flipped(synthetic(600, 0.3, real=True)),
    "sparse": lambda: sparse("random", 50_000),
    "knapsack": lambda: knapsack(600, 2).bqm(0.01),
}


def outcome(bqm, num_threads=None):
    result = dp.linearize(bqm, max_rounds=3, num_threads=num_threads)
    linear, couplings, offset = result.bqm.to_numpy_vectors(sort_labels=False)
    arrays = (
        linear,
        *couplings,
        offset,
        sparse_model(result).relations,
        dp.find_order(bqm, num_threads=num_threads)._pairs,
    )
    return [array.tobytes() for array in arrays], result.report | {"seconds": 0}


@pytest.fixture
def instruction_sets():
    names = _core.instruction_sets()
    yield names
    _core.use_instruction_set(names[-1])


@pytest.mark.parametrize("name", MODELS)
def test_every_instruction_set_and_thread_count_gives_the_same_result(name, instruction_sets):
    bqm = MODELS[name]()
    expected = outcome(bqm, 1)
    assert 0 < expected[1]["couplings"]["after"] < bqm.num_interactions
    for instruction_set in instruction_sets:
        _core.use_instruction_set(instruction_set)
        assert all(outcome(bqm, num_threads) == expected for num_threads in (1, 2, 7))


@pytest.mark.parametrize("kind", ["bqm", "cqm"])
def test_restore_keeps_to_num_threads(kind, monkeypatch):
    threads = {}

    def watch(owner, name):
        function = getattr(owner, name)

        def watched(*arguments):
            threads[name] = max(arguments[-1], threads.get(name, 0))
            return function(*arguments)

        monkeypatch.setattr(owner, name, watched)

    watch(_core.Postsolve, "undo")
    watch(_core.RowModel, "repair")
    count = count_threads() + 1
    options = {"rules": ["eliminate"], "effort": 0, "repair": True, "num_threads": count}
    cqm = knapsack(6, tightness=0.5).cqm()
    cqm.add_variables("BINARY", "abc")
    cqm.objective.add_quadratic_from([("a", "b", 1), ("b", "c", -1)])  # a path to eliminate
    if kind == "bqm":
        result = dp.linearize(dimod.cqm_to_bqm(cqm)[0], **options)
    else:
        result = dp.linearize_cqm(cqm, **options)
    result.restore(dimod.RandomSampler().sample(result.bqm, num_reads=2, seed=0))
    assert threads == {"undo": count, "repair": count}


def test_calls_from_several_threads_at_once():
    bqm = MODELS["integer"]()
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        assert list(pool.map(outcome, [bqm] * 3)) == [outcome(bqm)] * 3


@pytest.mark.skipif(sys.platform != "linux", reason="forking is safe only on Linux")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_forked_child_can_use_threads_after_its_parent_did():
    bqm = MODELS["integer"]()
    expected = outcome(bqm, 2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(outcome, (bqm, 2)).get(timeout=120) == expected


@pytest.mark.skipif(sys.platform == "win32", reason="needs interval timers")
def test_a_signal_interrupts_the_kernel():
    # Testing all these pairs takes minutes, so only an interrupt from inside ends the call soon.
    bqm = hard(20)
    bqm.resize(20_000)
    bqm.add_quadratic_from((v, v - 1, 1) for v in range(1, 20_000))
    finished = []

    def interrupt(*_):
        raise KeyboardInterrupt

    def watch(frame, event, argument):
        if event == "c_call" and argument is _core.order:
            signal.setitimer(signal.ITIMER_REAL, 0.05)
        elif event == "c_return" and argument is _core.order:
            finished.append(True)

    previous = signal.signal(signal.SIGALRM, interrupt)
    sys.setprofile(watch)
    try:
        with pytest.raises(KeyboardInterrupt) as raised:
            dp.find_order(bqm, all_pairs=True, num_threads=2)
    finally:
        sys.setprofile(None)
        signal.signal(signal.SIGALRM, previous)
    assert not finished
    assert raised.traceback[-2].name == "find_order"


def round_trip(value):
    return pickle.loads(pickle.dumps(value))


def test_composite_order_and_result_pickle():
    bqm = synthetic(8, 0.3).relabel_variables({0: ("a", 1)})
    sampler = dp.LinearizeComposite(dimod.ExactSolver(), rules=["order"])
    report = round_trip(round_trip(sampler).sample(bqm)).info["linearization"]
    assert list(report["rules"]) == ["order"]
    order = dp.find_order(bqm)
    assert round_trip(order) == order

    cqm = knapsack(5).cqm()
    cqm.relabel_variables({0: frozenset({1}), 1: 0})
    for result in dp.linearize(bqm), dp.linearize_cqm(cqm, drop_fixed=True):
        copy, states = round_trip(result), all_states(result.bqm)
        assert (copy.bqm, copy.fixed, copy.relations) == (
            result.bqm,
            result.fixed,
            result.relations,
        )
        assert copy.restore(states) == result.restore(states)


def test_importing_the_package_loads_no_leaf():
    leaves = {"amplify", "matplotlib", "minorminer", "dwave.system", "dimod_poset.embedding"}
    script = f"import sys, dimod_poset; print(sorted({leaves} & sys.modules.keys()))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"
