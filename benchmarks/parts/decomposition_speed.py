"""The time and memory of `DecomposeComposite`, without its child's."""

import multiprocessing
import resource
import sys
from concurrent.futures import ProcessPoolExecutor

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from dwave.system import EmbeddingComposite

import dimod_poset as dp
from dimod_poset.decompose._composite import decompose
from harness import Blocks, Setup, Stopwatch, prepare_worker, table
from parts.decomposition import build
from simulated_qpu import SimulatedQPU

CALLS = 10
MINER_SECONDS = 10


class HastyQPU(SimulatedQPU):
    """Anneals only briefly, and counts the CPU time that it takes."""

    seconds = 0.0

    def sample(self, bqm: dimod.BQM, num_reads: int = 10) -> dimod.SampleSet:
        with Stopwatch() as watch:
            sampleset = SimulatedAnnealingSampler().sample(
                bqm, num_reads=num_reads, num_sweeps=20, beta_range=(1, 8), seed=0
            )
        self.seconds += watch.seconds
        return sampleset


def time_calls(model: object, qpu: HastyQPU, effort: float) -> tuple[object, float, float]:
    """The decomposition, the seconds until its first call, and ours for each call."""
    sampler = dp.DecomposeComposite(qpu, CALLS, effort=effort, num_threads=1)
    with Stopwatch() as whole:
        decomposition, _ = decompose(sampler, model)
    before = qpu.seconds
    with Stopwatch() as calls:
        decomposition.sample(qpu.sample)
    own = calls.seconds - (qpu.seconds - before)
    return decomposition, whole.seconds - before - own, own / CALLS


def beside_minorminer(name: str, setup: Setup) -> list[object]:
    qpu = HastyQPU(size=2 if setup.quick else None)
    decomposition, _, seconds = time_calls(build(name, setup), qpu, effort=0)
    recorder = dimod.TrackingComposite(dimod.RandomSampler())
    decomposition.repeat(recorder.sample, 0, 1)
    sub_model, before = recorder.input["bqm"], qpu.seconds
    limits = {"timeout": 0.2 if setup.quick else MINER_SECONDS, "random_seed": 0}
    outcome = ""
    with Stopwatch() as miner:
        try:
            EmbeddingComposite(qpu, embedding_parameters=limits).sample(sub_model).resolve()
        except ValueError:
            outcome = ", no embedding"
    theirs = f"{1000 * (miner.seconds - (qpu.seconds - before)):,.0f}{outcome}"
    return [name, sub_model.num_variables, f"{1000 * seconds:.0f}", theirs]


def spin_glass(count: int, is_balanced: bool) -> dimod.BQM | dimod.CQM:
    """A twisted torus, with or without a constraint that half of the bits be 1."""
    sites = np.arange(count)
    ends = np.tile(sites, 2), np.concatenate([sites + 1, sites + int(count**0.5)]) % count
    signs = np.random.default_rng(0).choice([-1.0, 1.0], 2 * count)
    bqm = dimod.BQM.from_numpy_vectors(np.zeros(count), (*ends, signs), 0, "SPIN")
    if not is_balanced:
        return bqm
    cqm = dimod.CQM()
    cqm.set_objective(bqm.change_vartype("BINARY"))
    ones = dimod.BQM.from_numpy_vectors(np.ones(count), ([], [], []), 0, "BINARY")
    cqm.add_constraint_from_model(ones, "==", count // 2)
    return cqm


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def at_scale(count: int, is_balanced: bool, quick: bool) -> list[object]:
    model, qpu = spin_glass(count, is_balanced), HastyQPU(size=2 if quick else None)
    before = peak_megabytes()
    _, start, call = time_calls(model, qpu, effort=0.01 if quick else 1)
    name = "with one constraint over all variables" if is_balanced else "spin glass"
    return [name, count, f"{start:.1f}", f"{1000 * call:.0f}", round(peak_megabytes() - before)]


def measure(setup: Setup) -> Blocks:
    names = ["G70", "G81", "Potts glass", "G1", "nug30", "eil51"]
    if setup.quick or not setup.data:
        names = ["lattice"] if setup.quick else ["lattice", "Potts glass", "tour"]
    calls = setup.map(beside_minorminer, [(name, setup) for name in names])
    if setup.quick:
        scaling = [at_scale(400, is_balanced, True) for is_balanced in (False, True)]
    else:
        # Each in a new process, since the peak of memory never falls.
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(1, context, prepare_worker, max_tasks_per_child=1) as pool:
            scaling = [
                pool.submit(at_scale, count, is_balanced, False).result()
                for is_balanced in (False, True)
                for count in (10**4, 10**5, 10**6)
            ]
    return {
        "decomposition-call": table(
            ["model", "bits", "ours, ms", "`EmbeddingComposite`, ms"], calls
        ),
        "decomposition-scaling": table(
            ["model", "variables", "presolve and start, s", "each call, ms", "added memory, MB"],
            scaling,
        ),
    }
