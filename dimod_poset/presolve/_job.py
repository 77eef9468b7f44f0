"""One call into the kernel: its options, its clock, and the services that it calls back."""

import math
import sys
import time
from contextlib import suppress
from typing import Any

import numpy as np

from dimod_poset._arguments import count_threads
from dimod_poset.models._arrays import Input, Terms, Values
from dimod_poset.presolve._options import Options
from dimod_poset.presolve._original import Original
from dimod_poset.solvers._highs import FEWEST_COUPLINGS, FEWEST_ROWS
from dimod_poset.solvers._roof_duality import find_persistencies
from dimod_poset.solvers._session import Solvers

INCUMBENT = "the states in incumbent"  # as errors call them


class Job:
    """What `take_job` in cpp/bindings/presolve.cpp reads. The clock starts when it is made."""

    # Whoever reads the caller's model sets these two.
    original: Original
    input: Input
    bqm: Any = None  # the caller's own, to be copied if no rule touches it

    known_optimum: Values = np.empty(0, np.int8)  # for tests: cpp/stage/known_optimum.hpp
    fewest_rows_for_simplex = FEWEST_ROWS
    fewest_couplings_for_ascent = FEWEST_COUPLINGS

    def __init__(self, options: Options) -> None:
        self._start = time.perf_counter()
        self._max_seconds = math.inf if options.max_seconds is None else options.max_seconds
        self._progress = options.progress
        self._line_width = 0
        self.reserved_seconds = 0.0  # of `max_seconds`, for what follows the rules
        self.rules = options.rules
        self.effort = options.effort
        self.exact = options.exact
        self.repair = options.repair
        self.starts: Values = np.empty(0, np.int8)  # rows of bits that the caller knows
        self.has_integers = False  # whether some variable is encoded in several bits
        self.may_raise_strength = False  # true unless the caller set lagrange_multiplier
        self.expects_final_proposal = False  # true if a state is known that will settle the model
        self.drop_fixed = options.drop_fixed
        self.max_rounds = sys.maxsize if options.max_rounds is None else options.max_rounds
        self.num_threads = count_threads(options.num_threads)
        self.solvers = Solvers(self.seconds_for_rules)

    def take_starts(self, incumbent: Any, hints: Any) -> None:
        """Encode the caller's known states. The `hints` are passed over if they do not fit."""
        starts = [np.empty((0, len(self.original.labels)), np.int8)]
        if incumbent is not None:
            starts.append(self.original.encode(incumbent, INCUMBENT))
        if hints is not None:
            with suppress(TypeError, ValueError):  # it is for the child to object to them
                starts.append(self.original.encode(hints, "the initial states"))
        self.starts = np.concatenate(starts)

    def seconds(self) -> float:
        """The time taken so far."""
        return time.perf_counter() - self._start

    def seconds_left(self) -> float:
        """The time until `max_seconds`, which is negative afterwards."""
        return self._max_seconds - self.seconds()

    def seconds_for_rules(self) -> float:
        """The time until the rules must stop."""
        return self.seconds_left() - self.reserved_seconds

    def roof_duality(self, terms: Terms) -> tuple[Values, float]:
        """The values that roof duality decides, and a bound on its rounding."""
        return find_persistencies(terms)

    def show_progress(self, rounds: int, couplings: int, end: str = "") -> None:
        """Rewrite the progress line, if the caller asked for one."""
        if self._progress:
            line = f"linearizing: round {rounds:,}, {couplings:,} couplings, {self.seconds():.1f} s"
            print(f"\r{line:{self._line_width}}", end=end, file=sys.stderr, flush=True)
            self._line_width = len(line)
