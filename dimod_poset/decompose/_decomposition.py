"""A presolved model with its start, from which the loop can be run any number of times."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import dimod
import numpy as np

from dimod_poset import _core
from dimod_poset.decompose._best_row import BestRow, energy_of
from dimod_poset.decompose._target import Answer, Sample, Target, ask_directly
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._run import presolve

# Moves are drawn at random, so a state that offers none gets some more tries, with repair between.
_TRIES_FOR_MOVES = 5


@dataclass(frozen=True)
class Plan:
    """How long a run lasts, and what it shows meanwhile."""

    num_calls: int
    seed: int = 0
    seconds: float = math.inf  # on the job's clock
    progress: bool = False


class Decomposition:
    """Presolves a job, and finds the start."""

    def __init__(self, job: Job, target: Target, plan: Plan) -> None:
        self.job, self.target, self.plan = job, target, plan
        presolved, self.reduced = presolve(job)
        self.is_solved = not presolved.needs_sampler()
        effort, seconds = 0 if self.is_solved else job.effort, max(job.seconds_left(), 0)
        self.start = _core.Start(presolved, job.starts, effort, plan.seed, seconds, job.num_threads)
        self.first_row = self.reduced.original.best_known(self.start.best(), job.starts)
        # With reals on a grid, the kernel cannot tell which of the two is truly better.
        known = self.reduced.incumbent if job.effort or self.is_solved else None
        if known is not None and energy_of(known) < energy_of(self.first_row):
            self.first_row = known

    def sample(self, sample: Sample, chain_strength: Any = None) -> "Run":
        """Run the loop with the child, through chains if it is structured.

        Any error, Ctrl-C included, gets the run so far as its attribute `sampleset`.
        """
        chip, run = self.target.chip, Run(self, self.plan)
        try:
            if chip is None:
                run.go(partial(ask_directly, sample))
            else:
                run.go(partial(chip.ask, sample, chain_strength=chain_strength))
        except BaseException as error:
            run.stopped = "interrupted" if isinstance(error, KeyboardInterrupt) else "error"
            error.sampleset = run.sampleset()  # type: ignore[attr-defined]
            error.add_note("The best state so far is in this exception's attribute 'sampleset'.")
            raise
        return run

    def repeat(self, sample: Sample, seed: int, num_calls: int) -> "Run":
        """Run the loop from the same start with another sampler, which gets no chains.

        Its sub-models are still grown on the child's working graph, and so are of the same size
        and shape. They are binary, with the labels 0 to n - 1.
        """
        run = Run(self, Plan(num_calls, seed))
        run.go(partial(ask_directly, sample))
        return run


class Run:
    """One run of the loop, and its account."""

    def __init__(self, decomposition: Decomposition, plan: Plan) -> None:
        target = decomposition.target
        graph = None if target.chip is None else target.chip.graph()
        self._decomposition, self._plan = decomposition, plan
        self._loop = _core.Loop(decomposition.start, graph, target.most_variables, plan.seed)
        self._best = BestRow(decomposition.reduced.original, decomposition.first_row, self._loop)
        self._calls: list[dict[str, Any]] = []
        self._access_time = 0.0
        self._line_width = 0
        self.stopped = "num_calls"
        self.num_reads = 0  # the most distinct reads that one call has returned

    def go(self, ask: Callable[[_core.Loop], Answer]) -> None:
        """Make the calls."""
        plan, job = self._plan, self._decomposition.job
        if self._decomposition.is_solved:
            self.stopped = "solved"
            return
        began = job.seconds()
        try:
            for call in range(plan.num_calls):
                if (now := job.seconds()) >= plan.seconds:
                    self.stopped = "time_limit"
                    return
                progress = max(call / plan.num_calls, (now - began) / (plan.seconds - began))
                if not (size := self._propose(progress)):
                    self.stopped = "no_moves"
                    return
                self._take(ask(self._loop), size)
                self._show_progress()
        finally:
            self._show_progress(end="\n")

    def energies(self) -> list[float]:
        """The best energy at the start and after each call; infinite until a state is feasible."""
        return self._best.energies()

    def sampleset(self) -> dimod.SampleSet:
        """The best state as one row, with the accounts of the rules and of this run."""
        row = self._best.row().copy()
        start, *energies = self.energies()
        # Ctrl-C may have come between a call and its energy.
        energies += [energy_of(row)] * (len(self._calls) - len(energies))
        row.info["linearization"] = self._decomposition.reduced.report
        row.info["decomposition"] = {
            "start": start,
            "stopped": self.stopped,
            "qpu_access_time": self._access_time,
            "calls": [
                call | {"energy": energy}
                for call, energy in zip(self._calls, energies, strict=True)
            ],
        }
        return row

    def _propose(self, progress: float) -> int:
        for _ in range(_TRIES_FOR_MOVES):
            if size := self._loop.propose(progress):
                return size
            self._loop.apply(np.empty(0, np.int8))
        return 0

    def _take(self, answer: Answer, size: int) -> None:
        self._access_time += answer.qpu_access_time
        self.num_reads = max(self.num_reads, answer.reads.size // size)
        self._calls.append(
            {
                "variables": size,
                "qubits": answer.qubits,
                "longest_chain": answer.longest_chain,
                "chain_break_fraction": answer.chain_break_fraction,
            }
        )
        self._loop.apply(answer.reads)
        self._best.note_call()

    def _show_progress(self, end: str = "") -> None:
        if self._plan.progress:
            line = (
                f"decomposing: call {len(self._calls):,} of {self._plan.num_calls:,}, best energy "
                f"{self._best.latest_energy():.10g}, {self._decomposition.job.seconds():.1f} s"
            )
            print(f"\r{line:{self._line_width}}", end=end, file=sys.stderr, flush=True)
            self._line_width = len(line)
