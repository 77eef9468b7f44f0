"""The command line and the Markdown output that the benchmarks share."""

import argparse
import multiprocessing
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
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


def on_all_cores(function: Callable, cases: Sequence[tuple], name: str) -> list:
    """For work that is not timed."""
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        return [*progress(pool.map(function, *zip(*cases, strict=True)), name)]


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    print(f"\n### {title}\n")
    for cells in lines:
        print("|", " | ".join(f"{c:,}" if isinstance(c, int) else str(c) for c in cells), "|")
    print(end="", flush=True)


def spread(values: Sequence[float], digits: int = 0) -> str:
    """The mean and the standard deviation."""
    return f"{np.mean(values):,.{digits}f} ± {np.std(values):,.{digits}f}"
