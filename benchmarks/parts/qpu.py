"""Models sampled through chains on the stand-in for a QPU: tuned penalties, and chain strengths."""

import itertools
from functools import partial

import dimod
import networkx as nx
import numpy as np
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.samplers import TabuSampler
from dwave.system import EmbeddingComposite, LazyFixedEmbeddingComposite

import dimod_poset as dp
import families
from dimod_poset.embedding import find_embedding, measured_chain_strength
from harness import Blocks, Setup, by_family, gap, mean_gap, percent, table
from instances import Knapsack
from sampling import READS, Trial, best_of_each
from simulated_qpu import SimulatedQPU

# Each with the scale that gives it about 60 variables before any slack bits.
PROGRAMS = {
    "facility location": (families.facility_location, 0.4),
    "shifts": (families.shifts, 0.35),
    "quadratic knapsack": (families.quadratic_knapsack, 0.75),
    "quadratic assignment": (families.quadratic_assignment, 0.64),
    "tour": (families.tour, 0.53),
    "knapsack, 5 constraints": (partial(families.five_knapsacks, items=40), 1),
}
METHODS = ["plain", "sampler", "random", "descent", "annealing"]
OCEANS_PREFACTOR = 1.414
STRENGTHS = {
    f"{factor} x Ocean's": partial(uniform_torque_compensation, prefactor=factor * OCEANS_PREFACTOR)
    for factor in (0.5, 1, 2)
} | {"measured": measured_chain_strength}


def embedder(kind: type, seed: int, quick: bool) -> dimod.Sampler:
    search = partial(find_embedding, random_seed=seed, tries=1, chainlength_patience=2)
    return kind(SimulatedQPU(seed=seed, size=3 if quick else None), find_embedding=search)


def num_qubits(sampleset: dimod.SampleSet) -> int:
    return sum(map(len, sampleset.info["embedding_context"]["embedding"].values()))


def try_tuning(family: str, seed: int, quick: bool) -> Trial:
    """No rule runs, since the rules would solve these models."""
    make, scale = PROGRAMS[family]
    program = make(np.random.default_rng(seed), scale * (0.3 if quick else 1))
    child = embedder(EmbeddingComposite, seed, quick)
    keywords = {"num_reads": 2 if quick else READS, "return_embedding": True}
    plain = child.sample(program.bqm(), **keywords)
    sampler = dp.LinearizeComposite(child, rules=[], exact=False, num_threads=1)
    comparison = dp.compare_with_controls(sampler, program.cqm(), **keywords)
    values = best_of_each(comparison.energies) | {"plain": program.best_feasible(plain)}
    known = dp.linearize_cqm(program.cqm(), num_threads=1).incumbent
    qubits = {"plain": num_qubits(plain), "tuned": num_qubits(comparison.sampleset)}
    return Trial(family, program.best_feasible(known) if known else np.inf, values, qubits)


def budgets(n: int, rng: np.random.Generator) -> dimod.BQM:
    costs = rng.integers(1, 20, (3, 3 * n // 4))
    profits = costs.sum(axis=0) + rng.integers(1, 30, costs.shape[1])
    return Knapsack(profits, costs, costs.sum(axis=1) // 2).bqm(10)


def independent_set(n: int, rng: np.random.Generator) -> dimod.BQM:
    edges = nx.gnm_random_graph(2 * n, 5 * n, rng).edges
    return dimod.BQM(-1.0 * rng.integers(1, 10, 2 * n), dict.fromkeys(edges, 12), 0, "BINARY")


def uneven_spin_glass(n: int, rng: np.random.Generator) -> dimod.BQM:
    edges = nx.gnm_random_graph(n, 5 * n, rng).edges
    biases = rng.choice([-1, 1], len(edges)) * rng.lognormal(0, 1, len(edges))
    return dimod.BQM({}, dict(zip(edges, biases, strict=True)), 0, "SPIN")


CHAINED = {
    "three budgets": budgets,
    "independent set": independent_set,
    "uneven spin glass": uneven_spin_glass,
}


def try_strengths(family: str, seed: int, quick: bool) -> Trial:
    """For each strength, the mean read's gap and the share of broken chains, on one embedding."""
    bqm = CHAINED[family](12 if quick else 44, np.random.default_rng(seed))
    sampler, reads = embedder(LazyFixedEmbeddingComposite, seed, quick), 2 if quick else READS
    records = {
        name: sampler.sample(bqm, num_reads=reads, chain_strength=strength).record
        for name, strength in STRENGTHS.items()
    }
    known = TabuSampler().sample(bqm, seed=0, num_restarts=1, timeout=None).first.energy
    best = min(known, dp.linearize(bqm, effort=2, num_threads=1).report["bounds"]["upper"])
    figures = {
        name: (gap(record.energy.mean(), best), record.chain_break_fraction.mean())
        for name, record in records.items()
    }
    return Trial(family, figures=figures)


def measure(setup: Setup) -> Blocks:
    seeds, tuning, strengths = range(1 if setup.quick else 3), [], []
    cases = itertools.product(["tour"] if setup.quick else PROGRAMS, seeds, [setup.quick])
    for family, own in by_family(setup.map(try_tuning, cases)).items():
        qubits = (round(np.mean([t.figures[kind] for t in own])) for kind in ("plain", "tuned"))
        tuning.append([family, *qubits, *(mean_gap([t.gap(m) for t in own]) for m in METHODS)])
    cases = itertools.product(CHAINED, seeds, [setup.quick])
    for family, own in by_family(setup.map(try_strengths, cases)).items():
        medians = (np.median([t.figures[name] for t in own], axis=0) for name in STRENGTHS)
        strengths.append([family, *(f"{percent(gap)} ({broken:.0%})" for gap, broken in medians)])
    return {
        "through-chains": table(["models", "qubits, plain", "qubits, tuned", *METHODS], tuning),
        "chain-strengths": table(["models", *STRENGTHS], strengths),
    }
