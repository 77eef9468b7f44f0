"""Graphs on the indices 0..n-1, so that no other module has to look at a label."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Chains: TypeAlias = dict[int, list[int]]


@dataclass(frozen=True)
class Graph:
    """A source or target graph.

    Attributes:
        index: The index of each label, in order of first appearance.
        pairs: The edges as given, with repeats and self-loops. minorminer numbers its nodes in
            the same way, so it finds the same chains for these as for the caller's graph.
    """

    index: dict[Hashable, int]
    pairs: list[tuple[int, int]]

    @classmethod
    def read(cls, graph: Any, name: str) -> "Graph":
        """Read a NetworkX graph or an iterable of edges; errors refer to it by `name`."""
        has_nodes = hasattr(graph, "edges")
        edges = graph.edges() if has_nodes else graph
        if not isinstance(edges, Iterable):
            raise TypeError(
                f"{name} must be a NetworkX graph or an iterable of edges, "
                f"not {type(graph).__name__}"
            )
        index: dict[Hashable, int] = {}
        pairs = []
        for edge in edges:
            try:
                u, v = edge
                pairs.append((index.setdefault(u, len(index)), index.setdefault(v, len(index))))
            except (TypeError, ValueError) as error:
                message = f"an edge of {name} must be a pair of hashable labels, not {edge!r}"
                raise type(error)(message) from None
        for v in graph.nodes() if has_nodes else ():
            if v not in index:
                pairs.append((len(index), len(index)))
                index[v] = len(index)
        return cls(index, pairs)

    def __len__(self) -> int:
        return len(self.index)

    @cached_property
    def labels(self) -> list[Hashable]:
        """The label of each index."""
        return list(self.index)

    @cached_property
    def edges(self) -> Indices:
        """Each edge once, as a row `u < v`."""
        u, v = np.sort(np.array(self.pairs, np.intp).reshape(-1, 2)).T
        return np.column_stack(np.divmod(np.unique((u * len(self) + v)[u != v]), len(self)))

    @cached_property
    def neighbors(self) -> list[set[int]]:
        """The neighbors of each node, never including itself."""
        neighbors: list[set[int]] = [set() for _ in self.index]
        for u, v in self.edges.tolist():
            neighbors[u].add(v)
            neighbors[v].add(u)
        return neighbors

    @cached_property
    def mainland(self) -> Mask:
        """Whether each node is in the giant component, which has more than half of the nodes."""
        matrix = coo_array((np.ones(len(self.edges)), self.edges.T), shape=(len(self),) * 2)
        _, component = connected_components(matrix, directed=False)
        return np.asarray(2 * np.bincount(component)[component] > len(self))

    def joins(self, u: Indices, v: Indices) -> Mask:
        """Whether each `u` has an edge to its `v`. An index of -1 has none."""
        keys = np.minimum(u, v) * len(self) + np.maximum(u, v)
        return np.isin(keys, self.edges[:, 0] * len(self) + self.edges[:, 1])
