"""How `DecomposeComposite` treats its child, its options and its keywords."""

import pickle
import time

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.preprocessing import SpinReversalTransformComposite
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system import EmbeddingComposite, LazyFixedEmbeddingComposite
from dwave.system.testing import MockDWaveSampler

import dimod_poset as dp
from simulated_qpu import SimulatedQPU

BQM = dimod.generators.ran_r(3, nx.random_regular_graph(7, 60, seed=0), seed=0)


def composite(child, **options):
    return dp.DecomposeComposite(child, **{"effort": 0, "rules": [], "num_calls": 3} | options)


def calls(sampleset):
    return sampleset.info["decomposition"]["calls"]


def mock(kind="pegasus", shape=(3,), **options):
    return MockDWaveSampler(
        topology_type=kind,
        topology_shape=list(shape),
        substitute_sampler=SimulatedAnnealingSampler(),
        substitute_kwargs={"num_sweeps": 100, "seed": 0},
        **options,
    )


class Scripted(dimod.Sampler):
    """Solves exactly, except in the second call, where it returns or raises what it is told."""

    parameters = properties = None

    def __init__(self, second):
        self.second, self.count = second, 0

    def sample(self, bqm):
        self.count += 1
        return self.second(bqm) if self.count == 2 else dimod.ExactSolver().sample(bqm)


@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(9),
        nx.empty_graph(3),
        nx.complete_graph("abcdefgh"),
        nx.grid_2d_graph(7, 7),
        nx.gnm_random_graph(80, 300, seed=0),
    ],
)
def test_any_working_graph(graph):
    child = dimod.StructureComposite(SimulatedAnnealingSampler(), [*graph], [*graph.edges])
    answer = composite(child).sample(BQM, num_sweeps=100, seed=0)
    assert answer.first.energy < answer.info["decomposition"]["start"]
    assert all(call["variables"] <= call["qubits"] <= len(graph) for call in calls(answer))


@pytest.mark.parametrize(
    ("kind", "shape"), [("chimera", (4, 4, 4)), ("pegasus", (3,)), ("zephyr", (2, 4))]
)
def test_a_qpu_gets_models_within_its_ranges(kind, shape):
    qpu = mock(kind, shape)
    child = dimod.TrackingComposite(qpu)
    answer = composite(child).sample(1000 * BQM, num_reads=2)
    ranges = qpu.properties
    for given, call in zip(child.inputs, calls(answer), strict=True):
        h, (_, _, j), _ = given["bqm"].to_numpy_vectors()
        assert qpu.valid_bqm_graph(given["bqm"])
        assert (given["num_reads"], len(h)) == (2, call["qubits"])
        assert np.abs(h).max() <= ranges["h_range"][1]
        assert ranges["extended_j_range"][0] <= j.min() < -0.5 < j.max() <= 1
        assert 0 <= call["chain_break_fraction"] < 0.5
        assert call["longest_chain"] > 1


def test_composites_that_do_not_embed_pass_the_structure_on():
    answer = composite(SpinReversalTransformComposite(mock()), max_variables=20).sample(BQM)
    assert [call["variables"] for call in calls(answer)] == [20] * 3
    assert calls(answer)[0]["qubits"] >= 20


@pytest.mark.parametrize("strength", [77, lambda bqm, embedding: 77 * (len(embedding) == len(bqm))])
def test_a_given_chain_strength_is_used_as_it_is(strength):
    child = dimod.TrackingComposite(mock())
    composite(child).sample(BQM, chain_strength=strength)
    assert "chain_strength" not in child.input
    assert min(child.input["bqm"].quadratic.values()) == -77


def test_a_clique_sampler_states_its_size(monkeypatch, tmp_path):
    from dwave.system.samplers import clique
    from minorminer import busclique

    monkeypatch.setattr(clique, "DWaveSampler", lambda **_: mock("pegasus", (2,)))
    cache = staticmethod(lambda *_: str(tmp_path))
    monkeypatch.setattr(busclique.busgraph_cache, "cache_rootdir", cache)
    child = clique.DWaveCliqueSampler()
    answer = composite(child).sample(BQM, chain_strength=5)
    assert [call["variables"] for call in calls(answer)] == [child.largest_clique_size] * 3


@pytest.mark.parametrize("embedder", [EmbeddingComposite, LazyFixedEmbeddingComposite])
def test_an_embedder_is_told_to_step_aside(embedder):
    with pytest.raises(ValueError, match="pass the QPU itself"):
        composite(embedder(mock()))


def test_an_embedder_works_with_a_size():
    with pytest.warns(UserWarning, match="pass the QPU itself"):
        sampler = composite(EmbeddingComposite(mock()), max_variables=8)
    assert calls(sampler.sample(BQM, return_embedding=True))[0]["qubits"] >= 8


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"max_variables": None}, ValueError),
        ({"max_variables": 0}, ValueError),
        ({"num_calls": -1}, ValueError),
        ({"num_calls": None}, TypeError),
        ({"time_limit": "1"}, TypeError),
        ({"time_limit": float("nan")}, ValueError),
        ({"seed": 0.5}, TypeError),
        ({"exact": True}, TypeError),
        ({"repair": False}, TypeError),
        ({"drop_fixed": True}, TypeError),
        ({"num_call": 3}, TypeError),
    ],
)
def test_a_bad_option_is_refused_by_name(options, error):
    with pytest.raises(error, match=next(iter(options))):
        composite(dimod.ExactSolver(), **{"max_variables": 4} | options)


def test_an_unknown_option_is_shown_the_composites_own():
    with pytest.raises(TypeError, match=r"max_calls .* has num_calls, .* effort") as caught:
        composite(mock(), max_calls=3)
    assert "repair" not in str(caught.value)


@pytest.mark.parametrize(
    "keywords",
    [
        {"initial_state": {0: 1}},
        {"srts": [[True]]},
        {"chain_strength": {0: 1}},
        {"chain_strength": -1},
        {"fixed_variables": {"absent": 1}},
    ],
)
def test_a_bad_keyword_is_refused_by_name_before_any_call(keywords):
    child = dimod.TrackingComposite(mock())
    with pytest.raises(ValueError, match=next(iter(keywords))):
        composite(child).sample(BQM, **keywords)
    assert not child.inputs


def test_an_option_among_the_keywords_gets_a_warning():
    with pytest.warns(UserWarning, match="num_calls"):
        composite(SimulatedAnnealingSampler(), max_variables=4).sample(BQM, num_calls=1)


def test_fixed_variables_and_initial_states_are_ours():
    child = dimod.TrackingComposite(dimod.ExactSolver())
    good = SimulatedAnnealingSampler().sample(BQM, seed=0)
    answer = composite(child, max_variables=6).sample(BQM, initial_states=good)
    assert answer.info["decomposition"]["start"] == good.first.energy
    fixed = {v: -good.first.sample[v] for v in range(10)}
    answer = composite(child, max_variables=6).sample(BQM, fixed_variables=fixed)
    assert fixed.items() <= answer.first.sample.items()
    assert all(given.keys() == {"bqm"} for given in child.inputs)


def test_a_solved_model_makes_no_call():
    sampler = dp.DecomposeComposite(Scripted(None), max_variables=2)
    for answer in sampler.sample_qubo({"aa": -3, "bb": -5, "ab": 6}), sampler.sample_ising({}, {}):
        assert answer.info["decomposition"]["stopped"] == "solved"
        assert len(answer) == 1
    assert sampler.child.count == 0


def test_a_child_that_returns_no_rows_loses_only_that_call():
    child = Scripted(lambda bqm: dimod.NullSampler().sample(bqm))
    first, second, third = calls(composite(child, max_variables=6).sample(BQM))
    assert first["energy"] == second["energy"] > third["energy"]


def interrupt(bqm):
    raise KeyboardInterrupt


@pytest.mark.parametrize(
    ("second", "error", "stopped"),
    [
        (interrupt, KeyboardInterrupt, "interrupted"),
        (lambda bqm: None, TypeError, "error"),
        (lambda bqm: dimod.SampleSet.from_samples({0: 1}, "BINARY", 0), ValueError, "error"),
    ],
)
def test_an_error_keeps_the_run_so_far(second, error, stopped):
    with pytest.raises(error) as caught:
        composite(Scripted(second), max_variables=6).sample(BQM)
    answer = caught.value.sampleset
    run = answer.info["decomposition"]
    assert (run["stopped"], len(run["calls"])) == (stopped, 1)
    assert answer.first.energy == BQM.energies(answer)[0] < run["start"]


def test_no_call_begins_after_the_time_limit(monkeypatch):
    def take_an_hour(bqm):
        later = time.perf_counter() + 3600
        monkeypatch.setattr(time, "perf_counter", lambda: later)
        return dimod.ExactSolver().sample(bqm)

    answer = composite(Scripted(take_an_hour), max_variables=4, time_limit=600).sample(BQM)
    assert (answer.info["decomposition"]["stopped"], len(calls(answer))) == ("time_limit", 2)


def test_the_progress_line_has_the_call_and_the_best_energy(capsys):
    answer = composite(dimod.ExactSolver(), max_variables=4, progress=True).sample(BQM)
    assert f"call 3 of 3, best energy {answer.first.energy:g}," in capsys.readouterr().err


def test_a_pickled_composite_repeats_the_run_and_another_seed_does_not():
    sampler = composite(SimulatedQPU(size=2))
    copy = pickle.loads(pickle.dumps(sampler))
    answer = pickle.loads(pickle.dumps(sampler.sample(BQM)))
    assert calls(copy.sample(BQM)) == calls(answer)
    assert calls(composite(SimulatedQPU(size=2), seed=1).sample(BQM)) != calls(answer)
    dimod.testing.assert_composite_api(sampler)
