"""Public instances from a folder, laid out as docs/benchmarks.md says, or look-alikes."""

import re
from collections.abc import Iterator
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
from numpy.typing import NDArray

from families import Program, generalised_assignment, permutation, round_trip
from instances import Knapsack, knapsack


def read_lines(path: Path) -> list[list[str]]:
    lines = (line.split() for line in path.read_text(encoding="utf-8-sig").splitlines())
    return [words for words in lines if words and not words[0].startswith("#")]


def read_numbers(path: Path, skip: int = 0) -> Iterator[int]:
    return (int(word) for words in read_lines(path)[skip:] for word in words)


def read_multi_knapsacks(path: Path) -> list[Knapsack]:
    numbers = read_numbers(path)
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


def read_quadratic_knapsack(path: Path) -> Program:
    numbers = read_numbers(path, skip=1)
    n = next(numbers)
    values, profits = np.fromiter(numbers, int, n), np.zeros((n, n))
    profits[np.triu_indices(n, 1)] = np.fromiter(numbers, int, n * (n - 1) // 2)
    _, capacity = np.fromiter(numbers, int, 2)
    program = Program(-values, -profits.T)
    program.require(np.arange(n), "<=", capacity, np.fromiter(numbers, int, n))
    return program


def read_set_cover(path: Path) -> Program:
    numbers = read_numbers(path)
    rows, columns = np.fromiter(numbers, int, 2)
    program = Program(np.fromiter(numbers, int, columns))
    groups = (np.fromiter(numbers, int, next(numbers)) - 1 for _ in range(rows))
    program.require_each(groups, ">=", 1)
    return program


def read_generalised_assignment(path: Path) -> Program:
    """The files gap1 to gap12 hold several, with profits: this is the first. Others have costs."""
    has_profits = path.stem.startswith("gap")
    numbers = read_numbers(path, skip=has_profits)
    m, n = np.fromiter(numbers, int, 2)
    values, weights = np.fromiter(numbers, int, 2 * m * n).reshape(2, m, n)
    profits = values if has_profits else -values
    return generalised_assignment(profits, weights, np.fromiter(numbers, int, m))


def read_qaplib(path: Path) -> Program:
    """For symmetric matrices with a zero diagonal, whose sum counts each pair twice."""
    numbers = read_numbers(path)
    n = next(numbers)
    first, second = (np.fromiter(numbers, int, n * n).reshape(n, n) for _ in range(2))
    if any((matrix != matrix.T).any() or matrix.trace() for matrix in (first, second)):
        raise SystemExit(f"{path} is not symmetric with a zero diagonal")
    return permutation(2 * first, second)


def read_tsplib(path: Path) -> Program:
    """For the format LOWER_DIAG_ROW, in which each row ends with its only zero."""
    lines = (words for words in read_lines(path) if words[0].isdigit())
    entries = [int(word) for words in lines for word in words]
    lower = np.zeros((entries.count(0),) * 2, int)
    lower[np.tril_indices_from(lower)] = entries
    return round_trip(lower + lower.T)


def read_opb(path: Path) -> Program:
    """For linear constraints, and an objective with products of two bits."""

    def terms(words: list[str]) -> Iterator[tuple[list[int], int]]:
        for term in re.split(r" (?=[+-])", " ".join(words).rstrip(" ;")):
            bias, *names = term.split()
            yield [int(name.removeprefix("x")) - 1 for name in names], int(bias)

    header, *lines = read_lines(path)
    n = int(header[header.index("#variable=") + 1])
    objective, *constraints = (words for words in lines if words[0] != "*")
    matrix = np.zeros((n, n))
    for variables, bias in terms(objective[1:]):
        matrix[max(variables), min(variables)] += bias
    program = Program(matrix.diagonal(), matrix)
    for *left, sense, limit in constraints:
        variables, weights = zip(*terms(left), strict=True)
        program.require(variables, {"=": "=="}.get(sense, sense), int(limit.rstrip(";")), weights)
    return program


def read_lp(path: Path) -> Program:
    """For linear models over bits, with integer limits."""
    cqm = dimod.lp.load(str(path))
    program = Program(np.array([cqm.objective.linear.get(v, 0) for v in cqm.variables]))
    for constraint in cqm.constraints.values():
        labels, weights = zip(*constraint.lhs.iter_linear(), strict=True)
        variables = [cqm.variables.index(label) for label in labels]
        program.require(variables, constraint.sense.value, constraint.rhs, weights)
    return program


def read_market(path: Path) -> tuple[NDArray, NDArray]:
    """The means and covariances of the returns."""
    (n,), *lines = read_lines(path)
    means, deviations = np.array(lines[: int(n)], float).T
    correlations = np.zeros((len(means),) * 2)
    for i, j, value in lines[int(n) :]:
        correlations[[int(i) - 1, int(j) - 1], [int(j) - 1, int(i) - 1]] = float(value)
    return means, correlations * np.outer(deviations, deviations)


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
    """DIMACS register-allocation graphs, or random interval graphs, which resemble them."""
    if folder is not None:
        return {path.stem: read_dimacs(path) for path in files(folder, "dimacs/*.col")}
    rng, graphs = np.random.default_rng(0), {}
    for n in 130, 260:
        starts, lengths = rng.integers(100, size=n), rng.geometric(0.07, n)
        ends = starts + lengths
        overlaps = (starts[:, None] < ends) & (starts < ends[:, None]) & ~np.eye(n, dtype=bool)
        graphs[f"intervals-{n}"] = nx.Graph(overlaps.astype(int))
    return graphs
