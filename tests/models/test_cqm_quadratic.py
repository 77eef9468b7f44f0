"""Quadratic constraints: each form is exact, and the cheapest is taken."""

import itertools
import math
import pickle

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
from dimod_poset.models._posiform import best_posiform
from models import generator
from oracle import all_bits, all_states

A, B, C, D = dimod.Binaries("abcd")
S, T = dimod.Spins("st")
N, M = dimod.Integer("n", upper_bound=3), dimod.Integer("m", lower_bound=-1, upper_bound=1)
SENSES = ["<=", ">=", "=="]


def model(*comparisons, objective=None, **softness):
    cqm = dimod.CQM()
    if objective is not None:
        cqm.set_objective(objective)
    for k, comparison in enumerate(comparisons):
        cqm.add_constraint(comparison, label=k, **softness)
    return cqm


def added_bits(cqm):
    labels = dp.linearize_cqm(cqm, rules=[]).bqm.variables
    return [v for v in labels if v[0] in ("product", "slack", "excess", "shortfall")]


def assert_penalties_are_exact(cqm, multiplier=4096):
    """At its best added bits a feasible state costs its energy, and any other costs more."""
    result = dp.linearize_cqm(cqm, multiplier, rules=[])
    states = all_states(result.bqm).slice()  # by energy
    rows = result.restore(states).record
    _, firsts = np.unique(rows.sample, axis=0, return_index=True)
    rows, energies = rows[firsts], states.record.energy[firsts]
    assert len(rows) == len(dimod.ExactCQMSolver().sample_cqm(cqm))
    paid, tolerance = energies - rows.energy, result.report["error_bound"] + 1e-12
    assert (abs(paid[rows.is_feasible]) <= tolerance).all()
    assert (paid[~rows.is_feasible] >= 0.99 * min(multiplier, 1)).all()


def random_model(rng, scale=1, count=1, **softness):
    """Its limits are values that a state reaches, often the least or the greatest."""
    kinds = [[A, B, C], [A, S, T], [A, S, N], [N, M], [A, B, M], [A, B, C, D]]
    variables = kinds[rng.integers(2 if softness.get("penalty") == "quadratic" else len(kinds))]
    cqm = model(objective=dimod.quicksum(int(rng.integers(-2, 3)) * v for v in variables))
    states = dimod.ExactCQMSolver().sample_cqm(cqm)
    pairs = [u * v for u, v in itertools.combinations_with_replacement(variables, 2)]
    for _ in range(count):
        terms = [*rng.choice(len(pairs), 2), *rng.choice(len(pairs) + len(variables), 2)]
        lhs = dimod.quicksum(int(rng.integers(-2, 3)) * (pairs + variables)[k] for k in terms)
        if rng.random() < 0.2:
            lhs = dimod.quicksum([1, *(int(rng.integers(-1, 3)) * v for v in variables)]) ** 2
        values = lhs.energies(states)
        limit = rng.choice([values.min(), values.max(), *rng.choice(values, 2)])
        limit += rng.choice([0, 0, 0.5, -2]) if softness else 0
        cqm.add_constraint_from_model(scale * lhs, rng.choice(SENSES), scale * limit, **softness)
    return cqm


def is_small(cqm):
    return dp.linearize_cqm(cqm, 1, rules=[]).bqm.num_variables <= 14


@pytest.mark.parametrize("scale", [1, 0.1, math.pi])
def test_exactly_the_infeasible_states_pay(scale):
    rng = generator()
    cqms = list(filter(is_small, (random_model(rng, scale) for _ in range(100))))
    assert len(cqms) > 80
    for cqm in cqms:
        assert_penalties_are_exact(cqm)


@pytest.mark.parametrize("penalty", ["linear", "quadratic"])
@pytest.mark.parametrize("scale", [1, 0.1])
def test_a_soft_constraint_costs_what_dimod_says_at_any_multiplier(penalty, scale):
    rng = generator()
    cqms = (random_model(rng, scale, weight=1.5, penalty=penalty) for _ in range(60))
    cqms = list(filter(is_small, cqms))
    assert len(cqms) > 30
    for cqm in cqms:
        assert_penalties_are_exact(cqm, multiplier=2**-10)


@pytest.mark.filterwarnings("ignore:lagrange_multiplier")
@pytest.mark.parametrize("options", [{}, {"rules": "all", "effort": 2}], ids=str)
def test_the_rules_keep_the_optimum(options):
    rng = generator()
    for cqm in filter(is_small, (random_model(rng, count=2) for _ in range(80))):
        feasible = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
        result = dp.linearize_cqm(cqm, drop_fixed=True, **options)
        restored = result.restore(all_states(result.bqm).lowest()).record
        assert restored.is_feasible.all() == bool(len(feasible))
        if len(feasible):
            assert set(restored.energy) == {feasible.first.energy}
            lower, upper = result.report["bounds"].values()
            assert lower is None or lower <= feasible.first.energy
            assert upper is None or upper >= feasible.first.energy


@pytest.mark.parametrize(
    "comparison",
    [
        A * B + 2 * B * C + D == 0,
        math.pi * A * B + math.e * C * D <= 0,
        A * (1 - B) + (1 - C) * (1 - D) + B * (1 - C) <= 0,
        -A * B - C * D >= 0,
        A * B + C * D == 2,
        A * B + C * D <= 0.5,
        S * T == 1,
        S * T + S * dimod.Spin("u") <= -2,
        N * A == 0,
        (A + B + C + D - 2) ** 2 == 0,
        (N - M - 1) ** 2 <= 0,
        N * N + 2 * N * A + A >= 9,
        A + B - 3 * A * B >= 0,
    ],
    ids=lambda comparison: comparison.to_polystring(),
)
def test_these_need_no_new_variable(comparison):
    assert added_bits(model(comparison)) == []
    assert_penalties_are_exact(model(comparison))


def test_a_conflict_costs_the_product_once():
    bqm = dp.linearize_cqm(model(A * B == 0, A * B + B * C <= 0), 7, rules=[]).bqm
    assert bqm == dimod.BQM({}, {"ab": 7, "bc": 7}, 0, "BINARY")


@pytest.mark.parametrize(
    ("comparison", "penalty"),
    [
        (A * B + 2 * C * D <= 0, "linear"),
        (A * B + C * D <= -1, "linear"),
        ((A + B + C - 1) ** 2 == 0, "linear"),
        (3 * A * B - A <= 1, "quadratic"),
    ],
)
def test_a_quadratic_cost_joins_the_objective(comparison, penalty):
    cqm = model(comparison, objective=A * B - C, weight=3, penalty=penalty)
    assert added_bits(cqm) == []
    assert dp.linearize_cqm(cqm).report["penalties"]["kinds"]["soft"] == 1
    assert_penalties_are_exact(cqm)


def test_a_bit_that_switches_an_inequality_needs_no_product():
    cqm = model(A * (N + M + B) <= 2)
    assert {v[0] for v in added_bits(cqm)} == {"slack"}
    assert_penalties_are_exact(cqm)


def test_constraints_share_their_product_bits():
    cqm = model(A * B + C * D == 1, A * B - C * D + A * C == 1)
    assert sorted(added_bits(cqm)) == [("product", *pair) for pair in ("ab", "ac", "cd")]
    assert_penalties_are_exact(cqm)


def test_a_posiform_is_zero_just_where_the_function_meets_its_bound():
    rng, states = generator(), all_bits(5)
    factors = np.array(list(itertools.combinations(range(5), 2)), np.int32)
    literals = np.stack([states, 1 - states], axis=2).reshape(len(states), -1)
    tight = 0
    for _ in range(100):
        linear, biases = rng.integers(-2, 3, 5), rng.integers(-2, 3, 10) * (rng.random(10) < 0.6)
        values = states @ linear + states[:, factors].prod(axis=2) @ biases
        bound, terms = best_posiform(1.0 * linear, factors, 1.0 * biases)
        assert bound <= values.min()
        assert ((values == bound) == ~literals[:, terms].all(axis=2).any(axis=1)).all()
        tight += bound == values.min()
    assert tight > 50


def test_large_constants_cancel_exactly():
    k = dimod.Integer("k", lower_bound=10**6, upper_bound=10**6 + 3)
    assert_penalties_are_exact(model(k * A - 10**6 * A + B * C == 2))


def test_states_and_clamps_are_given_in_the_callers_variables():
    cqm = model(A * N + C * D == 3, objective=N + C - A + D)
    state = {"a": 1, "n": 2, "c": 1, "d": 1}
    result = pickle.loads(pickle.dumps(dp.linearize_cqm(cqm, rules=[], incumbent=state)))
    assert (result.incumbent.first.sample, result.report["bounds"]["upper"]) == (state, 3)
    sampler = dp.LinearizeComposite(SimulatedAnnealingSampler(), rules=[])
    assert sampler.sample_cqm(cqm, initial_states=state, num_sweeps=0).first.sample == state
    clamped = dp.LinearizeComposite(dimod.ExactSolver(), rules=[])
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning):
        rows = clamped.sample_cqm(cqm, fixed_variables={"n": 2})
    assert rows.filter(lambda row: row.is_feasible).first.sample == state


def test_the_order_of_unlabelled_constraints_does_not_matter():
    def bqm(comparisons):
        cqm = model(objective=A + B + C + D)
        for comparison in comparisons:
            cqm.add_constraint(comparison)
        return dp.linearize_cqm(cqm, rules=[]).bqm

    pairs = [dimod.BQM(dict.fromkeys("abcd", 0), {}, 0, "BINARY") for _ in range(2)]
    comparisons = [pairs[0] + A * B + C * D == 1, pairs[1] + A * C + B * D == 1]
    assert len({tuple(bqm(comparisons[::step]).variables) for step in (1, -1) * 4}) == 1


@pytest.mark.parametrize(
    "lhs",
    [
        dimod.generators.gnp_random_bqm(120, 1, "BINARY", random_state=1, bias_generator=np.ones)
        + dimod.Binary(0) * dimod.Binary(1),
        dimod.quicksum(dimod.Integer(k, upper_bound=2**20) for k in range(80)) ** 2,
    ],
    ids=["dense", "wide integers"],
)
def test_too_many_products_are_refused_by_name(lhs):
    with pytest.raises(ValueError, match=r"constraint 0.*100,000 in all.*linear constraints"):
        dp.linearize_cqm(model(lhs <= 1000))


def test_the_limit_on_products_counts_all_constraints(monkeypatch):
    monkeypatch.setattr("dimod_poset.models.cqm._products.MOST_PRODUCTS", 3)
    with pytest.raises(ValueError, match="limit on product bits"):
        dp.linearize_cqm(model(A * B + C * D == 1, A * C + B * D == 1))


def test_repair_mends_quadratic_constraints_and_ignores_wrong_product_bits():
    cqm = model(A * B + C * D == 1, A * C == 0, objective=A + B + C + D)
    result = dp.linearize_cqm(cqm, rules=[], repair=True)
    states = all_states(result.bqm)
    raw, repaired = result.restore(states, repair=False).record, result.restore(states).record
    assert repaired.is_feasible.all()
    assert ((repaired.num_repairs == 0) == raw.is_feasible).all()
    assert (repaired.num_repairs == (repaired.sample != raw.sample).sum(axis=1)).all()
