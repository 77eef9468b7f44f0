"""Public instances from a folder (laid out as docs/results.md says), or look-alikes without one."""

from collections.abc import Iterator
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
from numpy.typing import NDArray

from instances import Knapsack, from_matrix, hard, knapsack, sparse


def read_lines(path: Path) -> list[list[str]]:
    lines = (line.split() for line in path.read_text(encoding="utf-8-sig").splitlines())
    return [words for words in lines if words and not words[0].startswith("#")]


def read_multi_knapsacks(path: Path) -> list[Knapsack]:
    numbers = (int(word) for words in read_lines(path) for word in words)
    problems = []
    for _ in range(next(numbers)):
        n, m, _ = np.fromiter(numbers, int, 3)
        values, weights, capacities = (np.fromiter(numbers, int, size) for size in (n, m * n, m))
        problems.append(Knapsack(values, weights.reshape(m, n), capacities))
    return problems


def read_knapsack(path: Path) -> Knapsack:
    (n, capacity), *lines = read_lines(path)
    values, weights = np.array(lines[: int(n)], int).T
    return Knapsack(values, weights[None], np.array([int(capacity)]))


def read_quadratic_knapsack(path: Path) -> dimod.BQM:
    numbers = (int(word) for words in read_lines(path)[1:] for word in words)
    n = next(numbers)
    values, profits = np.fromiter(numbers, int, n), np.zeros((n, n))
    profits[np.triu_indices(n, 1)] = np.fromiter(numbers, int, n * (n - 1) // 2)
    _, capacity = np.fromiter(numbers, int, 2)
    bqm = Knapsack(values, np.fromiter(numbers, int, n)[None], np.array([capacity])).bqm(100)
    bqm.update(from_matrix(np.zeros(n), -profits.T))
    return bqm


def read_portfolio(path: Path) -> dimod.BQM:
    (n,), *lines = read_lines(path)
    means, deviations = np.array(lines[: int(n)], float).T
    correlations = np.zeros((len(means),) * 2)
    for i, j, value in lines[int(n) :]:
        correlations[[int(i) - 1, int(j) - 1], [int(j) - 1, int(i) - 1]] = float(value)
    return portfolio(means, correlations * np.outer(deviations, deviations))


def read_dimacs(path: Path) -> nx.Graph:
    return nx.Graph((int(w[1]), int(w[2])) for w in read_lines(path) if w[0] == "e")


def read_gset(path: Path) -> nx.Graph:
    edges = [tuple(map(int, words)) for words in read_lines(path)[1:]]
    graph = nx.empty_graph(sorted({v for edge in edges for v in edge[:2]}))
    graph.add_weighted_edges_from(edges)
    return graph


def read_qubo(path: Path) -> dimod.BQM:
    (n, _), *entries = read_lines(path)
    bqm = dimod.BQM(int(n), "BINARY")
    for i, j, bias in entries:
        if i == j:
            bqm.add_linear(int(i) - 1, float(bias))
        else:
            bqm.add_quadratic(int(i) - 1, int(j) - 1, 2 * float(bias))
    return bqm


def portfolio(means: NDArray, covariances: NDArray, assets: int = 10) -> dimod.BQM:
    """Hold `assets` assets in equal shares, with risk and return weighted alike."""
    risks = covariances / assets**2 / 2
    bqm = from_matrix(np.diag(risks) - means / assets / 2, 2 * risks)
    bqm.add_linear_equality_constraint([(v, 1) for v in bqm.variables], 0.01, -assets)
    return bqm


def max_cut(graph: nx.Graph) -> dimod.BQM:
    """The energy is minus the weight of the cut."""
    bqm = dimod.BQM(dict.fromkeys(graph, 0), {}, 0, "BINARY")
    for u, v, weight in graph.edges(data="weight", default=1):
        bqm.add_linear_from({u: -weight, v: -weight})
        bqm.add_quadratic(u, v, 2 * weight)
    return bqm


def independent_set(graph: nx.Graph) -> dimod.BQM:
    return dimod.BQM(dict.fromkeys(graph, -1), dict.fromkeys(graph.edges, 2), 0, "BINARY")


def files(folder: Path, pattern: str) -> list[Path]:
    found = sorted(folder.glob(pattern))
    if not found:
        raise SystemExit(f"no file matches {folder / pattern}")
    return found


def multi_knapsacks(folder: Path | None, m: int) -> list[Knapsack]:
    """Ten instances with 100 items, spread over the three tightnesses."""
    if folder is None:
        return [knapsack(100, m, k, 0.25 * (1 + k // 10)) for k in range(0, 30, 3)]
    (path,) = files(folder, f"mknap/mknapcb{4 if m == 10 else 1}.txt")
    return [problem.first(m) for problem in read_multi_knapsacks(path)[::3]]


def conflict_graphs(folder: Path | None) -> dict[str, nx.Graph]:
    """Register allocation, which overlapping intervals resemble."""
    if folder is not None:
        return {path.stem: read_dimacs(path) for path in files(folder, "dimacs/*.col")}
    rng, graphs = np.random.default_rng(0), {}
    for n in 130, 260:
        starts, lengths = rng.integers(100, size=n), rng.geometric(0.07, n)
        ends = starts + lengths
        overlaps = (starts[:, None] < ends) & (starts < ends[:, None]) & ~np.eye(n, dtype=bool)
        graphs[f"intervals-{n}"] = nx.Graph(overlaps.astype(int))
    return graphs


def catalogue(folder: Path | None) -> Iterator[tuple[str, dimod.BQM | Knapsack]]:
    """Models of every family, by name. Of a file of 30 knapsacks it takes the first."""
    for name, graph in conflict_graphs(folder).items():
        yield f"independent set, {name}", independent_set(graph)
    for name, graph in conflict_graphs(folder).items():
        yield f"max-cut, {name}", max_cut(graph)
    if folder is None:
        returns = np.random.default_rng(0).normal(0.002, 0.03, (61, 200))
        yield (
            "portfolio, 60 assets",
            portfolio(returns[1:].mean(1), np.cov(returns[1:] + returns[0])),
        )
        yield from ((f"knapsack, m = {m}", knapsack(100, m)) for m in (1, 5))
        yield "QUBO, sparse random", sparse("random", 200)
        yield "QUBO, dense random", hard(100)
        return
    for family, pattern, read in [
        ("max-cut", "gset/*.txt", lambda path: max_cut(read_gset(path))),
        ("independent set", "independent_set/*.qs", read_qubo),
        ("portfolio", "portfolio/*.txt", read_portfolio),
        ("knapsack", "pisinger/knapPI*", read_knapsack),
        ("knapsacks", "mknap/mknapcb*.txt", lambda path: read_multi_knapsacks(path)[0]),
        ("quadratic knapsack", "qkp/*.txt", read_quadratic_knapsack),
        ("QUBO", "biqmac/*.sparse", read_qubo),
    ]:
        yield from ((f"{family}, {path.stem}", read(path)) for path in files(folder, pattern))
