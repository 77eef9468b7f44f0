"""The command line, the workers and the Markdown output that the benchmarks share."""

import argparse
import multiprocessing
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits
from tqdm import tqdm


def run_parts(parts: Mapping[str, Callable[[argparse.Namespace], None]], summary: str) -> None:
    """Run the parts that the command line names, or all."""
    parser = argparse.ArgumentParser(description=summary)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"any of {', '.join(parts)}")
    parser.add_argument("--quick", action="store_true", help="small models, to try the command")
    parser.add_argument("--data", type=Path, help="public instances, in place of look-alikes")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.parts if name not in parts]:
        parser.error(f"unknown part {unknown[0]!r}; choose from {', '.join(parts)}")
    if arguments.data and not arguments.data.is_dir():
        parser.error(f"{arguments.data} is not a folder")
    for name in arguments.parts or parts:
        parts[name](arguments)


def progress(items: Iterable, name: str) -> Iterable:
    return tqdm(items, name, leave=False)


def on_all_cores(
    function: Callable, cases: Sequence[tuple], name: str, *, quick: bool = False
) -> list:
    """Map a function over cases in worker processes, or in this one if `quick`.

    Workers compete for the cores, so time their work in CPU seconds, with `Stopwatch`.
    """
    if quick:
        return [function(*case) for case in cases]
    with ProcessPoolExecutor(
        mp_context=multiprocessing.get_context("spawn"), initializer=use_one_blas_thread
    ) as pool:
        return [*progress(pool.map(function, *zip(*cases, strict=True)), name)]


def use_one_blas_thread() -> None:
    """Idle BLAS threads spin, which would count as CPU time."""
    threadpool_limits(1)


class Stopwatch:
    """The CPU seconds that this process spends in a `with` block."""

    def __enter__(self) -> "Stopwatch":
        self.seconds = -time.process_time()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds += time.process_time()


def gap(value: float, best: float) -> float:
    """In percent. Infinity stands for no feasible state."""
    return 100 * (value - best) / (abs(best) or 1) if np.isfinite(value) else np.inf


def percent(share: float) -> str:
    if np.isinf(share):
        return "none"
    return f"{share:,.0f}" if share >= 9.95 else f"{share:.1f}" if share >= 0.05 else "0"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    print(f"\n### {title}\n")
    for cells in lines:
        print("|", " | ".join(f"{c:,}" if isinstance(c, int) else str(c) for c in cells), "|")
    print(end="", flush=True)


def spread(values: Sequence[float], digits: int = 0) -> str:
    """The mean and the standard deviation."""
    return f"{np.mean(values):,.{digits}f} ± {np.std(values):,.{digits}f}"
