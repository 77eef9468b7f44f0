"""What the parts of the benchmark share: their setup, worker processes, and Markdown tables."""

import multiprocessing
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits
from tqdm import tqdm

# What a part returns: by name, the tables that go between markers, and the pictures in docs/.
Blocks = dict[str, str | Figure]


@dataclass(frozen=True)
class Setup:
    data: Path | None = None  # the folder of public instances; without it, parts generate models
    quick: bool = False  # tiny models, to try the command

    def map(self, function: Callable, cases: Iterable[tuple]) -> list:
        """Call a function with each tuple of arguments, in worker processes unless `quick`.

        Workers compete for the cores, so time their work with `Stopwatch`.
        """
        cases = list(cases)
        if self.quick:
            return [function(*case) for case in cases]
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(mp_context=context, initializer=prepare_worker) as pool:
            results = pool.map(function, *zip(*cases, strict=True))
            return list(tqdm(results, function.__name__, len(cases), leave=False, disable=None))


def prepare_worker() -> None:
    threadpool_limits(1)  # idle BLAS threads spin, which would count as CPU time
    ignore_advice()


def ignore_advice() -> None:
    """Steep penalties and infeasible reads are what is being measured, and need no warning."""
    warnings.simplefilter("ignore", UserWarning)


class Stopwatch:
    """The CPU seconds that this process spends in a `with` block."""

    def __enter__(self) -> "Stopwatch":
        self.seconds = -time.process_time()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds += time.process_time()


def by_family(trials: Iterable[Any]) -> dict[str, list]:
    groups = defaultdict(list)
    for trial in trials:
        groups[trial.family].append(trial)
    return groups


def gap(value: float, best: float) -> float:
    """In percent. Infinity stands for no feasible state."""
    return 100 * (value - best) / (abs(best) or 1) if np.isfinite(value) else np.inf


def percent(share: float) -> str:
    if np.isinf(share):
        return "none"
    return f"{share:,.0f}" if share >= 9.95 else f"{share:.1f}" if share >= 0.05 else "0"


def mean_gap(gaps: Sequence[float]) -> str:
    """Over the models that got a feasible state, with a star for each that got none."""
    found = [value for value in gaps if np.isfinite(value)]
    return percent(np.mean(found)) + r"\*" * (len(gaps) - len(found)) if found else "none"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        texts = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
        return f"| {' | '.join(texts)} |"

    return "\n".join(map(line, [header, ["---", *["---:"] * (len(header) - 1)], *rows]))
