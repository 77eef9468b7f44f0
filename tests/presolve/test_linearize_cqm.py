"""From a constrained model straight to the sparse binary one."""

import copy
import math

import dimod
import numpy as np
import pytest

import dimod_poset as dp
from instances import knapsack
from models import small_cqms
from oracle import all_states


def whole_model(cqm, multiplier=None):
    return dp.linearize_cqm(cqm, multiplier, rules=[]).bqm


def small_enough(count):
    cqms = small_cqms(count, convertible=True)
    return (cqm for cqm in cqms if whole_model(cqm).num_variables <= 13)


@pytest.mark.filterwarnings("ignore:Did not add constraint")
@pytest.mark.parametrize("multiplier", [None, 0.5])
def test_without_rules_it_is_dimods_model(multiplier):
    a, s, n = dimod.Binary("a"), dimod.Binary("s"), dimod.Integer("n", upper_bound=6)
    cqm = dimod.CQM()
    cqm.set_objective(3 * a * n - n * n + 2 * s * a - s + 4)
    for comparison in [2 * a + n + s <= 5, n - 3 * a >= 1, a + n == 3, a + s <= 9]:
        cqm.add_constraint(comparison)
    theirs, ours = dimod.cqm_to_bqm(cqm, multiplier)[0], whole_model(cqm, multiplier)
    slack = [
        [v for v in bqm.variables if str(v[0]).startswith("s") and v != "s"]
        for bqm in (theirs, ours)
    ]
    theirs.relabel_variables(dict(zip(*slack, strict=True)))
    theirs.remove_interactions_from([pair for pair, bias in theirs.quadratic.items() if not bias])
    assert ours == theirs


@pytest.mark.filterwarnings("ignore:lagrange_multiplier")
@pytest.mark.parametrize("multiplier", [0.25, 0.1, 100])
@pytest.mark.parametrize(
    "options", [{}, {"drop_fixed": True}, {"rules": ["constraints", "signed"]}], ids=str
)
def test_keeps_the_minimum_of_the_penalised_model(multiplier, options):
    for cqm in small_enough(100):
        whole, result = whole_model(cqm, multiplier), dp.linearize_cqm(cqm, multiplier, **options)
        minimum, best = (
            all_states(whole).first.energy,
            all_states(result.bqm).lowest(atol=0, rtol=0),
        )
        tolerance = 1e-11 if multiplier == 0.1 else 0
        assert result.report["error_bound"] <= 100 * tolerance
        assert abs(best.first.energy - minimum) <= tolerance
        decided = {v: int(value == 1) for v, value in result.fixed.items()}
        for state in best.samples():
            assert whole.energy({**state, **decided}) <= minimum + tolerance
        assert result.report["couplings"]["before"] == whole.num_interactions


@pytest.mark.filterwarnings("ignore:lagrange_multiplier")
def test_ground_states_restore_to_the_constrained_optimum():
    for cqm in small_enough(200):
        before = copy.deepcopy(cqm)
        result = dp.linearize_cqm(cqm, 1000)
        restored = result.restore(all_states(result.bqm).lowest())
        expected = dimod.SampleSet.from_samples_cqm(restored, cqm, sort_labels=False)
        assert restored == expected
        feasible = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
        assert restored.record.is_feasible.all() == bool(len(feasible))
        assert not len(feasible) or {*restored.record.energy} == {feasible.first.energy}
        assert cqm.is_equal(before)


def test_reduces_a_knapsack_as_the_detour_through_dimod_does():
    problem = knapsack(300)
    direct, detour = dp.linearize_cqm(problem.cqm(), 8), dp.linearize(problem.bqm(8))
    for name in "variables", "couplings", "rules", "bias_range":
        assert direct.report[name] == detour.report[name]
    assert direct.report["variables"]["after"] < 60


def test_restore_keeps_vectors_and_decodes_large_integers():
    cqm = dimod.CQM()
    cqm.set_objective(dimod.Spin("s") - dimod.Integer("n", lower_bound=-5, upper_bound=1000))
    result = dp.linearize_cqm(cqm, drop_fixed=True)
    cqm.set_objective([("n", 7)])
    given = dimod.SampleSet.from_samples(([[]], []), "BINARY", 0, {"k": 1}, num_occurrences=4)
    restored = result.restore(given)
    assert restored.first.sample == {"s": -1, "n": 1000}
    assert (restored.first.energy, restored.first.num_occurrences) == (-1001, 4)
    assert restored.info["k"] == 1
    assert result.fixed["s"] == -1
    assert len(result.restore(dimod.SampleSet.from_samples([], "BINARY", []))) == 0


@pytest.mark.parametrize("limit", ["max_rounds", "max_seconds"])
def test_stopping_at_once_gives_the_whole_model(limit):
    cqm = knapsack(20).cqm()
    result = dp.linearize_cqm(cqm, **{limit: 0})
    assert (result.bqm, result.report["stopped"]) == (whole_model(cqm), limit)


def test_an_empty_model():
    assert dp.linearize_cqm(dimod.CQM()).bqm == dimod.BQM("BINARY")


A, B = dimod.Binaries("ab")


@pytest.mark.parametrize(
    ("comparison", "weight", "message"),
    [
        (A * B >= 2, None, "constraint 'culprit': it can never hold"),
        (1e200 * A * B + A <= 1, None, r"constraint 'culprit'.*2\*\*52"),
        (A + B >= 3, None, "constraint 'culprit': it can never hold"),
        (A + dimod.Integer("n") - dimod.Integer("m") == 1, None, "variable '[mn]'.*without bounds"),
        (math.nan * A + B <= 1, None, "'a' in constraint 'culprit' is nan"),
        (math.nan >= A + B, None, "constraint 'culprit' is nan"),
        (1e200 * A + B == 1, None, "too large"),
        (
            A + B + dimod.Binary(("slack", "culprit", 0)) <= 2,
            None,
            r"label \('slack', 'culprit', 0\)",
        ),
    ],
)
def test_refuses_by_name(comparison, weight, message):
    cqm = dimod.CQM()
    cqm.add_constraint(comparison, label="culprit", weight=weight)
    with pytest.raises(ValueError, match=message):
        dp.linearize_cqm(cqm)


@pytest.mark.parametrize("multiplier", [0, -1, np.nan, np.inf, 10**400, "1"])
def test_refuses_a_bad_multiplier(multiplier):
    with pytest.raises((TypeError, ValueError), match="lagrange_multiplier"):
        dp.linearize_cqm(knapsack(5).cqm(), multiplier)


@pytest.mark.parametrize(
    "comparisons",
    [
        [A + B >= 3],
        [0.1 * A + math.pi * B >= 4],
        [A * B >= 2],
        [A + B >= 2, A * B == 0],
        [A + B - dimod.Integer("n") >= 3],
        [A + B - dimod.Real("r") >= 2.5],
    ],
)
def test_an_infeasible_model_gets_its_least_broken_rows_under_exact_false(comparisons):
    cqm = dimod.CQM()
    cqm.set_objective(A + B)
    for comparison in comparisons:
        cqm.add_constraint(comparison)
    result = dp.linearize_cqm(cqm, 1000, exact=False)
    with pytest.warns(UserWarning, match="no feasible state was found") as caught:
        best = result.restore(all_states(result.bqm).lowest()).first
    assert len(caught) == 1
    assert not best.is_feasible
    assert best.sample["a"] + best.sample["b"] >= 1
