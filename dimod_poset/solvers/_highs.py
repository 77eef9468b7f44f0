"""HiGHS as a warm-started solver of linear programs. The kernel verifies its answers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dimod_poset.models._arrays import FREE, LinearProgram, Reals, Values
from dimod_poset.solvers._thread import SolverThread

# The fewest rows for which HiGHS is used. Below that the kernel's own dense solver is quicker,
# since a call into HiGHS takes 0.2 ms or more.
FEWEST_ROWS = 500
# From this many couplings in the objective, the kernel's coordinate ascent beats any simplex.
FEWEST_COUPLINGS = 100

# Work in the kernel's units, which are about nanoseconds, fitted to HiGHS's times.
_WORK_PER_CALL = 80_000
_WORK_PER_CALL_AND_CELL = 40
_WORK_PER_ITERATION = 6_000
_WORK_PER_ITERATION_AND_CELL = 2.5
_MOST_ITERATIONS = 2**31 - 1


class HighsSimplex:
    """Solves one program again and again, with other variables fixed each time."""

    def __init__(
        self,
        highspy: Any,
        program: LinearProgram,
        thread: SolverThread,
        seconds_left: Callable[[], float],
    ) -> None:
        self._highspy = highspy
        self._thread = thread
        self._program = program
        self._seconds_left = seconds_left
        self._domain = np.full(program.num_binary, FREE, np.int8)
        self._highs: Any = None
        cells = len(program.entries) + 4 * (len(program.costs) + len(program.row_lower))
        self._call_work = _WORK_PER_CALL + _WORK_PER_CALL_AND_CELL * cells
        self._iteration_work = _WORK_PER_ITERATION + _WORK_PER_ITERATION_AND_CELL * cells

    def __call__(self, domain: Values, cutoff: float, work: float) -> tuple[Reals, Reals, float]:
        """The variables' values, the rows' duals and the work done. Empty arrays if HiGHS fails."""
        most = int(min(max(work / self._iteration_work, 1), _MOST_ITERATIONS))

        def propose() -> tuple[Reals, Reals, float]:
            primal, duals, iterations = self._solve(domain, cutoff, most)
            done = self._call_work + self._iteration_work * int(iterations)
            return np.asarray(primal, np.float64), np.asarray(duals, np.float64), done

        answer = self._thread.call(propose)
        # A solver's failure may cost reduction, and nothing else.
        return (np.empty(0), np.empty(0), work) if isinstance(answer, Exception) else answer

    def _solve(self, domain: Values, cutoff: float, most_iterations: int) -> tuple[Any, Any, int]:
        if self._highs is None:
            self._highs = load_program(self._highspy, self._program)
        highs = self._highs
        changed = np.flatnonzero(domain != self._domain).astype(np.int32)
        values, self._domain = domain[changed], domain
        highs.changeColsBounds(len(changed), changed, 1.0 * (values == 1), 1.0 * (values != 0))
        highs.setOptionValue("objective_bound", cutoff)
        highs.setOptionValue("simplex_iteration_limit", most_iterations)
        highs.setOptionValue("time_limit", highs.getRunTime() + max(self._seconds_left(), 0))
        highs.run()
        solution = highs.getSolution()
        _, iterations = highs.getInfoValue("simplex_iteration_count")
        return solution.col_value[: len(domain)], solution.row_dual, max(iterations, 0)


def load_program(highspy: Any, program: LinearProgram) -> Any:
    """A silent, single-threaded simplex solver. Call this on a `SolverThread`."""
    highs = highspy.Highs()
    options = {"output_flag": False, "presolve": "off", "solver": "simplex", "threads": 1}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    num_columns, num_rows = len(program.costs), len(program.row_lower)
    highs.addVars(num_columns, program.lower, program.upper)
    highs.changeColsCost(num_columns, np.arange(num_columns, dtype=np.int32), program.costs)
    matrix = len(program.entries), program.starts[:-1], program.columns, program.entries
    highs.addRows(num_rows, program.row_lower, program.row_upper, *matrix)
    return highs
