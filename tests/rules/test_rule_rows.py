"""The rule "rows", against brute force and on the shapes that it is for."""

import itertools

import dimod
import numpy as np
import pytest

import dimod_poset as dp
import models
from oracle import all_states, assert_same_ground_states

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def constrained(objective, rows):
    cqm = dimod.CQM()
    cqm.set_objective(objective)
    for weights, sense, limit in rows:
        cqm.add_constraint_from_iterable(weights.items(), sense, limit)
    return cqm


def reduce(cqm, form):
    options = {"rules": ["rows"], "drop_fixed": True, "effort": 2}
    if form == "cqm":
        return dp.linearize_cqm(cqm, **options)
    return dp.linearize(dimod.cqm_to_bqm(cqm)[0], **options)


def parallel_rows(count):
    """Multiples of few directions, with common factors and oversized weights."""
    rng = models.generator(70)
    for _ in range(count):
        n = int(rng.integers(3, 6))
        objective = dimod.BQM(
            rng.integers(-3, 3, n) * 1.0, {(0, 1): rng.integers(-2, 3)}, 0, "BINARY"
        )
        direction, rows = rng.choice([-1, 1, 1, 2, 5], n), []
        activity = direction @ rng.integers(2, size=n)
        for sense, sign in [("<=", 1), (">=", -1)][: rng.integers(1, 3)]:
            factor = int(rng.choice([1, 1, 2]))
            limit = factor * activity + sign * rng.integers(3)
            rows.append((dict(enumerate((factor * direction).tolist())), sense, limit))
        yield constrained(objective, rows)


@pytest.mark.parametrize("multiplier", [0.25, 1, 50])
def test_it_keeps_the_optimum_however_weak_the_penalties(multiplier):
    changed = 0
    for cqm in parallel_rows(100):
        whole = dp.linearize_cqm(cqm, multiplier, rules=[]).bqm
        if whole.num_variables > 13:
            continue
        assert_same_ground_states(whole, dp.linearize(whole, rules=["rows"], effort=2))
        result = dp.linearize_cqm(cqm, multiplier, rules=["rows"], effort=2, drop_fixed=True)
        assert all_states(result.bqm).first.energy == all_states(whole).first.energy
        changed += result.bqm.num_variables < whole.num_variables
    assert changed > 20


@pytest.mark.parametrize("form", ["cqm", "bqm"])
def test_an_ordering_loses_all_its_slack(form):
    rng, pairs = models.generator(71), list(itertools.combinations(range(9), 2))
    objective = dimod.BQM(
        {pair: float(rng.choice([-9, -5, -2, 3, 4, 8])) for pair in pairs}, {}, 0, "BINARY"
    )
    triples = itertools.combinations(range(9), 3)
    cycles = [{(i, j): 1, (j, k): 1, (i, k): -1} for i, j, k in triples]
    rows = [(cycle, *side) for cycle in cycles for side in (("<=", 1), (">=", 0))]
    sparse = reduce(constrained(objective, rows), form).bqm
    assert sparse.num_variables == len(pairs)
    assert sparse.num_interactions <= 3 * len(cycles)


@pytest.mark.parametrize("form", ["cqm", "bqm"])
def test_a_row_that_no_good_state_breaks_goes(form):
    objective = dimod.generators.gnm_random_bqm(60, 150, "BINARY", random_state=models.SEED)
    objective = dimod.BQM(
        {v: round(90 * bias) - 95 for v, bias in objective.linear.items()},
        {pair: round(90 * bias) + 1 for pair, bias in objective.quadratic.items()},
        0,
        "BINARY",
    )
    cqm = constrained(objective, [(dict.fromkeys(range(60), 1), ">=", 1)])
    assert reduce(cqm, form).bqm.shape == objective.shape


def test_a_common_factor_shrinks_the_slack():
    objective = dimod.BQM(-np.arange(3.0, 9), {}, 0, "BINARY")
    cqm = constrained(objective, [({v: 1000 * (v + 1) for v in range(6)}, "<=", 7500)])
    assert reduce(cqm, "cqm").bqm.num_variables == 6 + 3


def with_squares(costs, *squares):
    """Each square is its weights, its constant and its strength."""
    bqm = dimod.BQM(costs, {}, 0, "BINARY")
    for weights, constant, strength in squares:
        bqm.add_linear_equality_constraint(weights.items(), strength, constant)
    return bqm


def test_a_row_stays_if_only_an_item_that_a_price_has_left_idle_can_meet_it():
    """An item without a cost looks like slack, but no postsolve record would refill it."""
    costs = {"a": 3, "apart": -3, "b": -1, "c": 0, "s": 0, "t": 0, "d": -6, "r": 0}
    balance = {"a": 1, "b": -1, "c": 1, "d": -1, "r": -1}, 0, 4
    capacity = {"b": 3, "c": 2, "d": 3, "s": 1, "t": 1}, -2, 1
    bqm = with_squares(costs, balance, capacity)
    assert_same_ground_states(bqm, dp.linearize(bqm, rules="all", effort=2))


def test_a_reused_slack_bit_that_is_decided_later_keeps_its_value_for_the_postsolve():
    one_hot = {"a": 1, "b": 1, "c": 1}, -1, 1
    balance = {"a": -2, "b": 1, "c": 1, "r": 1, "s": 1, "t": -1}, 0, 4
    bqm = with_squares(dict.fromkeys(["a", "b", "r", "c", "s", "t", "apart"], 0), one_hot, balance)
    rules = ["roof_duality", "rows", "rescale", "merge"]
    assert_same_ground_states(bqm, dp.linearize(bqm, rules=rules, effort=2))
