"""Memory and promptness on models of 50 million couplings. Needs Linux and about 8 GB."""

import argparse
import ctypes
import multiprocessing
import os
import signal
import subprocess
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import dimod
import numpy as np

import dimod_poset as dp
from datasets import files, read_knapsack
from families import LINEAR_FAMILIES
from instances import Knapsack, hard, synthetic
from tables import print_table, progress, run_parts

# dimod keeps a coupling twice, each time as a position and a double in 16 bytes.
BYTES_PER_COUPLING = 32

MODELS = {
    "p = 1": partial(synthetic, p=1),
    "p = 1, non-integer": partial(synthetic, p=1, real=True),
    "p = 0.2, non-integer": partial(synthetic, p=0.2, real=True),
    "p = 0.1": partial(synthetic, p=0.1),
    "hard": hard,
}


def size(arguments: argparse.Namespace) -> int:
    return 200 if arguments.quick else 10_000


def status_bytes(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith(field))


def measure(make: Callable[[], object], call: Callable[[object], object]) -> tuple[float, int]:
    """The seconds of a call, and its peak memory beyond what its argument took."""
    model = make()
    ctypes.CDLL(None).malloc_trim(0)  # or memory that `make` freed would be reused unseen
    Path("/proc/self/clear_refs").write_text("5")  # restarts the peak
    before, start = status_bytes("VmRSS"), time.perf_counter()
    result = call(model)
    duration = time.perf_counter() - start
    del result
    return duration, max(status_bytes("VmHWM") - before, 1)


def measure_apart(
    make: Callable[[], object], call: Callable[[object], object]
) -> tuple[float, int]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(measure, make, call).result()


def memory_part(arguments: argparse.Namespace) -> None:
    n, rows = size(arguments), []
    for name, make in progress(MODELS.items(), "memory"):
        duration, peak = measure_apart(partial(make, n), dp.linearize)
        own = BYTES_PER_COUPLING * n * (n - 1) / 2 * (2 / 3 if name == "hard" else 1)
        rows.append([name, f"{duration:.1f} s", f"{own / 1e9:.2f} GB", f"{peak / own:.2f}"])
    print_table(f"linearize, n = {n:,}", ["model", "time", "the BQM", "peak extra / BQM"], rows)


def cqm_part(arguments: argparse.Namespace) -> None:
    if arguments.data and not arguments.quick:
        problem = read_knapsack(*files(arguments.data, "pisinger/knapPI_1_10000_1000_1"))
    else:
        values, weights = np.random.default_rng(0).integers(1, 1001, (2, size(arguments)))
        problem = Knapsack(values, weights[None], np.array([weights.sum() // 101]))
    theirs, ours = (measure_apart(problem.cqm, f) for f in (dimod.cqm_to_bqm, dp.linearize_cqm))
    rows = [
        ["time", f"{theirs[0]:.2f} s", f"{ours[0]:.2f} s", f"{ours[0] / theirs[0]:.3f}"],
        [
            "peak extra memory",
            *(f"{m / 1e6:,.0f} MB" for _, m in (theirs, ours)),
            f"{ours[1] / theirs[1]:.3f}",
        ],
    ]
    header = ["", "`cqm_to_bqm`", "`linearize_cqm`", "ratio"]
    left = dp.linearize_cqm(problem.cqm()).report["variables"]["after"]
    print_table(f"A knapsack with {len(problem.values):,} items, and {left:,} left", header, rows)


def penalised(family: str, scale: float) -> dimod.BQM:
    return LINEAR_FAMILIES[family](np.random.default_rng(0), scale).bqm()


def growth_part(arguments: argparse.Namespace) -> None:
    scales, rows = (0.2, 0.3) if arguments.quick else (1, 10), []
    dp.linearize(penalised("set cover", scales[1]))  # so that no row pays for loading HiGHS
    for family in progress(LINEAR_FAMILIES, "growth"):
        row = [family]
        for scale in scales:
            duration, peak = measure_apart(partial(penalised, family, scale), dp.linearize)
            before, after = dp.linearize(penalised(family, scale)).report["couplings"].values()
            row += [f"{before:,} to {after:,}", f"{duration:.2f} s, {peak / 1e6:.0f} MB"]
        rows.append(row)
    header = [f"x {scale}: {what}" for scale in scales for what in ("couplings", "time, peak")]
    print_table("Penalised models at two sizes", ["family", *header], rows)


def delay_of_interrupt(bqm: dimod.BQM, after: float) -> float:
    # The signal comes from another process, since a thread would have to wait for the GIL.
    sender = subprocess.Popen(["sh", "-c", f"sleep {after:.3f}; kill -INT {os.getpid()}"])
    start = time.perf_counter()
    try:
        dp.linearize(bqm)
        sender.wait()
        time.sleep(60)
    except KeyboardInterrupt:
        pass
    sender.wait()
    return time.perf_counter() - start - after


def overrun(bqm: dimod.BQM, limit: float) -> float:
    start = time.perf_counter()
    result = dp.linearize(bqm, max_seconds=limit)
    duration = time.perf_counter() - start
    del result
    return duration - limit


def promptness_part(arguments: argparse.Namespace) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    rows = []
    for n in progress([size(arguments) * 2 // 5, size(arguments)], "promptness"):
        for name in "p = 1", "hard":
            bqm = MODELS[name](n)
            whole = dp.linearize(bqm).report["seconds"]
            moments = 0.01 + whole * np.array([0.02, 0.1, 0.25, 0.5, 0.75, 0.9])
            interrupt = max(delay_of_interrupt(bqm, moment) for moment in moments)
            overruns = [overrun(bqm, moment) for moment in moments]
            durations = whole, overrun(bqm, 0), interrupt, max(overruns[:3]), max(overruns[3:])
            rows.append([name, n, *(f"{duration:.2f} s" for duration in durations)])
    header = ["model", "n", "whole call", "`max_seconds=0`", "Ctrl-C"]
    header += ["overrun, limit under half the call", "overrun, longer limits"]
    print_table("The worst delay over six moments in a call", header, rows)


if __name__ == "__main__":
    run_parts(
        {
            "memory": memory_part,
            "cqm": cqm_part,
            "growth": growth_part,
            "promptness": promptness_part,
        },
        __doc__,
    )
