"""Ohno and Togawa's experiments: a plain sampler, and the same after one pass of their method."""

import itertools
from collections.abc import Sequence
from functools import partial

import dimod
import numpy as np
from dwave.embedding.chain_strength import uniform_torque_compensation
from dwave.samplers import TabuSampler
from dwave.system import FixedEmbeddingComposite
from matplotlib.figure import Figure

import dimod_poset as dp
from datasets import multi_knapsacks
from dimod_poset.embedding import find_embedding
from dimod_poset.plot import plot_couplings, plot_order
from families import from_knapsack
from harness import Blocks, Setup, gap, table
from instances import Knapsack, knapsack, synthetic
from mip_solvers import highs
from sampling import READS, draw
from simulated_qpu import SimulatedQPU

METHODS = ("plain", "paper")
CHAIN_PREFACTORS = (1.414, 2.8, 5.6)  # Ocean's default comes first
PENALTIES = (1, 0.01)
MILP_SECONDS = 2


def reductions(bqm: dimod.BQM, ordered: dimod.BQM | dimod.CQM) -> list[dp.Linearization]:
    """What each method gives the sampler. The paper takes its order from `ordered`."""
    return [dp.linearize(bqm, order) for order in ([], dp.find_order(ordered))]


def best_known(bqm: dimod.BQM, energies: Sequence[float]) -> float:
    return min(
        TabuSampler().sample(bqm, seed=0, num_restarts=3, timeout=None).first.energy, *energies
    )


def try_synthetic(p: float, seed: int, n: int) -> list[float]:
    """Each method's couplings, and then by how much its mean read exceeds the best energy."""
    bqm = synthetic(n, p, seed)
    results = reductions(bqm, bqm)
    energies = [own.restore(draw(own.bqm, READS, seed=seed)).record.energy for own in results]
    best = best_known(bqm, np.concatenate(energies))
    return [own.bqm.num_interactions for own in results] + [own.mean() - best for own in energies]


def try_embedded(p: float, seed: int, quick: bool) -> list[float]:
    """Each method's qubits, and then its gap at its best chain strength."""
    bqm = synthetic(12 if quick else 150, p, seed)
    qpu, qubits, energies = SimulatedQPU("Advantage", seed, 3 if quick else None), [], []
    for result in reductions(bqm, bqm):
        source = dimod.to_networkx_graph(result.bqm)
        embedding = find_embedding(source, qpu.graph, random_seed=seed, timeout=10)
        sample = partial(FixedEmbeddingComposite(qpu, embedding).sample, result.bqm, num_reads=5)
        strengths = (partial(uniform_torque_compensation, prefactor=f) for f in CHAIN_PREFACTORS)
        qubits.append(sum(map(len, embedding.values())))
        energies.append(
            min(result.restore(sample(chain_strength=own)).first.energy for own in strengths)
        )
    best = best_known(bqm, energies)
    return qubits + [gap(energy, best) for energy in energies]


def try_knapsack(problem: Knapsack, seed: int, reads: int) -> list[float]:
    """For each penalty and method, the gap of the best feasible read."""
    program = from_knapsack(problem)
    values = [
        # Choosing nothing is feasible, and stands in if no read is.
        min(program.best_feasible(result.restore(draw(result.bqm, reads, seed=seed))), 0)
        for penalty in PENALTIES
        for result in reductions(problem.bqm(penalty), problem.cqm())
    ]
    best = min(highs(program, MILP_SECONDS), *values)
    return [gap(value, best) for value in values]


def spread(values: Sequence[float]) -> str:
    digits = 0 if np.mean(values) >= 100 else 1
    return f"{np.mean(values):,.{digits}f} ± {np.std(values):,.{digits}f}"


def summary(header: list[str], keys: Sequence[object], results: list[list[float]]) -> str:
    """A row for each key, over its equal share of the results."""
    groups = np.reshape(results, (len(keys), -1, len(header) - 1))
    return table(header, ([k, *map(spread, own.T)] for k, own in zip(keys, groups, strict=True)))


def headings(*quantities: str) -> list[str]:
    return [f"{quantity}, {method}" for quantity in quantities for method in METHODS]


def picture() -> Figure:
    figure = Figure(figsize=(12, 4.1), layout="constrained")
    one_pass, default, hasse = figure.subplots(1, 3)
    bqm = synthetic(180, 0.5)
    ordered, reduced = dp.linearize(bqm, dp.find_order(bqm)), dp.linearize(bqm, max_rounds=3)
    plot_couplings(ordered, one_pass).set_title("One pass of the order")
    plot_couplings(reduced, default).set_title("Three default rounds")
    plot_order(dp.find_order(knapsack(16).cqm()), hasse).set_title("The order of 16 knapsack items")
    return figure


def measure(setup: Setup) -> Blocks:
    quick, ps, ms = setup.quick, [0.1, 0.2, 0.5, 1, 2], [1, 5, 10]
    n, seeds, reads = (20, range(1), 1) if quick else (180, range(10), READS)
    direct = setup.map(try_synthetic, itertools.product(ps, seeds, [n]))
    embedded = setup.map(try_embedded, itertools.product([0.2, 1], seeds[:3], [quick]))
    if quick:
        cases = [(knapsack(12, m), 0, reads) for m in ms]
    else:
        cases = [
            (own, k, reads) for m in ms for k, own in enumerate(multi_knapsacks(setup.data, m))
        ]
    penalties = headings(*(f"penalty {penalty}" for penalty in PENALTIES))
    return {
        "synthetic": summary(["p", *headings("couplings", "excess")], ps, direct),
        "embedded": summary(["p", *headings("qubits", "gap")], [0.2, 1], embedded),
        "knapsacks": summary(["constraints", *penalties], ms, setup.map(try_knapsack, cases)),
        "couplings": picture(),
    }
