"""Models too large for brute force: the kernel checks each reduction against their only optimum."""

import dataclasses
from functools import partial

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import TreeDecompositionSolver

import dimod_poset as dp
import families
from dimod_poset.presolve._job import Job
from models import generator

PROGRAMS = {
    "assignment": families.assignment,
    "set cover": families.set_cover,
    "auction": families.auction,
    "facility location": families.facility_location,
    "multiple-choice knapsack": families.multiple_choice_knapsack,
    "agents": families.agents,
    "five knapsacks": partial(families.five_knapsacks, items=40),
}


def with_one_optimum(draw, rng):
    """A program whose ties are broken, and its optimum, which HiGHS finds to be the only one."""
    while True:
        program = draw(rng)
        program.costs = 64 * program.costs + rng.integers(64, size=len(program.costs))
        first = program.solve()
        optimum = np.round(first.x).astype(np.int8)
        others = dataclasses.replace(program, rows=program.rows.copy())
        others.require(range(len(optimum)), "<=", optimum.sum() - 1, 2 * optimum.astype(int) - 1)
        if others.solve().fun > first.fun + 0.5:
            return program, optimum


@pytest.mark.parametrize("name", PROGRAMS)
def test_no_rule_loses_the_optimum_of_a_program(name, monkeypatch):
    program, optimum = with_one_optimum(PROGRAMS[name], generator(110))
    monkeypatch.setattr(Job, "known_optimum", optimum)
    strength = float(np.abs(program.costs).sum())  # so that the optimum stays feasible
    for rules in dp.DEFAULT_RULES, "all":
        from_bqm = dp.linearize(program.bqm(strength), rules=rules, effort=0.5)
        from_cqm = dp.linearize_cqm(program.cqm(), strength, rules=rules, effort=0.5)
        for result in from_bqm, from_cqm:
            assert result.fixed or result.relations
            assert all(result.fixed.get(v, bit) == bit for v, bit in enumerate(optimum))


def strip(rng):
    """A spin glass on a grid of 5 by 60. Its biases are real, so that it has one optimum."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 5))
    bqm = dimod.BQM(rng.normal(size=len(graph)), {}, 0, "SPIN")
    bqm.add_quadratic_from((u, v, rng.normal()) for u, v in graph.edges)
    best = TreeDecompositionSolver().sample(bqm).first.sample
    return bqm, np.array([best[v] > 0 for v in graph], np.int8)


@pytest.mark.parametrize("rules", [dp.DEFAULT_RULES, ["merge", "fix"], "all"], ids=str)
def test_no_rule_loses_the_ground_state_of_a_glass(rules, monkeypatch):
    bqm, optimum = strip(generator(111))
    monkeypatch.setattr(Job, "known_optimum", optimum)
    fixed = dp.linearize(bqm, rules=rules).fixed
    assert fixed
    assert all((value > 0) == optimum[v] for v, value in fixed.items())


def test_the_check_notices_a_lost_optimum(monkeypatch):
    bqm, optimum = strip(generator(111))
    monkeypatch.setattr(Job, "known_optimum", 1 - optimum)
    with pytest.raises(RuntimeError, match="rules out the known optimum"):
        dp.linearize(bqm)
