"""Order a source graph so that its edges lie close to the diagonal."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh
from scipy.sparse.csgraph import connected_components, laplacian

from dimod_poset.embedding._graph import Graph, Indices, Mask


@dataclass(frozen=True)
class Band:
    """The coupled variables of a source in some order, and their adjacency in that order."""

    variables: Indices
    adjacency: Mask

    @classmethod
    def of(cls, source: Graph) -> "Band":
        """Order each connected component by its Fiedler vector."""
        variables, inverse = np.unique(source.edges, return_inverse=True)
        u, v = inverse.reshape(-1, 2).T
        adjacency = np.zeros((len(variables),) * 2, bool)
        adjacency[u, v] = adjacency[v, u] = True
        count, component = connected_components(adjacency, directed=False)
        parts = []
        for k in range(count):
            (members,) = np.nonzero(component == k)
            matrix = laplacian(adjacency[np.ix_(members, members)].astype(float))
            fiedler = eigh(matrix, subset_by_index=(1, 1))[1][:, 0]
            # Rounding ties symmetric nodes, so they sort by position and not by numerical noise.
            parts.append(members[np.argsort(fiedler.round(9), kind="stable")])
        order = np.concatenate(parts)
        return cls(variables[order], adjacency[np.ix_(order, order)])

    def __len__(self) -> int:
        return len(self.variables)

    def reversed(self) -> "Band":
        """The same band from its other end."""
        return Band(self.variables[::-1], self.adjacency[::-1, ::-1])

    @cached_property
    def earlier(self) -> list[Indices]:
        """For each position, its neighbors before it, followed by itself."""
        return [np.append(np.flatnonzero(row[:i]), i) for i, row in enumerate(self.adjacency)]

    @cached_property
    def last(self) -> Indices:
        """For each position, the last one among it and its neighbors."""
        positions = np.arange(len(self))
        return np.asarray(np.maximum(positions, (self.adjacency * positions).max(axis=1)))

    @property
    def fill(self) -> float:
        """The share of the pairs inside the band that are edges."""
        return float(self.adjacency.sum() / 2 / (self.last - np.arange(len(self))).sum())
