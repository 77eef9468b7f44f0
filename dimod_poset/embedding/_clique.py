"""busclique's clique embeddings, and the assignment of their chains to a band's variables."""

import time
from collections.abc import Iterator
from functools import cached_property

import networkx as nx
import numpy as np
from minorminer import busclique

from dimod_poset.embedding._band import Band
from dimod_poset.embedding._graph import Chains, Graph
from dimod_poset.embedding._lattice import Lattice
from dimod_poset.embedding._process import call_until

# The seed is busclique's default. Its cache would write to the user's disk, and is slower to fill.
_OPTIONS = {"seed": 0, "use_cache": False}
# Broken couplers make busclique try many variants of the target, which is slow above this size.
_QUICK_QUBITS = 1000
# The clique is the last resort, so it gets this long even if the time is up.
_LEAST_SECONDS = 3.0
# No lattice has more qubits than this that are all coupled to each other.
_LARGEST_NATIVE = 4


class Clique:
    """The embedding of a clique of `size` variables in a lattice. No chains means none fits."""

    def __init__(self, size: int, lattice: Lattice) -> None:
        self._size, self._lattice = size, lattice
        # Asked for a clique that fits one cell, busclique 0.2.22 hangs or aborts the interpreter.
        self._request = max(size, lattice.shape.shore + 1)

    def _shortest(self, found: Chains) -> list[list[int]]:
        return sorted(found.values(), key=len)[: self._size]

    @cached_property
    def _whole(self) -> nx.Graph:
        return self._lattice.shape.graph()

    @cached_property
    def flawless(self) -> list[list[int]]:
        """The chains if the lattice had no defects, which are quick to find, by linear index."""
        return self._shortest(
            busclique.find_clique_embedding(self._request, self._whole, **_OPTIONS)
        )

    @cached_property
    def is_slow(self) -> bool:
        """Whether the target is large and lacks couplers between working qubits."""
        linear, edges = self._lattice.linear, self._lattice.target.edges
        if len(linear) <= _QUICK_QUBITS:
            return False
        return bool(np.isin(list(self._whole.edges), linear).all(axis=1).sum() > len(edges))

    def find(self, deadline: float) -> list[list[int]]:
        """The chains on the target as it is."""
        linear, edges = self._lattice.linear, self._lattice.target.edges
        graph = self._lattice.shape.graph(
            node_list=np.sort(linear).tolist(), edge_list=sorted(linear[edges].tolist())
        )
        if self.is_slow:
            deadline = max(deadline, time.monotonic() + _LEAST_SECONDS)
            function = "minorminer.busclique", "find_clique_embedding"
            found = call_until(deadline, *function, self._request, graph, **_OPTIONS) or {}
        else:
            found = busclique.find_clique_embedding(self._request, graph, **_OPTIONS)
        index = {q: i for i, q in enumerate(linear.tolist())}
        return [[index[q] for q in chain] for chain in self._shortest(found)]


def native(size: int, target: Graph) -> list[int]:
    """`size` qubits that are all coupled to each other, or none."""

    def grow(qubits: list[int], common: set[int]) -> Iterator[list[int]]:
        if len(qubits) == size:
            yield qubits
        for q in sorted(common):
            yield from grow([*qubits, q], {p for p in target.neighbors[q] & common if p > q})

    return next(grow([], set(range(len(target)))), []) if size <= _LARGEST_NATIVE else []


def deal(chains: list[list[int]], band: Band, lattice: Lattice) -> Iterator[Chains]:
    """Give neighbors in the band neighboring chains, so that the far ends can be trimmed off.

    Defects bend a clique out of shape, so the chains are sorted both by column and by row.
    """
    segments = lattice.segments
    for axis in 0, 1:
        lines = [[q for q in chain if segments.axis[q] == axis] or chain for chain in chains]
        order = np.argsort([np.median(segments.track[line]) for line in lines], kind="stable")
        for variables in band.variables, band.variables[::-1]:
            yield {v: chains[k] for v, k in zip(variables.tolist(), order, strict=True)}
