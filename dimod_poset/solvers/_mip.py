"""HiGHS on a mixed-integer program, for a counted amount of work. Its answers are proposals.

HiGHS has no limit on the work of its root node. But it asks at fixed points of its search whether
to stop, and those *checkpoints* can be counted. One costs about as much as the program is large.
"""

import importlib
import math
import threading
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dimod_poset._warnings import warn
from dimod_poset.models._arrays import MixedProgram, Reals
from dimod_poset.solvers._highs import load_program
from dimod_poset.solvers._thread import SolverThread

# A checkpoint at the root follows a round of cuts or a heuristic, and counts as this many.
_ROOT_CHECKPOINT = 8
# A smaller program takes no less time at each checkpoint, and a larger one needs no fewer of them.
_LEAST_SIZE, _MOST_SIZE = 1_000, 10_000
# The heuristics that solve a sub-MIP pass no checkpoint, so a larger program goes without them.
_LARGEST_FOR_SUB_MIPS = 25_000
_SUB_MIPS = "rins", "rens", "root_reduced_cost"
_OPTIONS = {
    "presolve": "choose",
    "solver": "choose",
    "mip_rel_gap": 0.0,
    # It is dimod's, and a big M multiplies it.
    "mip_feasibility_tolerance": 1e-8,
}


@dataclass
class Budget:
    """What is left for the runs of one search."""

    nodes: int  # of branch and bound
    work: float  # checkpoints times the program's size, counted once a feasible state is known
    has_sub_mips: bool = True


class Outcome(NamedTuple):
    """The best values that HiGHS found, if any, and what it claims of them."""

    values: Reals | None = None
    optimum: float = -math.inf  # if it has closed its gap
    is_late: bool = False  # whether its time ran out


def solve_mip(
    program: MixedProgram, start: Reals | None, budget: Budget, seconds: float
) -> Outcome:
    """Search, and charge the budget. `start` has a feasible state's first columns."""
    thread, is_cancelled = SolverThread(), threading.Event()
    try:
        highspy = thread.call(lambda: importlib.import_module("highspy"))
        if isinstance(highspy, Exception):
            message = f"highspy could not be loaded, so HiGHS proposes no state ({highspy!r})"
            warn(message)
            budget.nodes = 0
            return Outcome()
        answer = thread.call(
            lambda: _run(_load(highspy, program, start, seconds), program, budget, is_cancelled)
        )
    finally:
        is_cancelled.set()
        thread.close()
    return Outcome() if isinstance(answer, Exception) else answer


def _load(highspy: Any, program: MixedProgram, start: Reals | None, seconds: float) -> Any:
    highs = load_program(highspy, program.relaxation)
    integers = np.flatnonzero(program.is_integer).astype(np.int32)
    highs.changeColsIntegrality(len(integers), integers, np.ones(len(integers), np.uint8))
    for name, value in (_OPTIONS | {"time_limit": seconds}).items():
        highs.setOptionValue(name, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    return highs


def _run(
    highs: Any, program: MixedProgram, budget: Budget, is_cancelled: threading.Event
) -> Outcome:
    size = min(max(program.size, _LEAST_SIZE), _MOST_SIZE)

    def at_checkpoint(event: Any) -> None:
        if math.isfinite(event.data_out.mip_primal_bound):
            budget.work -= size * (1 if event.data_out.mip_node_count else _ROOT_CHECKPOINT)
            event.interrupt(budget.work < 0)
        if is_cancelled.is_set():
            event.interrupt()

    highs.cbMipInterrupt.subscribe(at_checkpoint)
    highs.setOptionValue("mip_max_nodes", min(budget.nodes, 2**31 - 1))
    for name in _SUB_MIPS:
        is_on = budget.has_sub_mips and program.size <= _LARGEST_FOR_SUB_MIPS
        highs.setOptionValue(f"mip_heuristic_run_{name}", is_on)
    highs.run()
    info, solution = highs.getInfo(), highs.getSolution()
    budget.nodes -= max(info.mip_node_count, 0)
    status = highs.getModelStatus().name
    if not solution.value_valid or status.startswith("kUnbounded"):
        return Outcome(is_late=status == "kTimeLimit")
    optimum = info.objective_function_value if status == "kOptimal" else -math.inf
    return Outcome(np.array(solution.col_value, np.float64), optimum, status == "kTimeLimit")
