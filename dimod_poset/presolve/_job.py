"""One call into the kernel: its options, its clock, and the services that it calls back."""

import math
import sys
import time

import numpy as np

from dimod_poset._arguments import count_threads
from dimod_poset.models._arrays import Terms, Values
from dimod_poset.presolve._options import Options
from dimod_poset.solvers._highs import FEWEST_COUPLINGS, FEWEST_ROWS
from dimod_poset.solvers._roof_duality import find_persistencies
from dimod_poset.solvers._session import Solvers


class Job:
    """What `take_job` in cpp/bindings.cpp reads. The clock starts when it is made."""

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
        self.is_input_exact = True  # False if the conversion may have lost the optimum
        self.starts: Values = np.empty(0, np.int8)  # rows of bits that the caller knows
        self.input_error = 0.0  # how far the conversion to arrays moved any energy
        self.has_integers = False  # whether some variable is encoded in several bits
        self.may_raise_strength = False  # true unless the caller set lagrange_multiplier
        self.drop_fixed = options.drop_fixed
        self.max_rounds = sys.maxsize if options.max_rounds is None else options.max_rounds
        self.num_threads = count_threads(options.num_threads)
        self.solvers = Solvers(self.seconds_for_rules)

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
