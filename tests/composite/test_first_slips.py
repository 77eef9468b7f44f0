"""What a new user gets wrong, and how they are told."""

import tomllib
import warnings
from pathlib import Path

import dimod
import pytest

import dimod_poset as dp

BQM = dimod.generators.ran_r(1, 4, seed=0)
CQM = dimod.CQM.from_bqm(BQM)
SAMPLER = dp.LinearizeComposite(dimod.RandomSampler(), rules=[])


@pytest.mark.parametrize(
    ("call", "model", "advice"),
    [
        (dp.linearize, CQM, "linearize_cqm"),
        (SAMPLER.sample, CQM, "sample_cqm"),
        (dp.linearize_cqm, BQM, "linearize and sample"),
        (SAMPLER.sample_cqm, BQM, "linearize and sample"),
        (dp.linearize, dimod.Integer("n"), "objective of a dimod.CQM"),
        (dp.linearize, {(0, 1): 1}, "from_qubo"),
        (dp.linearize_cqm, dimod.DQM(), "from_discrete_quadratic_model"),
        (dp.LinearizeComposite, dimod.ExactCQMSolver(), "add_order_constraints"),
    ],
)
def test_the_wrong_kind_of_argument_is_told_what_to_use(call, model, advice):
    with pytest.raises(TypeError, match=advice):
        call(model)


@pytest.mark.filterwarnings("ignore::dimod.exceptions.SamplerUnknownArgWarning")
@pytest.mark.parametrize("name", ["exact", "rules", "add_incumbent"])
def test_an_option_among_the_childs_keywords_is_warned_of(name):
    for call, model in (SAMPLER.sample, BQM), (SAMPLER.sample_cqm, CQM):
        with pytest.warns(UserWarning, match=f"{name}= .* constructor") as caught:
            call(model, **{name: False})
        assert caught[0].filename == __file__


def test_a_childs_own_keyword_of_the_same_name_is_not():
    class Threaded(dimod.NullSampler):
        def sample(self, bqm, num_threads):
            return super().sample(bqm)

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        dp.LinearizeComposite(dimod.TrackingComposite(Threaded())).sample(BQM, num_threads=2)


def test_the_version_is_the_distributions():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert dp.__version__ == project["version"]
