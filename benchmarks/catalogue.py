"""Small and unconstrained models as bare BQMs: generated ones, and public ones or look-alikes."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
from numpy.typing import NDArray

import datasets
import families
import quadratics
from families import Program
from instances import Knapsack, hard, knapsack, sparse


@dataclass
class Case:
    family: str
    name: str
    bqm: dimod.BQM
    program: Program | None = None

    def values(self, sampleset: dimod.SampleSet) -> NDArray:
        """The objective at each row, or infinity where that is infeasible."""
        return self.program.values(sampleset) if self.program else self.bqm.energies(sampleset)


def case(family: str, name: str, model: dimod.BQM | Program, penalty: float | None = None) -> Case:
    if isinstance(model, Program):
        return Case(family, name, model.bqm(penalty), model)
    # Roof duality takes the labels 0 to n - 1 for positions.
    return Case(family, name, model.relabel_variables_as_integers(inplace=False)[0])


def generated(count: int, scale: float) -> Iterator[Case]:
    def spin_glass(rng: np.random.Generator, scale: float) -> dimod.BQM:
        return dimod.generators.ran_r(1, round(150 * scale), seed=int(rng.integers(2**31)))

    makers = families.LINEAR_FAMILIES | {
        "feature selection": lambda rng, scale: quadratics.feature_selection(rng, int(60 * scale)),
        "least squares": lambda rng, scale: quadratics.decoding(rng, int(64 * scale)),
        "tour": families.tour,
        "quadratic assignment": families.quadratic_assignment,
        "dense spin glass": spin_glass,
    }
    for family, make in makers.items():
        for seed in range(count):
            yield case(family, f"seed {seed}", make(np.random.default_rng(seed), scale))


def knapsack_cases(name: str, problem: Knapsack) -> Iterator[Case]:
    """At Ohno and Togawa's penalty of 1, and for one constraint also at dimod's default.

    A penalty of 1 is often too weak for a single constraint.
    """
    program = families.from_knapsack(problem)
    if len(program.rows) > 1:
        yield case(f"knapsack, {len(program.rows)} constraints", name, program, 1)
    else:
        yield case("knapsack", name, program)
        yield case("knapsack, weak penalty", name, program, 1)


def portfolio_cases(name: str, market: tuple[NDArray, NDArray]) -> Iterator[Case]:
    for risk in 0.5, 0.99:
        yield case(f"portfolio, risk {risk}", name, quadratics.portfolio(*market, risk), 0.01)


def graph_cases(folder: Path | None) -> Iterator[Case]:
    for name, graph in datasets.conflict_graphs(folder).items():
        yield case("independent set", name, datasets.independent_set(graph))
        yield case("max-cut, dense", name, datasets.max_cut(graph))


def look_alikes() -> Iterator[Case]:
    rng = np.random.default_rng(0)
    for m in 1, 5:
        yield from knapsack_cases("generated", knapsack(100, m))
    yield case("quadratic knapsack", "generated", families.quadratic_knapsack(rng))
    yield from portfolio_cases("generated", quadratics.market(rng, 90))
    yield from graph_cases(None)
    yield case("max-cut, sparse", "generated", datasets.max_cut(nx.gnm_random_graph(900, 999, 0)))
    yield case("random QUBO", "sparse", sparse("random", 200))
    yield case("random QUBO", "dense", hard(100))


def public(folder: Path) -> Iterator[Case]:
    """The public instances in a folder. Of a file with several, only the first is taken."""

    def paths(*patterns: str) -> list[Path]:
        return [path for pattern in patterns for path in datasets.files(folder, pattern)]

    for path in paths("set_cover/*.txt"):
        yield case("set cover", path.stem, datasets.read_set_cover(path))
    for path in paths("gap/gap*.txt"):
        yield case("generalised assignment", path.stem, datasets.read_generalised_assignment(path))
    for path in paths("pisinger/knapPI_?_100_*", "pisinger/knapPI_3_1000_*"):
        yield from knapsack_cases(path.stem, datasets.read_knapsack(path))
    for path in paths("mknap/mknapcb[12].txt"):
        yield from knapsack_cases(path.stem, datasets.read_multi_knapsacks(path)[0])
    for path in paths("qkp/*.txt"):
        yield case("quadratic knapsack", path.stem, datasets.read_quadratic_knapsack(path))
    for path in paths("portfolio/*.txt"):
        yield from portfolio_cases(path.stem, datasets.read_market(path))
    yield from graph_cases(folder)
    for path in paths("independent_set/*.qs"):
        yield case("independent set", path.stem, datasets.read_qubo(path))
    for path in paths("gset/G1.txt", "gset/G70.txt", "max_cut/*.mc"):
        graph = datasets.read_gset(path)
        is_lattice = nx.is_regular(graph)
        kind = "sparse" if len(graph.edges) < 5 * len(graph) else "dense"
        family = "lattice spin glass" if is_lattice else f"max-cut, {kind}"
        yield case(family, path.stem, datasets.max_cut(graph))
    for path in paths("biqmac/*.sparse"):
        yield case("random QUBO", path.stem, datasets.read_qubo(path))


def catalogue(folder: Path | None, quick: bool) -> Iterator[Case]:
    yield from generated(1, 0.3) if quick else generated(3, 1)
    if not quick:
        yield from public(folder) if folder else look_alikes()
