"""Time and memory from BQM to result, each beside a baseline from the same run. Needs Linux."""

import ctypes
import multiprocessing
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import dimod
import numpy as np
from dwave.preprocessing import roof_duality

import dimod_poset as dp
from harness import Blocks, Setup, table
from instances import hard, knapsack, sparse, synthetic

# dimod keeps a coupling twice, each time as a position and a double in 16 bytes.
BYTES_PER_COUPLING = 32


def seconds(call: Callable[[], object], repeats: int = 5) -> float:
    """The median, without the time it takes to free the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        del result
    return statistics.median(times)


def ms(duration: float) -> str:
    return f"{1000 * duration:,.0f} ms"


def compile_printed_algorithm() -> Callable[[np.ndarray, int], int]:
    source = Path(__file__).with_name("printed_algorithm.cpp")
    with tempfile.TemporaryDirectory() as folder:
        library = f"{folder}/baseline.so"
        flags = ["-std=c++17", "-O3", "-shared", "-fPIC"]
        subprocess.run(["c++", *flags, source, "-o", library], check=True)
        function = ctypes.CDLL(library).order_size
    function.argtypes = [np.ctypeslib.ndpointer(np.float64, flags="C"), ctypes.c_size_t]
    function.restype = ctypes.c_size_t
    return function


def order_table(n: int) -> str:
    order_size, rows = compile_printed_algorithm(), []
    for p in 1, 0.2:
        bqm = synthetic(n, p)
        linear, (firsts, others, biases), _ = bqm.to_numpy_vectors()
        matrix = np.diag(linear)
        matrix[firsts, others] = matrix[others, firsts] = biases
        start = time.perf_counter()
        size = order_size(matrix, n)
        printed, ours = time.perf_counter() - start, seconds(partial(dp.find_order, bqm))
        if size != len(dp.find_order(bqm)):
            raise SystemExit("find_order and the printed algorithm disagree")
        rows.append([f"p = {p}", ms(printed), ms(ours), round(printed / ours)])
    return table(["model", "Algorithm 1", "`find_order`", "times as fast"], rows)


def linearize_table(n: int, sparse_n: int) -> str:
    models = {
        "p = 1": lambda: synthetic(n, 1),
        "p = 0.2": lambda: synthetic(n, 0.2),
        "hard": lambda: hard(n),
        "knapsack": lambda: knapsack(n).bqm(),
        "knapsack, 5 constraints": lambda: knapsack(n, 5).bqm(),
        "sparse": lambda: sparse("random", sparse_n),
    }
    rows = []
    for name, make in models.items():
        bqm = make().relabel_variables_as_integers()[0]
        left = dp.linearize(bqm).bqm.num_interactions / bqm.num_interactions
        theirs, ours = (seconds(partial(call, bqm), 3) for call in (roof_duality, dp.linearize))
        rows.append([name, *bqm.shape, f"{left:.0%}", ms(theirs), ms(ours), f"{ours / theirs:.2f}"])
    header = ["model", "variables", "couplings", "left", "`roof_duality`", "`linearize`", "ratio"]
    return table(header, rows)


def status_bytes(field: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith(field))


def time_and_peak(make: Callable[[], object], call: Callable[[object], object]) -> list[str]:
    """The peak is the resident memory beyond what the argument took."""
    model = make()
    ctypes.CDLL(None).malloc_trim(0)  # or memory that `make` freed would be reused unseen
    Path("/proc/self/clear_refs").write_text("5")  # restarts the peak
    before, duration = status_bytes("VmRSS"), seconds(partial(call, model), 1)
    return [ms(duration), f"{(status_bytes('VmHWM') - before) / 1e6:,.0f} MB"]


def memory_table(n: int) -> str:
    cases = [
        ("p = 1", partial(synthetic, n, 1), dp.linearize),
        ("p = 0.2, not integers", partial(synthetic, n, 0.2, real=True), dp.linearize),
        ("knapsack as a CQM", knapsack(n).cqm, dp.linearize_cqm),
        ("knapsack as a CQM", knapsack(n).cqm, dimod.cqm_to_bqm),
    ]
    size, rows = f"{BYTES_PER_COUPLING * n * (n - 1) / 2e6:,.0f} MB", []
    for name, make, call in cases:
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            figures = pool.submit(time_and_peak, make, call).result()
        rows.append([name, size, f"`{call.__name__}`", *figures])
    return table(["model", "as a BQM", "call", "time", "peak extra memory"], rows)


def overhead_table(repeats: int) -> str:
    rows = []
    for name, bqm in {"p = 0.2": synthetic(20, 0.2), "knapsack": knapsack(9).bqm()}.items():
        child = dimod.RandomSampler()
        bare, wrapped = (
            seconds(lambda s=sampler, b=bqm: s.sample(b, num_reads=10).record, repeats)
            for sampler in (child, dp.LinearizeComposite(child))
        )
        rows.append([name, len(bqm), f"{1000 * (wrapped - bare):.2f} ms"])
    return table(["model", "variables", "added time"], rows)


def measure(setup: Setup) -> Blocks:
    n, sparse_n, large_n, repeats = (40, 100, 40, 3) if setup.quick else (2000, 10**5, 5000, 1000)
    return {
        "order-speed": order_table(n),
        "linearize-speed": linearize_table(n, sparse_n),
        "memory": memory_table(large_n),
        "overhead": overhead_table(repeats),
    }
