"""The best value that a MIP solver finds alone, on one thread, within a time limit."""

import importlib.util
from collections.abc import Callable

import dimod
import numpy as np
from numpy.typing import ArrayLike

from families import Program


def value(program: Program, solution: ArrayLike) -> float:
    """The objective at a solution, ignoring Fortet's product bits, which need not be tight."""
    bits = np.rint(solution)[: len(program.costs)]
    return program.best_feasible(dimod.SampleSet.from_samples(bits, "BINARY", 0))


def highs(program: Program, seconds: float) -> float:
    solution = program.without_products().solve(seconds).x
    return np.inf if solution is None else value(program, solution)


def cp_sat(program: Program, seconds: float) -> float:
    from ortools.sat.python import cp_model

    linear, model = program.without_products(), cp_model.CpModel()
    bits = [model.new_bool_var("") for _ in linear.costs]
    weighted_sum = cp_model.LinearExpr.weighted_sum
    for variables, weights, sense, limit in linear.rows:
        level = weighted_sum([bits[v] for v in variables], weights.astype(int).tolist())
        low = cp_model.INT_MIN if sense == "<=" else limit
        model.add_linear_constraint(level, low, cp_model.INT_MAX if sense == ">=" else limit)
    model.minimize(weighted_sum(bits, linear.costs.astype(int).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return np.inf
    return value(program, [solver.value(bit) for bit in bits[: len(program.costs)]])


MIP_SOLVERS: dict[str, Callable[[Program, float], float]] = {"HiGHS": highs}
if importlib.util.find_spec("ortools"):
    MIP_SOLVERS["CP-SAT"] = cp_sat
