"""The default multiplier, the verdict on an optimum's feasibility, and a CQM's incumbent."""

import itertools
import warnings

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
import families
import models
from quadratics import share_counts


def choose_half_of_a_clique():
    """Each further item gains far more than ten times any one bias."""
    rng, cqm = models.generator(90), dimod.CQM()
    cqm.add_variables("BINARY", 36)
    pairs = itertools.combinations(range(36), 2)
    cqm.set_objective([(u, v, -int(rng.integers(5, 10))) for u, v in pairs])
    cqm.add_constraint([(v, 1) for v in range(36)], "==", 18)
    return cqm


@pytest.mark.parametrize("rules", [[], dp.DEFAULT_RULES, "all"], ids=str)
def test_the_default_multiplier_is_raised_until_it_holds(rules):
    sampler = dp.LinearizeComposite(SimulatedAnnealingSampler(), rules=rules, effort=0.1)
    answer = sampler.sample_cqm(choose_half_of_a_clique(), num_reads=10, seed=1)
    assert answer.record.is_feasible.mean() >= 0.5


def test_a_given_multiplier_stays():
    report = dp.linearize_cqm(choose_half_of_a_clique(), 90, rules=[]).report
    assert report["penalties"]["strength"]["before"] == [90, 90]


def test_a_feasible_state_that_ties_makes_the_optimum_feasible():
    x, cqm = dimod.Binary("x"), dimod.CQM()
    cqm.set_objective(3 * x)
    cqm.add_constraint(x >= 1)
    with warnings.catch_warnings(action="error"):
        result = dp.linearize_cqm(cqm, 3)
    assert result.report["penalties"]["optimum_is_feasible"] is True
    assert result.fixed == {"x": 1}


def test_a_feasible_incumbent_costs_the_upper_bound():
    checked = 0
    for cqm, rules in itertools.product(
        models.small_cqms(60, convertible=False), [["convex"], ["probe"]]
    ):
        with warnings.catch_warnings(action="ignore"):
            result = dp.linearize_cqm(cqm, 50, rules=rules, effort=100)
        if result.incumbent is not None and result.incumbent.first.is_feasible:
            assert result.incumbent.first.energy == result.report["bounds"]["upper"]
            checked += 1
    assert checked > 20


def test_a_small_assignment_is_solved_in_any_order_of_its_variables():
    rng = models.generator(91)
    weights = rng.integers(5, 26, (5, 15))
    capacities = (0.8 * weights.sum(axis=1) / 5).astype(int)
    problem = families.generalised_assignment(rng.integers(15, 26, (5, 15)), weights, capacities)
    bqm, best = problem.bqm(), np.round(problem.solve().fun)
    for _ in range(5):
        result = dp.linearize(models.shuffled(bqm, rng))
        assert result.report["bounds"] == {"lower": best, "upper": best}


def test_meeting_a_bound_within_heavy_rounding_solves_nothing():
    cqm = share_counts(np.random.default_rng(0), 30, 100_000)
    with pytest.warns(UserWarning, match="rounding may hide the objective"):
        report = dp.linearize_cqm(cqm, exact=False, effort=0.25).report
    assert report["error_bound"] > abs(report["bounds"]["upper"])
    assert report["variables"]["after"] > 0
