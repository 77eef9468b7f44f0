"""The plain sampler and Ohno and Togawa's method, on the paper's experiments."""

import argparse
import itertools
from collections import defaultdict
from functools import partial

import dimod
import dwave.graphs
import numpy as np
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.samplers import SimulatedAnnealingSampler, TabuSampler
from dwave.system import FixedEmbeddingComposite
from scipy import optimize

import dimod_poset as dp
from datasets import multi_knapsacks
from dimod_poset.embedding import find_embedding
from instances import Knapsack, synthetic
from noisy_qpu import NoisyAnnealer
from tables import on_all_cores, print_table, progress, run_parts, spread

METHODS = ("plain", "paper")
NOISES = (0, 0.01, 0.03)
CHAIN_PREFACTORS = (1.414, 2.8, 5.6)  # Ocean's default comes first
PENALTIES = (1, 0.1, 0.03, 0.01, 0.003, 0.001, 0.0003)
MILP_SECONDS = 5


def reductions(bqm: dimod.BQM, ordered: dimod.BQM | dimod.CQM) -> dict[str, dp.Linearization]:
    """What the sampler is given by each method. The paper takes its order from `ordered`."""
    orders = [], dp.find_order(ordered)
    return {name: dp.linearize(bqm, order) for name, order in zip(METHODS, orders, strict=True)}


def anneal(result: dp.Linearization, seed: int, reads: int, sweeps: int) -> dimod.SampleSet:
    settings = {"num_reads": reads, "num_sweeps": sweeps, "seed": seed}
    return result.restore(SimulatedAnnealingSampler().sample(result.bqm, **settings))


def best_known(bqm: dimod.BQM, *samplesets: dimod.SampleSet) -> float:
    tabu = TabuSampler().sample(bqm, seed=0, num_restarts=3, timeout=None)
    return min(sampleset.first.energy for sampleset in (tabu, *samplesets))


def compare_annealing(bqms: list[dimod.BQM], sweeps: int) -> list[str]:
    """Couplings, and the mean read's energy above the best known, with a seed for each model."""
    couplings, excess = defaultdict(list), defaultdict(list)
    for seed, bqm in enumerate(bqms):
        results = reductions(bqm, bqm)
        samplesets = {name: anneal(result, seed, 20, sweeps) for name, result in results.items()}
        best = best_known(bqm, *samplesets.values())
        for name in METHODS:
            couplings[name].append(results[name].bqm.num_interactions)
            excess[name].append(samplesets[name].record.energy.mean() - best)
    sizes = [round(np.mean(couplings[name])) for name in METHODS]
    return sizes + [spread(excess[name], 1) for name in METHODS]


ANNEALING_HEADER = [f"{what}, {name}" for what in ("couplings", "excess") for name in METHODS]


def synthetic_part(arguments: argparse.Namespace) -> None:
    n, seeds = (40, 2) if arguments.quick else (180, 10)
    rows = [
        [p, *compare_annealing([synthetic(n, p, seed) for seed in range(seeds)], 1000)]
        for p in progress([0.1, 0.2, 0.5, 1, 2], "synthetic")
    ]
    print_table(f"Synthetic family, n = {n}", ["p", *ANNEALING_HEADER], rows)


def embed_and_anneal(n: int, size: int, reads: int, p: float, seed: int) -> tuple[dict, dict]:
    """The qubits of each method, and its gap at each noise and chain strength."""
    graph, bqm = dwave.graphs.pegasus_graph(size), synthetic(n, p, seed)
    qubits, samplesets = {}, {}
    for name, result in reductions(bqm, bqm).items():
        source = dimod.to_networkx_graph(result.bqm)
        embedding = find_embedding(source, graph, random_seed=seed, timeout=10)
        qubits[p, name] = sum(map(len, embedding.values()))
        for noise, prefactor in itertools.product(NOISES, CHAIN_PREFACTORS):
            sampler = FixedEmbeddingComposite(NoisyAnnealer(graph, noise, seed), embedding)
            strength = partial(uniform_torque_compensation, prefactor=prefactor)
            samples = sampler.sample(result.bqm, num_reads=reads, chain_strength=strength)
            samplesets[p, name, noise, prefactor] = result.restore(samples)
    best = best_known(bqm, *samplesets.values())
    return qubits, {key: 100 * (1 - s.first.energy / best) for key, s in samplesets.items()}


def embedded_part(arguments: argparse.Namespace) -> None:
    n, size, seeds, reads, ps = (24, 3, 2, 2, [1]) if arguments.quick else (180, 16, 5, 5, [0.2, 1])
    qubits, gaps = defaultdict(list), defaultdict(list)
    cases = list(itertools.product(ps, range(seeds)))
    for found in on_all_cores(partial(embed_and_anneal, n, size, reads), cases, "embedded"):
        for collected, values in zip((qubits, gaps), found, strict=True):
            for key, value in values.items():
                collected[key].append(value)

    def at_best_strength(*key: object) -> str:
        return spread(min((gaps[*key, factor] for factor in CHAIN_PREFACTORS), key=np.mean), 2)

    rows = [
        [p, name, spread(qubits[p, name]), *(at_best_strength(p, name, noise) for noise in NOISES)]
        for p, name in itertools.product(ps, METHODS)
    ]
    header = ["p", "method", "qubits", *(f"gap %, noise {noise}" for noise in NOISES)]
    print_table(f"Synthetic family, n = {n}, embedded in Pegasus P{size}", header, rows)


def feasible_values(problem: Knapsack, sampleset: dimod.SampleSet) -> np.ndarray:
    items = sampleset.record.sample[:, : len(problem.values)].astype(int)
    return items[(items @ problem.weights.T <= problem.capacities).all(axis=1)] @ problem.values


def greedy_value(problem: Knapsack) -> int:
    """Take items by value for their share of the capacities, while they fit."""
    room, total = problem.capacities.copy(), 0
    shares = (problem.weights / problem.capacities[:, None]).sum(axis=0)
    for item in np.argsort(-problem.values / shares):
        if (problem.weights[:, item] <= room).all():
            room -= problem.weights[:, item]
            total += problem.values[item]
    return total


def milp_value(problem: Knapsack, seconds: float) -> int:
    solution = optimize.milp(
        -problem.values,
        constraints=optimize.LinearConstraint(problem.weights, ub=problem.capacities),
        integrality=np.ones(len(problem.values)),
        bounds=(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    return round(-solution.fun) if solution.x is not None else 0


def knapsack_rows(m: int, arguments: argparse.Namespace) -> list[list[object]]:
    problems = multi_knapsacks(arguments.data, m)[: 2 if arguments.quick else None]
    reads, sweeps, seconds = (5, 30, 0.2) if arguments.quick else (50, 1000, MILP_SECONDS)

    def values(problem: Knapsack, result: dp.Linearization, seed: int) -> np.ndarray:
        return feasible_values(problem, anneal(result, seed, reads, sweeps))

    def plain_score(penalty: float) -> int:
        plain = ((problem, dp.linearize(problem.bqm(penalty), [])) for problem in problems)
        return sum(values(problem, result, seed=100).max(initial=0) for problem, result in plain)

    tuned = max(PENALTIES, key=plain_score)
    gaps, feasible = defaultdict(list), defaultdict(list)
    for seed, problem in enumerate(problems):
        bests = {"greedy": greedy_value(problem), "MILP": milp_value(problem, seconds)}
        for penalty in {1, tuned}:
            for name, result in reductions(problem.bqm(penalty), problem.cqm()).items():
                found = values(problem, result, seed)
                bests[penalty, name] = found.max(initial=0)
                feasible[penalty, name].append(len(found))
        for key, value in bests.items():
            gaps[key].append(100 * (1 - value / max(bests.values())))

    def cell(key: tuple[float, str]) -> str:
        return f"{spread(gaps[key], 2)} ({np.mean(feasible[key]):.0f})"

    classical = [spread(gaps[name], 2) for name in ("greedy", "MILP")]
    return [
        [m, label, *(cell((penalty, name)) for name in METHODS), *classical]
        for label, penalty in [("1", 1), (f"{tuned} (tuned)", tuned)]
    ]


def knapsack_part(arguments: argparse.Namespace) -> None:
    cases = [(m, arguments) for m in (1, 5, 10)]
    rows = [row for pair in on_all_cores(knapsack_rows, cases, "knapsacks") for row in pair]
    header = ["constraints", "penalty", *METHODS, "greedy", "MILP"]
    print_table("Knapsacks: gap % of the best feasible read (feasible reads)", header, rows)


if __name__ == "__main__":
    parts = {
        "synthetic": synthetic_part,
        "embedded": embedded_part,
        "knapsack": knapsack_part,
    }
    run_parts(parts, __doc__)
