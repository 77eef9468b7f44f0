"""`DecomposeComposite` on a simulated QPU, beside controls and dwave-hybrid's Kerberos."""

import importlib.util
from functools import partial
from pathlib import Path
from typing import NamedTuple

import dimod
import networkx as nx
import numpy as np

import datasets
import dimod_poset as dp
import families
from harness import Blocks, Setup, Stopwatch, gap, percent, table
from simulated_qpu import SimulatedQPU

READS = 10
METHODS = {"chip": "sampler", "descent": "descent", "random": "random"}
# Kerberos begins no further round after this many CPU seconds, unless we took longer.
KERBEROS_SECONDS = 20


class Case(NamedTuple):
    name: str
    calls: int
    best_known: float = np.inf


class Race(NamedTuple):
    seconds: float
    ours: list[float]  # the energy at the start and after each call
    rounds: list[tuple[float, float]]  # Kerberos's


# The Potts glass's value is the least that a long anneal over its labels has reached.
PUBLIC = [
    Case("G70", 20, -9594),
    Case("G81", 20, -14060),
    Case("Potts glass", 20, -3859),
    Case("G1", 20, -11624),
    Case("nug30", 30, 6124),
    Case("ste36a", 30, 9526),
    Case("eil51", 30, 426),
]
GENERATED = [Case("lattice", 20), Case("Potts glass", 20), Case("tour", 30)]


def potts_glass(side: int, labels: int = 4) -> dimod.CQM:
    """Each site of a torus has a label, and two neighbours gain where theirs match a table."""
    rng, x = np.random.default_rng(0), families.table(side, side, labels)
    program = families.Program(np.zeros(x.size))
    program.require_each(x.reshape(-1, labels), "==", 1)
    cqm = program.cqm()
    for axis in 0, 1:
        partners = rng.permuted(np.roll(x, 1, axis), axis=2)
        pairs = zip(x.ravel().tolist(), partners.ravel().tolist(), strict=True)
        cqm.objective.add_quadratic_from((u, v, -1) for u, v in pairs)
    return cqm


def read_cities(path: Path) -> families.Program:
    """For TSPLIB's format EUC_2D."""
    lines = [words[1:] for words in datasets.read_lines(path) if words[0].isdigit()]
    places = np.array(lines, float)
    return families.round_trip(np.rint(np.linalg.norm(places[:, None] - places, axis=2)))


def build(name: str, setup: Setup) -> dimod.BQM | dimod.CQM:
    side = 6 if setup.quick else 50
    if name == "Potts glass":
        return potts_glass(side)
    if name == "lattice":
        torus = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, 8 * side, periodic=True))
        return dimod.generators.ran_r(1, torus, seed=0)
    if name == "tour":
        return families.round_trip(families.distances(np.random.default_rng(0), side)).cqm()
    if name.startswith("G"):
        return datasets.max_cut(datasets.read_gset(setup.data / f"gset/{name}.txt"))
    if name == "eil51":
        return read_cities(setup.data / "tsplib/eil51.tsp").cqm()
    return datasets.read_qaplib(setup.data / f"qaplib/{name}.txt").cqm()


def make_qpu(setup: Setup) -> SimulatedQPU:
    return SimulatedQPU(size=2 if setup.quick else None)


def from_random_start(case: Case, setup: Setup) -> tuple[int, int, list[float], str]:
    """The variables, the bits of a call, each method's median energy, and the verdict."""
    model = build(case.name, setup)
    sampler = dp.DecomposeComposite(make_qpu(setup), case.calls, effort=0)
    comparison = dp.compare_with_controls(sampler, model, num_reads=READS)
    calls = comparison.sampleset.info["decomposition"]["calls"]
    bits = int(np.median([call["variables"] for call in calls] or [0]))
    energies = [np.median(comparison.energies[name]) for name in METHODS.values()]
    return len(model.variables), bits, energies, comparison.verdict


def kerberos_rounds(
    model: dimod.BQM | dimod.CQM, qpu: SimulatedQPU, seconds: float
) -> list[tuple[float, float]]:
    """The CPU seconds so far and the best feasible energy after each round, which is one call."""
    import hybrid

    is_constrained = isinstance(model, dimod.CQM)
    bqm = dimod.cqm_to_bqm(model)[0] if is_constrained else model
    sample = partial(hybrid.KerberosSampler().sample, max_iter=1, qpu_sampler=qpu, qpu_reads=READS)
    state, rounds, spent, best = None, [], 0.0, np.inf
    while spent < max(seconds, KERBEROS_SECONDS):
        with Stopwatch() as watch:
            state = sample(bqm, init_sample=state)
        row = (dimod.SampleSet.from_samples_cqm(state, model) if is_constrained else state).first
        if getattr(row, "is_feasible", True):
            best = min(best, row.energy)
        spent += watch.seconds
        rounds.append((spent, best))
    return rounds


def beside_kerberos(case: Case, setup: Setup) -> Race:
    model, qpu = build(case.name, setup), make_qpu(setup)
    effort = 0.01 if setup.quick else 1
    sampler = dp.DecomposeComposite(qpu, case.calls, num_threads=1, effort=effort)
    with Stopwatch() as watch:
        sample = sampler.sample_cqm if isinstance(model, dimod.CQM) else sampler.sample
        run = sample(model, num_reads=READS).info["decomposition"]
    ours = [run["start"], *(call["energy"] for call in run["calls"])]
    if setup.quick or importlib.util.find_spec("hybrid") is None:
        return Race(watch.seconds, ours, [])
    return Race(watch.seconds, ours, kerberos_rounds(model, qpu, watch.seconds))


def race_cells(race: Race, best: float) -> list[object]:
    def cell(energy: float) -> str:
        return percent(gap(energy, best))

    cells = [cell(race.ours[0]), cell(race.ours[-1]), f"{race.seconds:.0f}"]
    if not race.rounds:
        return [*cells, *["not run"] * 4]
    in_time = [own for spent, own in race.rounds if spent <= race.seconds]
    cells.append(cell(min(in_time)) if in_time else "no round ended")
    calls = max(min(len(race.rounds), len(race.ours) - 1), 1)
    at_equal_calls = min(race.ours[: calls + 1]), race.rounds[calls - 1][1]
    return [*cells, calls, *map(cell, at_equal_calls)]


def measure(setup: Setup) -> Blocks:
    cases = PUBLIC if setup.data and not setup.quick else GENERATED
    if setup.quick:
        cases = [case._replace(calls=2) for case in cases[:2]]
    judged = setup.map(from_random_start, [(case, setup) for case in cases])
    raced = setup.map(beside_kerberos, [(case, setup) for case in cases])
    controls, peers = [], []
    for case, (variables, bits, loop, verdict), race in zip(cases, judged, raced, strict=True):
        best = min(case.best_known, *loop, *race.ours, *(own for _, own in race.rounds))
        gaps = (percent(gap(own, best)) for own in loop)
        controls.append([case.name, variables, bits, *gaps, verdict])
        peers.append([case.name, *race_cells(race, best)])
    return {
        "decomposition-controls": table(
            ["model", "variables", "bits in a call", *METHODS, "verdict"], controls
        ),
        "decomposition-kerberos": table(
            [
                "model",
                "our start",
                "our answer",
                "CPU seconds",
                "Kerberos, equal time",
                "equal calls",
                "ours then",
                "Kerberos then",
            ],
            peers,
        ),
    }
