"""Chain strengths that are measured, by themselves and as the composite's default."""

import pickle
from functools import cache

import dimod
import dwave.graphs
import networkx as nx
import numpy as np
import pytest
from dwave.embedding import EmbeddedStructure, unembed_sampleset
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.embedding.exceptions import MissingChainError, MissingEdgeError
from dwave.preprocessing import ScaleComposite
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentComposite
from dwave.system import (
    AutoEmbeddingComposite,
    DWaveCliqueSampler,
    EmbeddingComposite,
    FixedEmbeddingComposite,
    ParallelEmbeddingComposite,
)
from dwave.system.testing import MockDWaveSampler
from minorminer import busclique

import dimod_poset as dp
from dimod_poset.composite._chain_strength import adapt_chain_strength
from dimod_poset.embedding import measured_chain_strength
from dimod_poset.embedding._chain_trial import ChainTrial, _embed
from dimod_poset.presolve._result import sparse_model

pytestmark = pytest.mark.filterwarnings("ignore:.*not mocked in MockDWaveSampler")

PEGASUS = dwave.graphs.pegasus_graph(4)
SIZE = 30


@cache
def clique(size=SIZE):
    chains = busclique.find_clique_embedding(size, PEGASUS, use_cache=False)
    return EmbeddedStructure(PEGASUS.edges, chains)


def glass(size=SIZE):
    """Its chains hold at Ocean's default."""
    return dimod.generators.ran_r(1, size, seed=0)


def antiferromagnet():
    """Its couplings all pull the same way, so its chains break at Ocean's default."""
    return dimod.BQM({}, dict.fromkeys(nx.complete_graph(SIZE).edges, 1), 0, "SPIN")


def mock_qpu():
    return MockDWaveSampler(
        topology_type="pegasus",
        topology_shape=[4],
        substitute_sampler=SimulatedAnnealingSampler(),
        substitute_kwargs={"seed": 0},
        exact_solver_cutoff=0,
    )


def broken(sampleset):
    record = sampleset.record
    return np.average(record.chain_break_fraction, weights=record.num_occurrences)


def strength_used(sampler, bqm, **keywords):
    sampleset = sampler.sample(bqm, return_embedding=True, **keywords)
    return sampleset.info["embedding_context"]["chain_strength"]


def test_chains_hold_where_oceans_default_breaks_them():
    sampler, bqm = FixedEmbeddingComposite(mock_qpu(), clique()), antiferromagnet()
    assert broken(sampler.sample(bqm, num_reads=20)) > 0.3
    assert broken(sampler.sample(bqm, num_reads=20, chain_strength=measured_chain_strength)) < 0.1


def test_chains_that_hold_easily_get_less_than_oceans_default():
    strengths = measured_chain_strength(glass(), clique())
    assert max(strengths.values()) < uniform_torque_compensation(glass())


def test_a_chain_is_as_strong_as_its_load_down_to_a_third_of_the_strongest():
    bqm = dimod.BQM({}, {(0, 1): 12, (2, 3): -6, (4, 5): 0.01}, 0, "SPIN")
    strengths = measured_chain_strength(bqm, clique())
    assert [strengths[v] / strengths[0] for v in (2, 4)] == pytest.approx([1 / 2, 1 / 3])


def test_long_chains_may_break_a_little_for_lower_energies():
    chimera, bqm = dwave.graphs.chimera_graph(15), glass(60)
    chains = busclique.find_clique_embedding(60, chimera, use_cache=False)
    embedding = EmbeddedStructure(chimera.edges, chains)
    trial, strengths = ChainTrial(bqm, embedding), measured_chain_strength(bqm, embedding)
    assert 0.04 < trial.run(np.array([strengths[v] for v in trial.variables])).broken < 0.1


def test_it_repeats_its_result_and_changes_nothing():
    bqm, embedding = glass(), EmbeddedStructure(PEGASUS.edges, dict(clique()))
    state = pickle.dumps(np.random.get_state())  # noqa: NPY002
    first = measured_chain_strength(bqm, embedding)
    assert pickle.loads(pickle.dumps(measured_chain_strength))(bqm, embedding) == first
    assert bqm == glass()
    assert embedding.chain_strength is None
    assert pickle.dumps(np.random.get_state()) == state  # noqa: NPY002


@pytest.mark.parametrize("factor", [2.0**-600, 8.0, 2.0**600])
def test_it_scales_with_the_model(factor):
    expected = {v: factor * s for v, s in measured_chain_strength(glass(), clique()).items()}
    assert measured_chain_strength(glass() * factor, clique()) == pytest.approx(expected, abs=0)


@pytest.mark.parametrize("kind", ["float32", "object", "view", "labels"])
def test_storage_and_labels_do_not_matter(kind):
    bqm, embedding, names = glass(), clique(), {v: v for v in range(SIZE)}
    expected = measured_chain_strength(bqm, embedding)
    if kind == "labels":
        names = {v: [str(v), (v, "x"), frozenset([v])][v % 3] for v in range(SIZE)}
        bqm.relabel_variables(names)
        embedding = EmbeddedStructure(PEGASUS.edges, {names[v]: embedding[v] for v in names})
    elif kind == "view":
        bqm = bqm.change_vartype("BINARY").spin
    else:
        bqm = dimod.BQM(bqm, dtype=kind)
    assert measured_chain_strength(bqm, embedding) == {names[v]: expected[v] for v in names}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_the_trial_embeds_as_ocean_does(vartype):
    bqm, embedding = dimod.generators.uniform(SIZE, vartype, low=-1, seed=0), clique().copy()
    oceans = embedding.embed_bqm(bqm, chain_strength=0.0).change_vartype("SPIN")
    ours = _embed(bqm, list(bqm.variables), embedding)
    ours.relabel_variables(dict(enumerate(q for v in bqm.variables for q in embedding[v])))
    ours.offset = oceans.offset
    dimod.testing.assert_bqm_almost_equal(ours, oceans)


def test_a_binary_model_gets_strengths_between_spins():
    bqm = dimod.BQM({0: -4, 1: -4}, {(0, 1): 8}, 0, "BINARY")
    assert all(0.5 < s < 8 for s in measured_chain_strength(bqm, clique()).values())
    sampler = FixedEmbeddingComposite(mock_qpu(), clique())
    in_spins, in_bits = (
        strength_used(sampler, model, chain_strength=measured_chain_strength)
        for model in (glass(), glass().change_vartype("BINARY"))
    )
    assert in_bits == in_spins


def test_uncoupled_variables_change_nothing_and_get_a_strength():
    core, padded = glass(20), glass(20)
    padded.add_linear_from((v, 1000) for v in range(20, SIZE))
    padded.add_quadratic(0, 20, 0)
    alone, beside = (measured_chain_strength(bqm, clique()) for bqm in (core, padded))
    assert beside == alone | dict.fromkeys(range(20, SIZE), min(alone.values()))


def test_chains_of_one_qubit_beside_longer_ones():
    bqm = dimod.BQM({}, {"ab": 1, "bc": 1, "ca": 1}, 0, "SPIN")
    embedding = EmbeddedStructure(nx.cycle_graph(4).edges, {"a": [0], "b": [1], "c": [2, 3]})
    strengths = measured_chain_strength(bqm, embedding)
    ground = dimod.ExactSolver().sample(embedding.embed_bqm(bqm, strengths)).lowest()
    assert all(row[2] == row[3] for row in ground.samples())


@pytest.mark.parametrize(
    ("bqm", "embedding"),
    [
        (glass(), None),
        (glass(), dict(clique())),
        (glass(2), EmbeddedStructure([(0, 1)], {0: [0], 1: [1]})),
        (dimod.BQM("SPIN"), EmbeddedStructure([], {})),
        (dimod.BQM("BINARY"), clique()),
        (dimod.BQM({0: 3, 1: -2}, {}, 0, "SPIN"), clique()),
    ],
    ids=["none", "no couplers", "single qubits", "empty", "empty with chains", "linear"],
)
def test_with_nothing_to_measure_it_is_oceans_default(bqm, embedding):
    assert measured_chain_strength(bqm, embedding) == uniform_torque_compensation(bqm)


def test_couplings_of_zero_leave_the_chains_a_strength():
    assert measured_chain_strength(dimod.BQM({}, {(0, 1): 0}, 0, "SPIN"), clique()) == 1


@pytest.mark.parametrize(
    ("bqm", "embedding", "error", "words"),
    [
        ({(0, 1): 1}, clique(), TypeError, "bqm must be"),
        (glass(), [[0, 1]], TypeError, "embedding must map"),
        (dimod.BQM({0: np.nan}, {(0, 1): 1}, 0, "SPIN"), clique(), ValueError, "NaN"),
        (dimod.BQM({}, {(0, 1): np.inf}, 0, "SPIN"), clique(), ValueError, "infinite"),
        (glass(SIZE + 1), clique(), MissingChainError, str(SIZE)),
        (
            glass(2),
            EmbeddedStructure([(0, 1)], {0: [0, 1], 1: [2]}),
            MissingEdgeError,
            "source edge",
        ),
    ],
)
def test_bad_input(bqm, embedding, error, words):
    with pytest.raises(error, match=words):
        measured_chain_strength(bqm, embedding)


class Subclassed(FixedEmbeddingComposite):
    def sample(self, bqm, **parameters):
        return super().sample(bqm, **parameters)


@pytest.fixture(params=["fresh", "auto", "fixed", "subclass", "scaled", "parallel", "clique"])
def embedder(request, monkeypatch):
    def find(*_, **__):
        return dict(clique())

    # The clique sampler gets a mock in place of a QPU, and leaves busclique's disk cache alone.
    monkeypatch.setattr("dwave.system.samplers.clique.DWaveSampler", lambda **_: mock_qpu())
    monkeypatch.setattr("dwave.system.samplers.clique.find_clique_embedding", find)
    return {
        "fresh": lambda: EmbeddingComposite(mock_qpu(), find_embedding=find),
        "auto": lambda: AutoEmbeddingComposite(mock_qpu(), find_embedding=find),
        "fixed": lambda: FixedEmbeddingComposite(mock_qpu(), find()),
        "subclass": lambda: Subclassed(mock_qpu(), find()),
        "scaled": lambda: ScaleComposite(FixedEmbeddingComposite(mock_qpu(), find())),
        "parallel": lambda: ParallelEmbeddingComposite(mock_qpu(), embeddings=[find()]),
        "clique": DWaveCliqueSampler,
    }[request.param]()


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize(
    ("exact", "given"),
    [(True, {}), (True, {"chain_strength": measured_chain_strength}), (False, {})],
    ids=["raised", "given", "outright"],
)
def test_every_embedder_gets_chains_that_hold(embedder, exact, given, vartype, monkeypatch):
    shares, embed = [], EmbeddedStructure.embed_bqm

    def spy(self, bqm, chain_strength, smear_vartype):
        embedded = embed(self, bqm, chain_strength, smear_vartype)
        reads = SimulatedAnnealingSampler().sample(embedded, num_reads=10, seed=0)
        shares.append(broken(unembed_sampleset(reads, self, bqm, chain_break_fraction=True)))
        return embedded

    monkeypatch.setattr(EmbeddedStructure, "embed_bqm", spy)
    bqm = antiferromagnet().change_vartype(vartype)
    assert len(dp.LinearizeComposite(embedder, rules=[], exact=exact).sample(bqm, **given))
    assert max(shares) < 0.1


def test_the_composite_raises_the_default_only_if_chains_break():
    sampler = dp.LinearizeComposite(FixedEmbeddingComposite(mock_qpu(), clique()), rules=[])
    assert strength_used(sampler, glass()) == uniform_torque_compensation(glass())
    raised = strength_used(sampler, antiferromagnet())
    assert isinstance(raised, float)
    assert 1 < raised / uniform_torque_compensation(antiferromagnet()) < 3


def test_with_exact_false_the_composite_measures_outright():
    child = FixedEmbeddingComposite(mock_qpu(), clique())
    sampler = dp.LinearizeComposite(child, rules=[], exact=False)
    assert strength_used(sampler, glass()) == measured_chain_strength(glass(), clique())
    assert strength_used(sampler, glass(), chain_strength=2.5) == 2.5


def test_the_strength_reaches_an_embedder_below_a_descent():
    tracker = dimod.TrackingComposite(FixedEmbeddingComposite(mock_qpu(), clique()))
    sampler = dp.LinearizeComposite(SteepestDescentComposite(tracker), rules=[], exact=False)
    sampler.sample(glass(), return_embedding=True)
    used = tracker.output.info["embedding_context"]["chain_strength"]
    assert used == measured_chain_strength(glass(), clique())


def test_a_tuned_constrained_model_is_measured_and_its_rows_are_feasible():
    cqm = dimod.generators.random_knapsack(20, seed=0)
    child = FixedEmbeddingComposite(
        mock_qpu(), dict(zip(cqm.variables, clique(20).values(), strict=True))
    )
    sampler = dp.LinearizeComposite(child, rules=[], exact=False)
    sampleset = sampler.sample_cqm(cqm, num_reads=20, return_embedding=True)
    assert sampleset.info["embedding_context"]["chain_strength"].keys() == set(cqm.variables)
    assert broken(sampleset) < 0.1
    assert sampleset.record.is_feasible.all()


@pytest.mark.parametrize("outright", [False, True])
@pytest.mark.parametrize(
    "given", [0.5, dict.fromkeys(range(SIZE), 0.5), uniform_torque_compensation]
)
def test_a_given_strength_stays(given, outright):
    parameters, result = (
        {"chain_strength": given},
        sparse_model(dp.linearize(antiferromagnet(), rules=[])),
    )
    adapt_chain_strength(EmbeddingComposite(mock_qpu()), result, parameters, outright=outright)
    assert parameters["chain_strength"] is given


@pytest.mark.parametrize("outright", [False, True])
def test_the_composites_choice_pickles_and_ignores_uncoupled_variables(outright):
    bqm, parameters = glass(20), {}
    bqm.add_linear(20, 1)
    result = sparse_model(dp.linearize(bqm, rules=[]))
    adapt_chain_strength(EmbeddingComposite(mock_qpu()), result, parameters, outright=outright)
    rule = pickle.loads(pickle.dumps(parameters["chain_strength"]))
    usual = uniform_torque_compensation(glass(20))
    assert rule(bqm, clique()) == (measured_chain_strength(bqm, clique()) if outright else usual)
    assert rule(bqm, dict(clique())) == rule(bqm) == usual


def test_a_child_that_takes_only_numbers_keeps_its_own_default():
    class Doubling(FixedEmbeddingComposite):
        def sample(self, bqm, chain_strength=None, **parameters):
            return super().sample(bqm, chain_strength=2 * (chain_strength or 3), **parameters)

    sampler = dp.LinearizeComposite(Doubling(mock_qpu(), clique()), rules=[])
    assert strength_used(sampler, antiferromagnet()) == 6


@pytest.mark.parametrize("outright", [False, True])
def test_a_child_without_chains_gets_no_strength(outright):
    parameters, result = {}, dp.linearize(glass(), rules=[])
    adapt_chain_strength(SimulatedAnnealingSampler(), result, parameters, outright=outright)
    assert parameters == {}
