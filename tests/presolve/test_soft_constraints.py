"""With `exact=False`, soft constraints are tuned and need no slack."""

import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
import families
from models import generator


def roster(rng, penalty):
    """A roster with soft cover and loads, and its optimum by HiGHS."""
    works = families.table(10, 14, 2)
    program = families.Program(rng.integers(1, 20, works.size))
    program.require_each(works.reshape(-1, 2), "<=", 1)
    cqm = program.cqm()
    wishes = [(shift, -1, rng.integers(3, 6)) for shift in works.reshape(10, -1).T]
    wishes += [(week, 1, 5) for week in works.reshape(-1, 14)]
    for members, side, limit in wishes:
        sense, weight = "<=" if side > 0 else ">=", int(rng.integers(8, 30))
        terms = [(v, 1) for v in members.tolist()]
        cqm.add_constraint(terms, sense, int(limit), weight=weight, penalty=penalty)
        # For HiGHS, a bit for each unit of the miss, at what that unit costs.
        steps = np.ones(5) if penalty == "linear" else 2 * np.arange(5) + 1
        misses = len(program.costs) + np.arange(5)
        program.costs = np.append(program.costs, weight * steps)
        program.require([*members, *misses], sense, limit, [1] * len(members) + [-side] * 5)
    return cqm, program.solve().fun


@pytest.mark.parametrize("penalty", ["linear", "quadratic"])
def test_a_roster_loses_its_slack_and_an_annealer_comes_close(penalty):
    cqm, optimum = roster(generator(116), penalty)
    result = dp.linearize_cqm(cqm, exact=False, rules=[])
    reads = result.restore(SimulatedAnnealingSampler().sample(result.bqm, num_reads=20, seed=1))
    assert set(result.bqm.variables) <= set(cqm.variables)
    assert reads.record.is_feasible.all()
    assert optimum <= reads.first.energy <= 1.08 * optimum


def test_a_dear_soft_capacity_is_kept_like_a_hard_one():
    program = families.five_knapsacks(generator(117), items=60)
    cqm = program.cqm()
    for constraint in cqm.constraints.values():
        constraint.lhs.set_weight(1e5, "linear")
    result = dp.linearize_cqm(cqm, exact=False, rules=[])
    reads = result.restore(SimulatedAnnealingSampler().sample(result.bqm, num_reads=20, seed=1))
    assert reads.first.energy <= 0.95 * program.solve().fun
