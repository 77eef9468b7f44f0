"""Recognize Chimera, Pegasus and Zephyr from labels and edges alone.

`EmbeddingComposite` passes a bare edge list, so each lattice that the labels could belong to is
tried, and one is accepted only if it has every edge of the target.

In all three families a qubit is a segment of a vertical or horizontal track. It is coupled to the
segments that it crosses and to the next one on its track.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

import dwave.graphs
import networkx as nx
import numpy as np

from dimod_poset.embedding._graph import Graph, Indices

_PEGASUS_OFFSETS = (
    (2, 2, 2, 2, 10, 10, 10, 10, 6, 6, 6, 6),
    (6, 6, 6, 6, 2, 2, 2, 2, 10, 10, 10, 10),
)
# The largest tiles that busclique supports.
_CHIMERA_TILES = range(1, 9)
_ZEPHYR_TILES = range(1, 5)
# Labels that imply a lattice this many times larger than the target are taken for coincidence.
_MAX_OVERSIZE = 100


class Segments(NamedTuple):
    """Where qubits lie: each crosses `length` tracks of the other axis, from `start` on."""

    axis: Indices
    track: Indices
    start: Indices
    length: int


@dataclass(frozen=True)
class Shape:
    """A flawless lattice. `dims` is the range of each coordinate, in dwave.graphs' convention."""

    family: str
    dims: tuple[int, ...]
    offsets: tuple[tuple[int, ...], ...] = ()

    @property
    def shore(self) -> int:
        """The number of parallel tracks in a cell, as busclique divides the lattice."""
        return {"pegasus": 2, "zephyr": 2 * self.dims[2], "chimera": self.dims[3]}[self.family]

    def segments(self, linear: Indices) -> Segments:
        """Locate the qubits that have these linear indices."""
        coordinates = np.unravel_index(linear, self.dims)
        if self.family == "pegasus":
            u, w, k, z = coordinates
            return Segments(u, 12 * w + k, 12 * z + np.array(self.offsets)[u, k], 12)
        if self.family == "zephyr":
            u, w, k, j, z = coordinates
            t = self.dims[2]
            return Segments(u, 2 * (t * w + k) + j, 2 * t * (2 * z + j), 4 * t)
        i, j, u, k = coordinates
        t = self.dims[3]
        return Segments(u, t * np.where(u, i, j) + k, t * np.where(u, j, i), t)

    def core(self, axis: int) -> range:
        """The tracks of `axis` that every track of the other axis crosses."""
        if self.family == "pegasus":
            offsets = self.offsets[1 - axis]
            return range(max(offsets), 12 * self.dims[3] + min(offsets))
        if self.family == "zephyr":
            return range(2 * self.dims[2], 4 * self.dims[2] * self.dims[4])
        return range(self.dims[1 - axis] * self.dims[3])

    def has_edges(self, edges: Indices) -> bool:
        """Whether all these pairs of linear indices are couplers, and some are crossings."""
        p, q = self.segments(edges[:, 0]), self.segments(edges[:, 1])
        parallel, gap = p.axis == q.axis, abs(p.start - q.start)
        crossing = ~parallel
        for a, b in (p, q), (q, p):
            crossing &= (a.start <= b.track) & (b.track < a.start + a.length)
        coupled = crossing | (parallel & (p.track == q.track) & (gap == p.length))
        if self.family != "chimera":
            coupled |= parallel & (p.track ^ q.track == 1) & (gap < p.length)
        return bool(coupled.all() and crossing.any())

    def graph(self, **subgraph: Any) -> nx.Graph:
        """The labelled graph that busclique needs, whole or by `node_list` and `edge_list`."""
        dims, options = self.dims, {"data": False, **subgraph}
        if self.family == "pegasus":
            return dwave.graphs.pegasus_graph(dims[1], offset_lists=self.offsets, **options)
        if self.family == "zephyr":
            return dwave.graphs.zephyr_graph(dims[4], dims[2], **options)
        return dwave.graphs.chimera_graph(dims[0], dims[1], dims[3], **options)


@dataclass(frozen=True)
class Lattice:
    """A target, the lattice that it is part of, and the linear index there of each qubit."""

    target: Graph
    shape: Shape
    linear: Indices

    @cached_property
    def segments(self) -> Segments:
        """Where each qubit of the target lies."""
        return self.shape.segments(self.linear)


def recognize(target: Graph, attributes: Mapping[str, Any]) -> Lattice | None:
    """Find the smallest lattice that contains `target`, if any does.

    Of a NetworkX graph's `attributes` only the Pegasus offsets are read. The rest may be stale,
    since they survive relabelling.
    """
    labels = _as_array(target.labels)
    if labels is None or not len(target.edges):
        return None
    offsets = tuple(
        tuple(attributes.get(f"{name}_offsets", default))
        for name, default in zip(("vertical", "horizontal"), _PEGASUS_OFFSETS, strict=True)
    )
    # busclique's chains are valid only if qubits are offset in pairs, by an even amount.
    if any(row[k] % 2 or row[k] != row[k ^ 1] for row in offsets for k in range(12)):
        return None
    if labels.ndim == 1:
        guesses = [(shape, labels) for shape in _linear_shapes(labels, target.edges, offsets)]
    else:
        guesses = [
            (shape, np.asarray(np.ravel_multi_index(tuple(coordinates.T), shape.dims)))
            for shape, coordinates in _coordinate_shapes(labels, offsets)
            if (coordinates < shape.dims).all()
        ]
    for shape, linear in sorted(guesses, key=lambda guess: math.prod(guess[0].dims)):
        fits = linear.max() < math.prod(shape.dims) <= _MAX_OVERSIZE * len(target)
        if fits and shape.has_edges(linear[target.edges]):
            return Lattice(target, shape, linear)
    return None


def _as_array(labels: list[Any]) -> Indices | None:
    """The labels as an array, if they could be linear indices or coordinates."""
    if all(isinstance(q, tuple) for q in labels) and {len(q) for q in labels} in ({4}, {5}):
        numbers, limit = [x for q in labels for x in q], 1000
    else:
        numbers, limit = labels, _MAX_OVERSIZE * len(labels)
    if all(isinstance(x, Integral) and 0 <= int(x) < limit for x in numbers):
        return np.array(labels, np.intp)
    return None


def _pegasus(m: int, offsets: tuple[tuple[int, ...], ...]) -> Shape:
    return Shape("pegasus", (2, m, 12, m - 1), offsets)


def _zephyr(m: int, t: int) -> Shape:
    return Shape("zephyr", (2, 2 * m + 1, t, 2, m))


def _linear_shapes(
    labels: Indices, edges: Indices, offsets: tuple[tuple[int, ...], ...]
) -> Iterator[Shape]:
    top = int(labels.max())
    # Horizontal qubits take the upper half of the indices, and the target must have one.
    for m in range(1, math.isqrt(top) + 2):
        for shape in _pegasus(m, offsets), *(_zephyr(m, t) for t in _ZEPHYR_TILES):
            if top < math.prod(shape.dims) <= 2 * top:
                yield shape
    # Chimera's longest edge steps over one row of cells, unless there is only one row.
    longest = int(np.ptp(labels[edges], axis=1).max())
    for t in _CHIMERA_TILES:
        cells = top // (2 * t) + 1
        for columns in max(1, longest // (2 * t)), cells:
            yield Shape("chimera", (math.ceil(cells / columns), columns, 2, t))


def _coordinate_shapes(
    labels: Indices, offsets: tuple[tuple[int, ...], ...]
) -> Iterator[tuple[Shape, Indices]]:
    size = (labels.max(axis=0) + 1).tolist()
    if len(size) == 4:
        if size[3] in _CHIMERA_TILES:
            yield Shape("chimera", (size[0], size[1], 2, size[3])), labels
        yield _pegasus(max(size[1], size[3] + 1), offsets), labels
        return
    if size[2] in _ZEPHYR_TILES:
        yield _zephyr(max(size[1] // 2, size[4]), size[2]), labels
    if size[0] <= 3 and size[3] <= 2 and size[4] <= 4:
        from_nice = dwave.graphs.pegasus_coordinates.iter_nice_to_pegasus(labels.tolist())
        yield _pegasus(max(size[1:3]) + 1, offsets), np.array(list(from_nice))
