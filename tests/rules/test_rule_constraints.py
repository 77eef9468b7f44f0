"""The rule "constraints", and the bound that it lends to "fix"."""

import itertools

import dimod
import numpy as np
import pytest

import dimod_poset as dp
from instances import Knapsack, knapsack
from models import add_inequality, generator, penalised_models, shuffled
from oracle import assert_sound


@pytest.mark.parametrize(
    "rules",
    [["constraints"], ["constraints", "signed"], ["constraints", "fix"], dp.DEFAULT_RULES],
    ids="+".join,
)
def test_keeps_the_optimum(rules):
    removed = 0
    for bqm in penalised_models(400):
        result = dp.linearize(bqm, rules=rules)
        assert_sound(bqm, result)
        assert result.report["error_bound"] == 0
        removed += result.report["rules"]["constraints"]["couplings"]
    assert removed > 20


@pytest.mark.parametrize("scale", [0.1, 1e-150, 1e150])
def test_keeps_the_optimum_of_inexact_models(scale):
    for bqm in penalised_models(150):
        bqm.scale(scale)
        result = dp.linearize(bqm)
        assert_sound(bqm, result)
        assert result.report["error_bound"] < 1e-8 * scale


def test_a_disturbed_penalty_keeps_its_optimum():
    rng = generator()
    for bqm in penalised_models(300):
        u, v = (bqm.variables[k] for k in rng.choice(bqm.num_variables, 2, replace=False))
        bqm.add_linear(u, rng.integers(-1, 2))
        bqm.add_quadratic(u, v, rng.integers(-1, 2))
        assert_sound(bqm, dp.linearize(bqm))


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
@pytest.mark.parametrize("penalty", [1, 0.01, 3.3e4])
@pytest.mark.parametrize("m", [1, 3])
def test_finds_the_knapsack_order_with_its_ties(m, penalty, vartype):
    values, weights, capacities = knapsack(60, m)
    values = values // 100 * 100
    bqm = Knapsack(values, weights, capacities).bqm(penalty).change_vartype(vartype)
    result = dp.linearize(shuffled(bqm, generator()), rules=["constraints"])
    pairs = itertools.permutations(range(60), 2)
    worse = [
        (i, j) for i, j in pairs if values[i] <= values[j] and all(weights[:, i] >= weights[:, j])
    ]
    assert {frozenset((u, v)) for (u, _), (v, _) in result.relations} == set(map(frozenset, worse))


def test_a_lower_limit_forbids_the_swap_to_a_lighter_item():
    bqm = dimod.BQM([-5, -4, 9], {}, 0, "BINARY")
    add_inequality(bqm, [1, 6, 6], 4, 6, strength=50)
    result = dp.linearize(bqm, rules=["constraints"])
    assert result.relations == [((2, 1), (1, 1))]
    assert_sound(bqm, result)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("penalty", [1000, 0.01])
def test_the_bound_decides_much_yet_spares_the_best_feasible_state(penalty, seed):
    problem = knapsack(100, 1, seed)
    result = dp.linearize(problem.bqm(penalty), rules=["constraints", "fix"])
    items = {v: value for v, value in result.fixed.items() if isinstance(v, int)}
    assert len(items) > 25
    assert len(result.fixed) > len(items)

    def best_value(choices):
        best = np.zeros(problem.capacities[0] + 1)
        for v, (value, weight) in enumerate(zip(problem.values, problem.weights[0], strict=True)):
            taken = np.append(np.full(weight, -np.inf), best[:-weight] + value)
            best = [best, taken, np.maximum(best, taken)][choices.get(v, 2)]
        return best[-1]

    assert best_value(items) == best_value({})


def test_the_bound_needs_both_rules():
    bqm = knapsack(50).bqm()
    assert dp.linearize(bqm, rules=["constraints", "fix"]).fixed
    assert not dp.linearize(bqm, rules=["constraints"]).fixed
    assert not dp.linearize(bqm, rules=["fix"]).fixed


def test_the_bound_works_under_several_constraints():
    assert len(dp.linearize(knapsack(100, 5).bqm(), rules=["constraints", "fix"]).fixed) > 10


@pytest.mark.parametrize("unit", [10**5, 10**7, 10**8, 10**10])
def test_squares_beyond_53_bits_lose_no_more_than_the_report_says(unit):
    rng = generator()
    for _ in range(5):
        weights = rng.integers(unit, 9 * unit, 6)
        capacity = int(weights.sum() // 2)
        bqm = Knapsack(rng.integers(1, 99, 6), weights[None], np.array([capacity])).bqm()
        result = dp.linearize(bqm)
        values = [-(bqm.linear[v] - w * (w - 2 * capacity)) for v, w in enumerate(weights.tolist())]
        states = [s for s in itertools.product([0, 1], repeat=6) if weights @ s <= capacity]
        allowed = [
            s
            for s in states
            if all(s[v] == result.fixed.get(v, s[v]) for v in range(6))
            and all(
                s[u] != a or s[v] == b
                for (u, a), (v, b) in result.relations
                if {u, v} <= {*range(6)}
            )
        ]
        loss = max(np.dot(states, values)) - max(np.dot(allowed, values))
        assert loss <= result.report["error_bound"]
