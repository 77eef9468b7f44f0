"""Bounds: a binary's, which only a file can narrow, and those that constraints imply."""

import itertools
from fractions import Fraction

import dimod
import numpy as np
import pytest

import dimod_poset as dp
from cqm_shorthand import model
from dimod_poset.models._encoding import BitSum
from dimod_poset.models.cqm._read import read_cqm
from dimod_poset.models.cqm._rows import with_least_big_m
from models import generator
from oracle import all_states


def from_lp(costs, weights, limit, bounds):
    def expression(numbers):
        return " ".join(f"{number:+} x{k}" for k, number in enumerate(numbers))

    lines = [f"{low} <= x{k} <= {high}" for k, (low, high) in enumerate(bounds)]
    names = " ".join(f"x{k}" for k in range(len(costs)))
    row = f"row: {expression(weights)} >= {limit}"
    sections = ["Minimize", expression(costs), "Subject To", row, "Bounds", *lines, "Binaries"]
    return dimod.lp.loads("\n".join([*sections, names, "End"]))


def bounded_models(count):
    rng = generator()
    for _ in range(count):
        bounds = [[(0, 1), (0, 1), (0, 0), (1, 1), (0.5, 1)][k] for k in rng.integers(5, size=5)]
        weights = rng.integers(1, 3, 5)
        limit = rng.integers(1 + weights @ [high for _, high in bounds])
        yield from_lp(rng.integers(-2, 3, 5), weights, limit, bounds)


def feasible_states(cqm):
    choices = [
        [a for a in (0, 1) if cqm.lower_bound(v) <= a <= cqm.upper_bound(v)] for v in cqm.variables
    ]
    states = (dict(zip(cqm.variables, row, strict=True)) for row in itertools.product(*choices))
    return [state for state in states if cqm.check_feasible(state)]


def optimum(cqm):
    return min(map(cqm.objective.energy, feasible_states(cqm)))


@pytest.mark.parametrize("options", [{"rules": []}, {}, {"rules": "all", "effort": 2}], ids=str)
def test_every_row_keeps_to_the_bounds_and_every_label_stays(options):
    for cqm in bounded_models(60):
        result, allowed = dp.linearize_cqm(cqm, 50, **options), feasible_states(cqm)
        states = all_states(result.bqm)
        rows = result.restore(states).filter(lambda row: row.is_feasible)
        assert all(dict(state) in allowed for state in rows.aggregate().samples())
        assert states.first.energy == rows.first.energy == optimum(cqm)
        assert set(cqm.variables) <= set(result.bqm.variables)
        fixed = {v: a for v, a in result.fixed.items() if v in cqm.variables}
        assert any(fixed.items() <= state.items() for state in allowed)


def test_an_order_keeps_the_optimum():
    cqms = list(bounded_models(150))
    assert sum(len(dp.find_order(cqm)) for cqm in cqms) > 20
    for cqm in cqms:
        assert optimum(dp.add_order_constraints(cqm)) == optimum(cqm)


def test_a_start_is_moved_onto_the_bound_and_a_clamp_beyond_it_is_refused():
    cqm = from_lp([3, 2, 4], [1, 1, 1], 1, [(0, 1), (0, 0), (1, 1)])
    result = dp.linearize_cqm(cqm, rules=[], incumbent={"x0": 0, "x1": 1, "x2": 0})
    assert result.incumbent.first.sample == {"x0": 0, "x1": 0, "x2": 1}
    assert result.report["bounds"]["upper"] == 4
    with pytest.raises(ValueError, match="sets 'x1' to 1"):
        dp.LinearizeComposite(dimod.ExactSolver()).sample_cqm(cqm, fixed_variables={"x1": 1})


def test_bounds_that_leave_no_value_are_refused():
    with pytest.raises(ValueError, match="'x1': no value lies within its bounds"):
        dp.linearize_cqm(from_lp([1, 1], [1, 1], 1, [(0, 1), (1, 0)]))


def test_squares_and_products_bound_integers_and_keep_the_optimum():
    rng, grid = generator(), np.array(list(itertools.product(range(-5, 6), repeat=2)))
    x = [dimod.Integer(k, lower_bound=-dimod.Integer(k).upper_bound(k)) for k in range(2)]
    for _ in range(30):
        factor, linear = rng.integers(-2, 3, (2, 2)), rng.integers(-2, 3, 2)
        matrix, costs = factor @ factor.T + np.eye(2), rng.integers(-3, 4, 2)
        cqm = model(costs @ x, x @ matrix @ x + linear @ x <= 9)
        inside = grid[((grid @ matrix + linear) * grid).sum(axis=1) <= 9]
        result = dp.linearize_cqm(cqm, 1000, rules=["probe"], drop_fixed=True, effort=3)
        assert result.incumbent.first.is_feasible
        assert result.incumbent.first.energy == (inside @ costs).min()


def test_given_bounds_are_tightened_only_where_labels_may_change():
    a, b = (dimod.Integer(v, upper_bound=1000) for v in "ab")
    cqm = model(-a - b, a + 2 * b <= 7)
    exact, inexact = (
        dp.linearize_cqm(cqm, rules=[], effort=0, exact=own).bqm.variables for own in (True, False)
    )
    assert ("a", 256) in exact
    assert {v for v in inexact if v[0] == "a"} == {("a", 1), ("a", 2), ("a", 4, "msb")}


def test_a_big_m_is_made_small_and_admits_the_same_states():
    rng, states = generator(), np.array(list(itertools.product((0, 1), repeat=5)))
    num_cut = 0
    for sign in [1, -1] * 50:
        weights = rng.choice([-4, -1, 2, 3], 5) * np.where(rng.random(5) < 0.3, 10**6, 1)
        limit, lhs = weights @ rng.integers(2, size=5), weights @ list(dimod.Binaries(range(5)))
        _, _, (row,) = read_cqm(
            model(dimod.BQM("BINARY"), lhs <= limit if sign > 0 else lhs >= limit)
        )
        cut = with_least_big_m(row, BitSum(np.arange(5), 1.0 * weights, Fraction(0)))
        before, after = states @ weights, states @ cut.weights + float(cut.constant)
        assert ((sign * before <= sign * limit) == (sign * after <= sign * limit)).all()
        num_cut += np.abs(cut.weights).max() < 100 < np.abs(weights).max()
    assert num_cut > 10
