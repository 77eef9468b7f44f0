"""find_embedding as a stand-in for minorminer's: arguments, failures and surroundings."""

import copy
import inspect
import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import dwave.graphs
import minorminer
import networkx as nx
import pytest
from dwave.embedding import verify_embedding

from dimod_poset.embedding import _miner, find_embedding
from dimod_poset.embedding._process import call_until

CHIMERA = dwave.graphs.chimera_graph(3)
KING = nx.strong_product(nx.path_graph(7), nx.path_graph(7))
K6 = nx.complete_graph(6)
on_both_targets = pytest.mark.parametrize("target", [CHIMERA, KING], ids=["chimera", "king"])


@pytest.fixture
def watched(monkeypatch):
    """Run minorminer in a child process, as for a large problem."""
    monkeypatch.setattr(_miner, "_HARMLESS_OVERRUN", 0)


def test_the_signature_is_minorminers():
    def defaults(function):
        signature = inspect.signature(function, follow_wrapped=False)
        return [(name, parameter.default) for name, parameter in signature.parameters.items()]

    assert defaults(find_embedding) == defaults(minorminer.find_embedding)


@pytest.mark.parametrize(
    ("target", "options"),
    [
        (KING, {}),
        (KING, {"tries": 2, "max_fill": 4, "max_beta": 8, "inner_rounds": 50}),
        (KING, {"return_overlap": True, "chainlength_patience": 1, "max_no_improvement": 3}),
        (CHIMERA, {"fixed_chains": {0: [0, 4]}}),
        (CHIMERA, {"initial_chains": {0: [0], 1: [4], 2: []}}),
        (CHIMERA, {"restrict_chains": {0: range(24)}}),
        (CHIMERA, {"suspend_chains": {0: [[0], [40, 41]]}}),
    ],
)
def test_other_targets_and_given_chains_are_left_to_minorminer(target, options):
    expected = minorminer.find_embedding(K6, target, random_seed=3, **options)
    assert expected
    assert find_embedding(K6, target, random_seed=3, **options) == expected


@on_both_targets
def test_labels_that_cannot_be_sorted(target):
    labels = [None, "a", 1, (2, "b"), frozenset({3}), 2.5]
    edges = [(labels[u], labels[v]) for u, v in K6.edges]
    embedding = find_embedding(iter(edges), iter(target.edges), random_seed=1)
    assert set(embedding) == set(labels)
    verify_embedding({k: embedding[v] for k, v in enumerate(labels)}, K6, target)


@on_both_targets
@pytest.mark.parametrize("couplings", [[], [(0, 1), (1, 2), (2, 0)]], ids=["decided", "mixed"])
def test_lone_variables_take_one_qubit(target, couplings):
    source = nx.empty_graph(20)
    source.add_edges_from(couplings)
    for given in source, couplings + [(v, v) for v in source]:
        embedding = find_embedding(given, target, random_seed=1)
        verify_embedding(embedding, source, target)
        assert all(len(embedding[v]) == 1 for v in range(3, 20))


def test_an_empty_source():
    assert find_embedding([], CHIMERA) == find_embedding(nx.Graph(), []) == {}


@on_both_targets
@pytest.mark.parametrize("source", [nx.complete_graph(20), nx.empty_graph(80)])
def test_failure_is_reported_as_by_minorminer(source, target):
    options = {"random_seed": 1, "tries": 1, "max_no_improvement": 2}
    assert find_embedding(source, target, **options) == {}
    chains, valid = find_embedding(source, target, return_overlap=True, **options)
    assert (set(chains), valid) == (set(source), 0)


def test_success_with_return_overlap():
    embedding, valid = find_embedding(K6, CHIMERA, random_seed=1, return_overlap=True)
    assert valid == 1
    verify_embedding(embedding, K6, CHIMERA)


def test_inputs_are_not_changed():
    inputs = {"S": K6.copy(), "T": CHIMERA.copy(), "fixed_chains": {}, "initial_chains": {}}
    for chains in {}, {"fixed_chains": {0: [0]}, "initial_chains": {0: [1], 1: [0, 4]}}:
        inputs.update(chains)
        before = copy.deepcopy(inputs)
        find_embedding(**inputs, random_seed=1)
        assert all(nx.utils.graphs_equal(inputs[name], before[name]) for name in "ST")
        assert all(inputs[name] == before[name] for name in chains)


def test_initial_chains_give_way_to_fixed_ones():
    embedding = find_embedding(
        K6, CHIMERA, random_seed=1, fixed_chains={0: [0, 4]}, initial_chains={0: [9], 1: [0, 5]}
    )
    verify_embedding(embedding, K6, CHIMERA)
    assert set(embedding[0]) == {0, 4}


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"S": None}, TypeError, "source graph must be a NetworkX graph"),
        ({"T": [1, 2]}, TypeError, "edge of the target graph"),
        ({"S": [(1, 2, 3)]}, ValueError, "edge of the source graph"),
        ({"S": [([], 1)]}, TypeError, "hashable"),
        ({"T": []}, ValueError, "empty target"),
        ({"timeout": -1}, ValueError, "timeout"),
        ({"timeout": float("nan")}, ValueError, "timeout"),
        ({"timeout": "soon"}, ValueError, "timeout"),
        ({"random_seed": -1}, ValueError, "random_seed"),
        ({"random_seed": [1]}, TypeError, "random_seed"),
        ({"S": [(0, 0)], "tries": "many"}, ValueError, "many"),
        ({"patience": 1}, TypeError, "patience"),
        ({"fixed_chains": [[0]]}, ValueError, "fixed_chains must map"),
        ({"suspend_chains": {0: [1]}}, ValueError, "suspend_chains has 1"),
        ({"initial_chains": {"x": [0]}}, RuntimeError, "'x', which is not in the source"),
        ({"restrict_chains": {0: [999]}}, RuntimeError, "999, which is not in the target"),
        ({"fixed_chains": {0: [7], 1: [7]}}, ValueError, "qubit 7 to both 0 and 1"),
        ({"fixed_chains": {0: list(CHIMERA)}}, ValueError, "one qubit free"),
    ],
)
def test_bad_input_names_its_cause(arguments, error, message):
    with pytest.raises(error, match=message):
        find_embedding(**{"S": K6, "T": CHIMERA, **arguments})


@pytest.mark.parametrize("timeout", [None, float("inf")])
def test_unlimited_timeouts(timeout):
    verify_embedding(find_embedding(K6, KING, timeout=timeout, random_seed=1), K6, KING)


@on_both_targets
def test_the_timeout_ends_an_endless_search(target):
    assert find_embedding(nx.complete_graph(20), target, tries=10**9, timeout=0.3) == {}


def test_a_child_process_is_stopped_at_the_deadline():
    assert call_until(time.monotonic() + 0.2, "time", "sleep", 10**6) is None


def test_a_child_process_reports_its_errors():
    deadline = time.monotonic() + 600
    with pytest.raises(ValueError, match="invalid literal"):
        call_until(deadline, "builtins", "int", "x")
    with pytest.raises(ChildProcessError, match="status 3"):
        call_until(deadline, "os", "_exit", 3)


@pytest.mark.usefixtures("watched")
def test_a_watched_search_is_repeatable_from_any_thread():
    with ThreadPoolExecutor(1) as executor:
        embedding = executor.submit(find_embedding, K6, KING, random_seed=1).result()
    verify_embedding(embedding, K6, KING)
    assert find_embedding(K6, KING, random_seed=1) == embedding


@pytest.mark.usefixtures("watched")
def test_a_watched_search_keeps_fixed_chains():
    options = {"random_seed": 1, "fixed_chains": {0: [0, 4]}, "suspend_chains": {1: [[40]]}}
    expected = minorminer.find_embedding(K6, CHIMERA, **options)
    assert find_embedding(K6, CHIMERA, **options) == expected


def embed_in_a_worker():
    _miner._HARMLESS_OVERRUN = 0
    return find_embedding(K6, KING, random_seed=1, chainlength_patience=0)


def test_in_a_daemonic_worker():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        verify_embedding(pool.apply(embed_in_a_worker), K6, KING)


SCRIPT = """
import dwave.graphs, networkx
from minorminer import busclique
from dimod_poset.embedding import _miner, find_embedding

# Every use of the disk cache starts by asking where it is.
busclique.busgraph_cache.cache_rootdir = None
_miner._HARMLESS_OVERRUN = 0
source, target = networkx.complete_graph(10), dwave.graphs.pegasus_graph(3)
print(len(find_embedding(source, target, random_seed=1, chainlength_patience=0)))
"""


def test_a_script_without_a_main_guard_runs_once_and_writes_nothing(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path)
    output = subprocess.check_output(
        [sys.executable, script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}, text=True
    )
    assert output == "10\n"
    assert list(tmp_path.iterdir()) == [script]


@pytest.mark.parametrize(("leaves", "is_watched"), [(10, False), (100, True)])
def test_a_hubs_chain_is_shortened_where_that_can_be_stopped(monkeypatch, leaves, is_watched):
    stoppable, find = [], minorminer.find_embedding

    def here(source, target, **options):
        assert not (is_watched and len(source) and options["chainlength_patience"])
        return find(source, target, **options)

    monkeypatch.setattr(minorminer, "find_embedding", here)
    monkeypatch.setattr(_miner, "call_until", lambda *call, **options: stoppable.append(call))
    source, target = nx.star_graph(leaves), dwave.graphs.pegasus_graph(6)
    verify_embedding(find_embedding(source, target, random_seed=1), source, target)
    assert bool(stoppable) == is_watched


@pytest.mark.parametrize("source", [nx.complete_graph(7), nx.empty_graph(9)], ids=str)
def test_a_source_that_outnumbers_the_target_is_not_searched_for(source, monkeypatch):
    monkeypatch.setattr("dimod_poset.embedding._find.Miner", None)
    assert find_embedding(source, nx.complete_bipartite_graph(4, 4)) == {}
