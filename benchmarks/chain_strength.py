"""Anneal models through chains, with noise: which strength is best, and what does tuning gain?"""

import argparse
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import dimod
import dwave.graphs
import networkx as nx
import numpy as np
from dwave.embedding import EmbeddedStructure
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.samplers import SimulatedAnnealingSampler, SteepestDescentSolver, TabuSampler
from dwave.system import FixedEmbeddingComposite
from minorminer import busclique

import dimod_poset as dp
import families
import instances
from dimod_poset.embedding import find_embedding, measured_chain_strength
from dimod_poset.embedding._chain_strength import scale_to_hold
from dimod_poset.embedding._chain_trial import ChainTrial
from noisy_qpu import NoisyAnnealer
from tables import on_all_cores, print_table, progress, run_parts

DEFAULT_PREFACTOR = 1.414
FACTORS = (0.5, 1, 2, 4)
NOISE = 0.01


def knapsack(n: int, seed: int) -> dimod.BQM:
    cqm = dimod.generators.random_knapsack(n, seed=seed)
    return dp.linearize_cqm(cqm, rules=[]).bqm  # cqm_to_bqm's model, without its random labels


def budgets(n: int, seed: int) -> dimod.BQM:
    rng = np.random.default_rng(seed)
    costs = rng.integers(1, 20, (3, 3 * n // 4))
    profits = costs.sum(axis=0) + rng.integers(1, 30, costs.shape[1])
    return instances.Knapsack(profits, costs, costs.sum(axis=1) // 2).bqm(10)


def on_graph(n: int, seed: int, cut: bool) -> dimod.BQM:
    graph = nx.gnm_random_graph(2 * n, 5 * n, seed)
    if cut:
        return dimod.BQM({}, dict.fromkeys(graph.edges, 1), 0, "SPIN")
    weights = np.random.default_rng(seed).integers(1, 10, len(graph))
    return dimod.BQM(-1.0 * weights, dict.fromkeys(graph.edges, 12), 0, "BINARY")


def spin_glass(graph: nx.Graph, seed: int, spread: float = 0) -> dimod.BQM:
    """Couplings of random sign, whose sizes are log-normal."""
    rng, count = np.random.default_rng(seed), graph.number_of_edges()
    biases = rng.choice([-1, 1], count) * rng.lognormal(0, spread, count)
    return dimod.BQM({}, dict(zip(graph.edges, biases, strict=True)), 0, "SPIN")


def one_number(bqm: dimod.BQM, embedding: EmbeddedStructure) -> float:
    """The search of `measured_chain_strength`, with the same strength for every chain."""
    trial = ChainTrial(bqm, embedding)
    if not trial.loads.any():
        return uniform_torque_compensation(bqm)
    return scale_to_hold(trial, np.full(len(trial.loads), trial.loads[trial.loads > 0].mean()))[0]


STRENGTHS = {
    "measured": measured_chain_strength,
    "one number": one_number,
    **{
        f"x {factor}": partial(uniform_torque_compensation, prefactor=factor * DEFAULT_PREFACTOR)
        for factor in FACTORS
    },
}

# Each is reduced by rules that leave the sampler work.
FAMILIES: dict[str, tuple[Callable[[int, int], dimod.BQM], dict]] = {
    "knapsack, effort=0": (knapsack, {"effort": 0}),
    "three budgets, effort=0": (budgets, {"effort": 0}),
    "synthetic, effort=0": (lambda n, seed: instances.synthetic(n, 0.15, seed), {"effort": 0}),
    'synthetic, "order"': (
        lambda n, seed: instances.synthetic(n, 0.4, seed),
        {"rules": ["order"], "max_rounds": 1},
    ),
    "independent set, effort=0": (partial(on_graph, cut=False), {"effort": 0}),
    'max-cut, "all"': (partial(on_graph, cut=True), {"rules": "all"}),
    "uneven spin glass, no rules": (
        lambda n, seed: spin_glass(nx.gnm_random_graph(n, 5 * n, seed), seed, spread=1),
        {"rules": []},
    ),
}


def embed(bqm: dimod.BQM, graph: nx.Graph, seed: int) -> dict:
    source = [*bqm.quadratic, *((v, v) for v in bqm.variables)]
    return find_embedding(source, graph, random_seed=seed, tries=1, chainlength_patience=2)


def noisy_stack(graph: nx.Graph, embedding: dict, seed: int) -> dimod.Sampler:
    return FixedEmbeddingComposite(NoisyAnnealer(graph, NOISE, seed), embedding)


def try_strengths(name: str, seed: int, n: int, size: int, reads: int) -> dict[str, tuple]:
    """The mean read's gap and the broken chains, in %, with one embedding and the same noise."""
    (make, options), graph = FAMILIES[name], dwave.graphs.pegasus_graph(size)
    bqm = make(n, seed)
    result = dp.linearize(bqm, **options)
    stack = partial(noisy_stack, graph, embed(result.bqm, graph, seed), seed)
    samplesets = {"by hand": result.restore(stack().sample(result.bqm, num_reads=reads))}
    for key, strength in ({"composite": None} | STRENGTHS).items():
        sampler = dp.LinearizeComposite(stack(), **options)
        samplesets[key] = sampler.sample(bqm, num_reads=reads, chain_strength=strength)
    tabu = TabuSampler().sample(bqm, seed=0, num_restarts=1, timeout=None)
    known = [tabu, *samplesets.values(), dp.linearize(bqm).incumbent]
    best = min(sampleset.first.energy for sampleset in known if sampleset is not None)
    return {
        key: (100 * (1 - s.record.energy.mean() / best), 100 * s.record.chain_break_fraction.mean())
        for key, s in samplesets.items()
    }


def medians(trial: Callable, names: Iterable[str], seeds: int, *sizes: float) -> dict[str, dict]:
    """For each name, the median over the seeds of each figure that `trial` returns."""
    cases = [(name, seed, *sizes) for name in names for seed in range(seeds)]
    runs = on_all_cores(trial, cases, trial.__name__)
    return {
        cases[k][0]: {
            key: np.median([run[key] for run in runs[k : k + seeds]], axis=0) for key in runs[k]
        }
        for k in range(0, len(cases), seeds)
    }


def strengths(arguments: argparse.Namespace) -> None:
    seeds, n, size, reads = (1, 12, 3, 2) if arguments.quick else (3, 44, 6, 20)
    rows = []
    for name, figures in medians(try_strengths, FAMILIES, seeds, n, size, reads).items():
        rows.append([name, *(f"{gap:,.1f} ({broken:.0f})" for gap, broken in figures.values())])
    title = f"Gap of the mean read in % (broken chains in %), on P{size} with noise {NOISE}"
    print_table(title, ["model, options", *figures], rows)


# Each with the scale that gives it about 100 variables.
PROGRAMS: dict[str, tuple[Callable[..., families.Program], float]] = {
    "facility location": (families.facility_location, 0.6),
    "shifts": (families.shifts, 0.55),
    "assignment": (families.assignment, 0.5),
    "auction": (families.auction, 0.8),
    "quadratic knapsack": (families.quadratic_knapsack, 1.25),
    "quadratic assignment": (families.quadratic_assignment, 1),
    "tour": (families.tour, 0.8),
    "knapsack, 5 constraints": (partial(families.five_knapsacks, items=80), 1),
}


def embed_in_pegasus(bqm: dimod.BQM, seed: int) -> tuple[nx.Graph, dict]:
    """On P10 where that will do, since minorminer is slow on a whole chip."""
    for size in (10, 16) if bqm.num_interactions < 5000 else (16,):
        graph = dwave.graphs.pegasus_graph(size)
        if chains := embed(bqm, graph, seed):
            return graph, chains
    raise ValueError(f"{len(bqm)} variables with {bqm.num_interactions} couplings do not fit P16")


def try_tuning(name: str, seed: int, scale: float, reads: int) -> dict[str, float]:
    """Qubits, and the gap in % of the best feasible read. No rule runs: it would solve these."""
    make, own_scale = PROGRAMS[name]
    program = make(np.random.default_rng(seed), scale * own_scale)
    plain = dp.linearize_cqm(program.cqm(), rules=[], repair=True)
    tuned = dp.linearize_cqm(program.cqm(), rules=[], exact=False)
    graph, plain_chains = embed_in_pegasus(plain.bqm, seed)
    usual = noisy_stack(graph, plain_chains, seed).sample(plain.bqm, num_reads=reads)
    is_alike = plain.bqm.shape == tuned.bqm.shape and all(
        v in plain.bqm.adj[u] for u, v in tuned.bqm.quadratic
    )
    graph, chains = (graph, plain_chains) if is_alike else embed_in_pegasus(tuned.bqm, seed)
    ours = noisy_stack(graph, chains, seed).sample(
        tuned.bqm, num_reads=reads, chain_strength=measured_chain_strength
    )
    chance = dimod.RandomSampler().sample(tuned.bqm, num_reads=reads, seed=seed)
    direct = SimulatedAnnealingSampler().sample(tuned.bqm, num_reads=reads, seed=seed)
    descend = partial(SteepestDescentSolver().sample, tuned.bqm)
    samplesets = {
        "plain": plain.restore(usual, repair=False),
        "plain, repaired": plain.restore(usual),
        "tuned": tuned.restore(ours, repair=False),
        "tuned, repaired": tuned.restore(ours),
        "random, repaired": tuned.restore(chance),
        "tuned, descent": tuned.restore(descend(initial_states=ours)),
        "random, descent": tuned.restore(descend(initial_states=chance)),
        "no chains": tuned.restore(direct),
    }
    values = {key: program.best_feasible(sampleset) for key, sampleset in samplesets.items()}
    known = [] if tuned.incumbent is None else [program.best_feasible(tuned.incumbent)]
    best = min(*values.values(), *known)
    return {
        "plain qubits": sum(map(len, plain_chains.values())),
        "tuned qubits": sum(map(len, chains.values())),
        **{key: 100 * (value - best) / max(abs(best), 1) for key, value in values.items()},
    }


def tuning(arguments: argparse.Namespace) -> None:
    seeds, scale, reads = (1, 0.22, 2) if arguments.quick else (3, 1, 20)
    rows = []
    for name, figures in medians(try_tuning, PROGRAMS, seeds, scale, reads).items():
        qubits = f"{figures.pop('plain qubits'):,.0f} / {figures.pop('tuned qubits'):,.0f}"
        gaps = (f"{gap:.1f}" if np.isfinite(gap) else "none" for gap in figures.values())
        rows.append([name, qubits, *gaps])
    title = f"Gap of the best feasible read in %, on Pegasus with noise {NOISE}"
    print_table(title, ["model", "qubits, plain / tuned", *figures], rows)


def full_chip_models(graph: nx.Graph, size: int) -> Iterator[tuple[str, dimod.BQM, dict]]:
    """Few long chains, and as many short ones as fit."""
    clique = busclique.find_clique_embedding(size, graph, use_cache=False)
    yield "spin glass on the largest clique", spin_glass(nx.complete_graph(clique), 0), clique
    edges = nx.gnp_random_graph(len(clique), 0.5, seed=0).edges
    yield "max-cut on that clique", dimod.BQM({}, dict.fromkeys(edges, 1), 0, "SPIN"), clique
    pairs = dict(enumerate(sorted(nx.maximal_matching(graph))))
    owner = {q: v for v, chain in pairs.items() for q in chain}
    source = nx.Graph((owner[p], owner[q]) for p, q in graph.subgraph(owner).edges)
    source.remove_edges_from(list(nx.selfloop_edges(source)))
    yield "spin glass on pairs of qubits", spin_glass(source, 0), pairs


def full_chips(arguments: argparse.Namespace) -> None:
    pegasus, zephyr, reads = (3, 2, 2) if arguments.quick else (16, 15, 10)
    chips = [  # each with the size of its largest clique
        (f"P{pegasus}", dwave.graphs.pegasus_graph(pegasus), 12 * (pegasus - 1)),
        (f"Z{zephyr}", dwave.graphs.zephyr_graph(zephyr), 16 * zephyr - 8),
    ]
    compared, rows = {k: v for k, v in STRENGTHS.items() if v is not one_number}, []
    for chip, graph, size in progress(chips, "full chips"):
        for name, bqm, chains in full_chip_models(graph, size):
            structure, start = EmbeddedStructure(graph.edges, chains), time.process_time()
            measured_chain_strength(bqm, structure)
            row = [f"{chip}, {name}", len(chains), f"{time.process_time() - start:.2f}"]
            for strength in compared.values():
                sampler = noisy_stack(graph, chains, 0)
                record = sampler.sample(bqm, num_reads=reads, chain_strength=strength).record
                broken = 100 * record.chain_break_fraction.mean()
                row.append(f"{record.energy.mean():,.0f} ({broken:.0f})")
            rows.append(row)
    title = f"CPU seconds to measure, and the mean energy (broken chains in %) with noise {NOISE}"
    print_table(title, ["model", "chains", "seconds", *compared], rows)


if __name__ == "__main__":
    run_parts({"strengths": strengths, "tuning": tuning, "full_chips": full_chips}, __doc__)
