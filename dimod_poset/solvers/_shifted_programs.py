"""HiGHS on one linear program whose rows are shifted again and again."""

import importlib
from functools import partial
from typing import Any

import numpy as np

from dimod_poset._warnings import warn
from dimod_poset.models._arrays import LinearProgram, Reals
from dimod_poset.solvers._highs import load_program
from dimod_poset.solvers._thread import SolverThread

# HiGHS's default would pass rows that dimod rejects, at 1e-8.
_FEASIBILITY_TOLERANCE = 1e-9
# The simplex method seldom needs more than a few iterations for each row and column.
_ITERATIONS_PER_LINE = 50


def solve_shifted(program: LinearProgram, shifts: Reals) -> Reals:
    """An optimum for each row of `shifts`, which is added to the activities; NaN if none is found.

    These are proposals, for the caller to check.
    """
    distinct, places = np.unique(shifts, axis=0, return_inverse=True)
    optima = np.full((len(distinct), len(program.costs)), np.nan)
    thread = SolverThread()
    try:
        loaded = thread.call(partial(_load, program)) if len(distinct) else None
        if isinstance(loaded, Exception):
            message = f"highspy could not be loaded, so the reals stay as sampled ({loaded!r})"
            warn(message)
        elif loaded is not None:
            # One call for each, so that an interrupt waits for one solve at most.
            for k, shift in enumerate(distinct):
                answer = thread.call(partial(_solve, loaded, program, shift))
                if not isinstance(answer, Exception):
                    optima[k] = answer
    finally:
        thread.close()
    return optima[places.ravel()]


def _load(program: LinearProgram) -> Any:
    highs = load_program(importlib.import_module("highspy"), program)
    lines = len(program.costs) + len(program.row_lower)
    highs.setOptionValue("primal_feasibility_tolerance", _FEASIBILITY_TOLERANCE)
    highs.setOptionValue("simplex_iteration_limit", min(_ITERATIONS_PER_LINE * lines, 2**31 - 1))
    return highs


def _solve(highs: Any, program: LinearProgram, shift: Reals) -> Reals | float:
    limits = zip(program.row_lower - shift, program.row_upper - shift, strict=True)
    for row, (low, high) in enumerate(limits):
        highs.changeRowBounds(row, low, high)
    highs.run()
    if highs.getModelStatus().name != "kOptimal":
        return np.nan
    optimum: Reals = np.array(highs.getSolution().col_value, np.float64)
    return np.clip(optimum, program.lower, program.upper) + 0.0  # which turns -0.0 into 0.0
