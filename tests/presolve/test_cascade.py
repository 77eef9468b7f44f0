"""The rules together, and the limits on their rounds."""

import itertools

import numpy as np
import pytest

import dimod_poset as dp
from instances import from_matrix, knapsack, sparse, synthetic
from models import generator, penalised_models, tied_model, tied_models
from oracle import assert_sound, highs_minimum, removable_couplings

RULES = ["constraints", "order", "signed", "fix", "roof_duality"]
SUBSETS = [rules for size in range(6) for rules in itertools.combinations(RULES, size)]


@pytest.mark.parametrize("rules", SUBSETS, ids="+".join)
def test_every_set_of_rules_keeps_the_optimum(rules):
    rng = generator()
    for bqm in itertools.chain(tied_models(80), penalised_models(20)):
        before = bqm.copy()
        options = {"drop_fixed": rng.random() < 0.5, "max_rounds": rng.choice([1, 2, None, None])}
        result = dp.linearize(bqm, rules=rules, **options)
        assert_sound(bqm, result)
        assert result.report["error_bound"] == 0
        assert bqm == before


@pytest.mark.parametrize("rules", [["order", "signed"], dp.DEFAULT_RULES, RULES], ids="+".join)
def test_mid_sized_models_against_highs(rules):
    rng = generator()
    models = [synthetic(33, 2), sparse("random", 60), sparse("random", 45, 1).spin.copy()]
    for n in 34, 40, 50, 60:
        kinds = rng.integers(n // 2, size=n)
        table = rng.integers(-3, 4, (n, n)) * (rng.random((n, n)) < 0.06)
        models.append(from_matrix(rng.integers(-4, 3, n), (table + table.T)[np.ix_(kinds, kinds)]))
    for bqm in models:
        result = dp.linearize(bqm, rules=rules)
        assert result.bqm.num_interactions < bqm.num_interactions
        assert highs_minimum(result.bqm) == highs_minimum(bqm)


def test_rounds_end_only_when_no_rule_applies():
    rng = generator()
    for bqm in [*(tied_model(rng, n) for n in range(10, 90, 2)), synthetic(200, 0.2)]:
        rest = dp.linearize(bqm, drop_fixed=True).bqm
        assert not removable_couplings(rest)
        assert not dp.linearize(rest, rules=["fix"]).fixed


def test_rounds_solve_what_one_pass_only_thins():
    bqm = synthetic(120, 1)
    assert dp.linearize(bqm, dp.find_order(bqm)).bqm.num_interactions > 1000
    assert len(dp.linearize(bqm).fixed) == 120


@pytest.mark.parametrize("rules", [["order"], dp.DEFAULT_RULES], ids="+".join)
@pytest.mark.parametrize("hub", [False, True])
def test_long_cascades_run_to_their_end(hub, rules):
    bqm = sparse("path", 50_000)
    bqm.add_quadratic_from(("hub", v, 2**-20) for v in range(0, 50_000, 2) if hub)
    assert dp.linearize(bqm, rules=rules).bqm.num_interactions == 0


def test_max_rounds_stops_early_and_says_so():
    bqm = synthetic(100, 0.4)
    whole = dp.linearize(bqm).report
    assert whole["stopped"] == "converged"
    reports = [dp.linearize(bqm, max_rounds=k).report for k in range(3)]
    assert [(r["rounds"], r["stopped"]) for r in reports] == [(k, "max_rounds") for k in range(3)]
    left = [report["couplings"]["after"] for report in [*reports, whole]]
    assert bqm.num_interactions == left[0] > left[1] > left[2] > left[3]


@pytest.mark.parametrize("order", [None, [(0, 1)]])
def test_no_time_gives_the_model_back_and_says_so(order):
    bqm = knapsack(20).bqm()
    result = dp.linearize(bqm, order, max_seconds=0)
    assert result.bqm == bqm
    assert result.report["stopped"] == "max_seconds"


def test_stopping_at_any_moment_keeps_the_optimum():
    bqm = synthetic(300, 1)
    whole = dp.linearize(bqm)
    minimum = bqm.energy(whole.fixed)
    for seconds in np.linspace(0, whole.report["seconds"], 25):
        partial = dp.linearize(bqm, max_seconds=seconds).bqm
        assert partial.energy(dp.linearize(partial).fixed) == minimum


def test_a_result_too_slow_to_build_is_given_up(monkeypatch):
    monkeypatch.setattr("dimod_poset.models._bqm._COUPLINGS_PER_STEP", 10)
    monkeypatch.setattr("dimod_poset.presolve._run._GRACE_SECONDS", -1000)
    bqm = synthetic(12, 0.2)
    bqm.add_linear("lone", 1)
    assert dp.linearize(bqm, rules=["fix"]).fixed == {"lone": 0}
    result = dp.linearize(bqm, rules=["fix"], max_seconds=100, drop_fixed=True)
    assert (result.bqm, result.fixed, result.report["stopped"]) == (bqm, {}, "max_seconds")
    assert_sound(bqm, result)


@pytest.mark.parametrize("progress", [False, True])
def test_progress_goes_to_standard_error_on_request(progress, capsys):
    dp.linearize(synthetic(30, 1), progress=progress)
    output = capsys.readouterr()
    assert not output.out
    assert (
        ("0 couplings" in output.err and output.err.endswith("\n")) if progress else not output.err
    )
