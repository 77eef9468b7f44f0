"""What a child works out from the model, and the keywords that name its variables."""

import pickle
from functools import partial

import dimod
import minorminer
import numpy as np
import pytest
from dwave.embedding.chain_breaks import MinimizeEnergy, majority_vote
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.preprocessing import ConnectedComponentsComposite, ScaleComposite
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler, TreeDecompositionSolver
from dwave.system import (
    EmbeddingComposite,
    FixedEmbeddingComposite,
    ParallelEmbeddingComposite,
    ReverseAdvanceComposite,
    ReverseBatchStatesComposite,
)
from test_stacks import mock_qpu

import dimod_poset as dp
from instances import hard
from oracle import all_states

pytestmark = pytest.mark.filterwarnings("ignore:.*not mocked in MockDWaveSampler")

CORE = dimod.generators.ran_r(1, 8, seed=0)


@pytest.fixture
def bqm():
    """The rule "fix" decides the variable "easy", and no other."""
    bqm = CORE.copy()
    bqm.add_quadratic_from((v, "easy", 0.25) for v in range(8))
    bqm.add_linear("easy", 4)
    return bqm


@pytest.fixture
def qpu():
    return dimod.TrackingComposite(mock_qpu())


@pytest.fixture
def embedding(bqm, qpu):
    return minorminer.find_embedding(list(bqm.quadratic), qpu.child.edgelist, random_seed=1)


def dropping(child):
    return dp.LinearizeComposite(child, rules=["fix"], drop_fixed=True)


def strongest_coupler(qpu):
    return -min(qpu.input["bqm"].quadratic.values())


def by_degree(bqm, embedding):
    return {v: bqm.degree(v) / 2 + bqm.num_variables for v in bqm.variables}


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (None, 1.414 * 7**0.5),
        (partial(uniform_torque_compensation, prefactor=2), 2 * 7**0.5),
        (by_degree, 11.5),
        (3.5, 3.5),
    ],
)
@pytest.mark.parametrize("kind", ["fresh", "fixed", "parallel"])
def test_decided_variables_do_not_weaken_chains(bqm, qpu, embedding, kind, given, expected):
    child, keywords = {
        "fresh": (EmbeddingComposite(qpu, embedding_parameters={"random_seed": 1}), {}),
        "fixed": (FixedEmbeddingComposite(qpu, embedding), {}),
        # It takes chain_strength without listing it, here below another composite.
        "parallel": (
            dimod.TruncateComposite(ParallelEmbeddingComposite(qpu, embeddings=[embedding]), 1),
            {"auto_scale": False},
        ),
    }[kind]
    qpu.child.properties["extended_j_range"] = [-20, 1]
    keywords |= {} if given is None else {"chain_strength": given}
    dp.LinearizeComposite(child, rules=["fix"]).sample(bqm, **keywords)
    assert strongest_coupler(qpu) == pytest.approx(expected)


@pytest.mark.parametrize(("folded", "degree"), [(1, 7), (7, 7), (18, 5)])
def test_couplings_made_linear_still_count_up_to_as_many_again(qpu, embedding, folded, degree):
    bqm = dimod.generators.combinations(8, 4, strength=2)  # each spin coupling is 1
    order = [(u, v) for u in range(8) for v in range(u - 1)][:folded]
    sampler = dp.LinearizeComposite(FixedEmbeddingComposite(qpu, embedding))
    sampler.sample(bqm.change_vartype("SPIN"), order)
    assert strongest_coupler(qpu) == pytest.approx(1.414 * degree**0.5)


def test_chain_strength_follows_a_scaling_below(bqm, qpu, embedding):
    tracker = dimod.TrackingComposite(ScaleComposite(FixedEmbeddingComposite(qpu, embedding)))
    dp.LinearizeComposite(tracker, rules=["fix"]).sample(bqm, scalar=10)
    assert strongest_coupler(qpu) == pytest.approx(14.14 * 7**0.5)
    assert callable(pickle.loads(pickle.dumps(tracker.input["chain_strength"])))


def test_a_childs_own_default_chain_strength_stays(bqm):
    class Opinionated(dimod.RandomSampler):
        def sample(self, bqm, chain_strength=2.0):
            self.strength = chain_strength
            return super().sample(bqm)

    child = Opinionated()
    child.parameters["chain_strength"] = []
    dp.LinearizeComposite(child, rules=["fix"]).sample(bqm)
    assert child.strength == 2


def test_parallel_embeddings_get_whole_states(bqm, qpu, embedding):
    child = ParallelEmbeddingComposite(qpu, embeddings=[embedding])
    sampleset = dropping(child).sample(bqm, initial_states=[dict.fromkeys(bqm.variables, 1)])
    assert sampleset.first.sample["easy"] == -1
    assert len(qpu.input["initial_state"]) == sum(map(len, embedding.values()))


@pytest.mark.parametrize("name", ["initial_chains", "fixed_chains", "restrict_chains"])
def test_chains_lose_the_dropped_variables(bqm, qpu, embedding, name):
    given = {name: embedding, "random_seed": 1}
    sampleset = dropping(EmbeddingComposite(qpu)).sample(
        bqm, embedding_parameters=given, return_embedding=True
    )
    assert set(sampleset.info["embedding_context"]["embedding"]) == set(range(8))
    assert "easy" in given[name]


def test_minimize_energy_gets_the_childs_model(bqm, qpu, embedding):
    method = MinimizeEnergy(bqm, embedding)
    sampler = dropping(FixedEmbeddingComposite(qpu, embedding))
    for given in method, [majority_vote, method]:
        sampleset = sampler.sample(bqm, chain_break_method=given, chain_strength=0.01)
        assert sampleset.record.chain_break_fraction.any()
    assert method.bqm is bqm


@pytest.mark.parametrize(
    ("child", "keywords"),
    [
        (TreeDecompositionSolver(), {"elimination_order": ["easy", *range(8)]}),
        (ConnectedComponentsComposite(dimod.ExactSolver()), {"components": {"easy", *range(8)}}),
        (
            ConnectedComponentsComposite(dimod.ExactSolver()),
            {"components": [{"easy"}, {*range(8)}]},
        ),
        (TabuSampler(), {"tenure": 8, "seed": 1}),
    ],
)
def test_keywords_that_count_or_list_variables(bqm, child, keywords):
    assert dropping(child).sample(bqm, **keywords).first.energy == all_states(bqm).first.energy


@pytest.mark.parametrize("kind", ["advance", "batch", "chains"])
def test_what_needs_every_variable_names_drop_fixed(bqm, qpu, embedding, kind):
    fixed = FixedEmbeddingComposite(qpu, embedding)
    child = {
        "advance": ReverseAdvanceComposite(fixed),
        "batch": ReverseBatchStatesComposite(fixed),
        "chains": EmbeddingComposite(qpu, embedding_parameters={"initial_chains": embedding}),
    }[kind]
    assert len(dp.LinearizeComposite(child, rules=["fix"]).sample(bqm))
    with pytest.raises((KeyError, RuntimeError)) as caught:
        dropping(child).sample(bqm)
    assert "use drop_fixed=False" in caught.value.__notes__[0]


def test_a_late_error_names_drop_fixed_once(bqm, qpu, embedding):
    def picky(samples, chains):
        raise ValueError("expected 9 chains")

    child = FixedEmbeddingComposite(qpu, embedding)
    sampleset = dropping(child).sample(bqm, chain_break_method=picky)
    for _ in range(2):
        with pytest.raises(ValueError, match="9 chains") as caught:
            sampleset.resolve()
        assert ["drop_fixed" in note for note in caught.value.__notes__] == [True]


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_rounding_residues_do_not_freeze_the_annealer(vartype):
    bqm = CORE.copy()
    bqm.add_linear_from({"a": 90, "b": 90})
    for v in range(8):
        bqm.add_linear(v, v + 3)
        bqm.add_quadratic_from({(v, "a"): v + 1, (v, "b"): 2})
    bqm.change_vartype(vartype)
    bqm.scale(0.1)
    annealer = SimulatedAnnealingSampler()
    assert annealer.sample(dp.linearize(bqm, rules=["fix"]).bqm).info["beta_range"][1] > 1e14
    sampler = dp.LinearizeComposite(dimod.TruncateComposite(annealer, 1), rules=["fix"])
    assert sampler.sample(bqm).info["beta_range"][1] < 100
    assert list(sampler.sample(bqm, beta_range=(1, 2)).info["beta_range"]) == [1, 2]


@pytest.mark.parametrize("bias", [-500, 500])
@pytest.mark.parametrize("drop_fixed", [False, True])
def test_tabus_threshold_keeps_its_meaning(bias, drop_fixed):
    bqm = hard(12)
    bqm.add_linear_from({"on": -500, "either": bias})
    minimum = all_states(bqm).first.energy
    settings = {"timeout": None, "num_restarts": 3, "lower_bound_z": 500, "seed": 1}
    settings |= {"coefficient_z_first": 1, "coefficient_z_restart": 1}
    sampler = dp.LinearizeComposite(TabuSampler(), rules=["fix"], drop_fixed=drop_fixed)
    for threshold, restarts in (minimum, 0), (minimum - 0.5, 3):
        best = sampler.sample(bqm, energy_threshold=threshold, **settings).first
        assert (best.energy, best.num_restarts) == (minimum, restarts)


@pytest.mark.parametrize("keyword", ["initial_states", "initial_state", "initial_sample"])
def test_start_states_are_candidates_but_never_rows(keyword):
    class Stubborn(dimod.NullSampler):
        def sample(self, bqm, **parameters):
            self.given = parameters[keyword]
            return super().sample(bqm)

    child, best = Stubborn(), all_states(CORE).first
    sampler, state = dp.LinearizeComposite(child, rules=[]), dict(best.sample)
    for given in state, iter([dict.fromkeys(state, 1), state]):
        sampleset = sampler.sample(CORE, **{keyword: given})
        assert sampleset.info["linearization"]["bounds"]["upper"] == best.energy
        assert len(sampleset) == 0
        assert dimod.as_samples(child.given)[0].shape[1] == 8
    unfit = sampler.sample(CORE, **{keyword: np.ones(3)})
    assert unfit.info["linearization"]["bounds"]["upper"] is None


class Recording(dimod.NullSampler):
    def sample(self, bqm, **parameters):
        self.bqm, self.given = bqm, parameters
        return super().sample(bqm)


@pytest.mark.parametrize("keyword", ["initial_states", "init_sample"])
def test_a_sample_set_stays_one(bqm, keyword):
    child, cqm = Recording(), dimod.CQM()
    cqm.set_objective(dimod.Integer("n", upper_bound=3) - dimod.Spin("s"))
    start = dimod.SampleSet.from_samples_cqm({"n": 2, "s": -1}, cqm)
    dp.LinearizeComposite(child, rules=[]).sample_cqm(cqm, **{keyword: start})
    assert child.given[keyword].vartype is dimod.BINARY
    assert child.given[keyword].first.sample == {("n", 1): 0, ("n", 2, "msb"): 1, "s": 0}
    dropping(child).sample(bqm, **{keyword: dimod.RandomSampler().sample(bqm, num_reads=3)})
    assert child.given[keyword].vartype is dimod.SPIN
    assert child.given[keyword].record.sample.shape == (3, 8)


@pytest.mark.parametrize("form", [dict, lambda state: list(state.values()), lambda state: [state]])
def test_a_child_that_does_not_embed_gets_a_state_of_just_its_variables(bqm, form):
    child, state = Recording(), dict.fromkeys(range(9), 1)
    dropping(child).sample(bqm.relabel_variables({"easy": 8}), initial_state=form(state))
    del state[8]
    assert child.given["initial_state"] in (state, [state])


@pytest.mark.parametrize(("drop_fixed", "size"), [(True, 8), (False, 9)])
def test_a_model_that_does_not_embed_is_described(bqm, qpu, drop_fixed, size):
    child = EmbeddingComposite(qpu, find_embedding=lambda *graphs: {})
    with pytest.raises(ValueError, match="no embedding found") as caught:
        dp.LinearizeComposite(child, rules=["fix"], drop_fixed=drop_fixed).sample(bqm)
    (note,) = caught.value.__notes__
    assert f"{size} variables and 28 couplings. dimod_poset.DecomposeComposite" in note
    assert "drop_fixed=False" not in note
    assert ("drop_fixed=True" in note) != drop_fixed


@pytest.mark.parametrize("exact", [True, False])
def test_without_auto_scale_chains_stay_in_the_qpus_range(qpu, embedding, exact):
    bqm = dimod.BQM(np.triu(np.ones((8, 8)), 1), "SPIN")
    sampler = dp.LinearizeComposite(FixedEmbeddingComposite(qpu, embedding), rules=[], exact=exact)
    for keywords, is_capped in ({}, False), ({"auto_scale": False}, True):
        qpu.clear()
        sampler.sample(bqm, **keywords)
        assert strongest_coupler(qpu) >= 2
        assert (strongest_coupler(qpu) == 2) == is_capped


def test_a_scaling_below_the_embedder_leaves_chains_their_share(qpu, embedding):
    bqm = dimod.BQM(np.triu(np.full((8, 8), 100), 1), "SPIN")
    sampler = dp.LinearizeComposite(
        FixedEmbeddingComposite(ScaleComposite(qpu), embedding), rules=[]
    )
    sampler.sample(bqm, auto_scale=False, quadratic_range=(-2, 1))
    assert strongest_coupler(qpu) == pytest.approx(2)
    assert max(qpu.input["bqm"].quadratic.values()) < 1
