"""A partial order on a model's variables."""

from collections.abc import Hashable, Iterable, Iterator, Set
from functools import cached_property
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from dimod.variables import Variables
from numpy.typing import NDArray

from dimod_poset import _core
from dimod_poset.models._arrays import Indices

Pair: TypeAlias = tuple[Hashable, Hashable]

_PAIRS_PER_STEP = 1 << 16
_MOST_NAMED_IN_CYCLE = 8


class Order(Set[Pair]):
    """The pairs ``(u, v)`` for which, in some one optimum, ``u = 1`` implies ``v = 1``.

    :func:`find_order` makes these. An order is a read-only set, which lists its pairs by the
    positions of their variables in the model.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> bqm = dimod.BQM({"a": -1, "b": -2, "c": -3}, {"ab": 2, "ac": 2, "bc": 2}, 0, "BINARY")
        >>> order = dp.find_order(bqm)
        >>> len(order), ("a", "c") in order
        (3, True)
        >>> list(order.hasse().edges)
        [('a', 'b'), ('b', 'c')]
    """

    def __init__(self, labels: Variables, pairs: Indices) -> None:
        self._labels = labels
        self._pairs = pairs

    def __len__(self) -> int:
        return len(self._pairs)

    def __iter__(self) -> Iterator[Pair]:
        return self._label(self._keys)

    def __contains__(self, pair: Any) -> bool:
        try:
            first, second = _read_pair(pair, self._labels)
        except (TypeError, ValueError):
            return False
        key = first * len(self._labels) + second
        position = np.searchsorted(self._keys, key)
        return bool(position < len(self) and self._keys[position] == key)

    def __repr__(self) -> str:
        return f"<Order of {len(self):,} pairs on {len(self._labels):,} variables>"

    def to_networkx(self) -> nx.DiGraph:
        """A graph with a node for every variable and an edge from ``u`` to ``v`` for every pair."""
        return self._graph(self)

    def hasse(self) -> nx.DiGraph:
        """The Hasse diagram: :meth:`to_networkx` without the edges that others imply."""
        return self._graph(self._label(self._sort(_core.hasse(len(self._labels), self._pairs))))

    @classmethod
    def _from_iterable(cls, pairs: Iterable[Any]) -> frozenset[Any]:
        # The union of two valid orders need not be one, so set operations give plain sets.
        return frozenset(pairs)

    @cached_property
    def _keys(self) -> NDArray[np.int64]:
        return self._sort(self._pairs)

    def _sort(self, pairs: Indices) -> NDArray[np.int64]:
        return np.sort(pairs[:, 0].astype(np.int64) * len(self._labels) + pairs[:, 1])

    def _label(self, keys: NDArray[np.int64]) -> Iterator[Pair]:
        label = list(self._labels).__getitem__
        for start in range(0, len(keys), _PAIRS_PER_STEP):
            first, second = np.divmod(keys[start : start + _PAIRS_PER_STEP], len(self._labels))
            yield from zip(map(label, first.tolist()), map(label, second.tolist()), strict=True)

    def _graph(self, pairs: Iterable[Pair]) -> nx.DiGraph:
        graph = nx.DiGraph()
        graph.add_nodes_from((label, {}) for label in self._labels)
        graph.add_edges_from(pairs)
        return graph


def read_order(order: Any, labels: Variables) -> Indices:
    """A caller's order by position, once it is known to have known labels and no cycle."""
    if isinstance(order, Order) and order._labels == labels:
        return order._pairs
    if isinstance(order, str | bytes) or not isinstance(order, Iterable):
        raise TypeError(f"order must be an iterable of pairs, not {type(order).__name__}")
    positions = (position for pair in order for position in _read_pair(pair, labels))
    pairs = np.fromiter(positions, np.int32).reshape(-1, 2)
    if cycle := _core.cycle(len(labels), pairs):
        names = [repr(labels[position]) for position in cycle[:_MOST_NAMED_IN_CYCLE]]
        names += ["..."] * (len(cycle) > len(names)) + names[:1]
        raise ValueError(f"the order has a cycle: {' -> '.join(names)}")
    return pairs


def _read_pair(pair: Any, labels: Variables) -> tuple[int, int]:
    try:
        first, second = [] if isinstance(pair, str | bytes | Set) else list(pair)
    except (TypeError, ValueError):
        raise TypeError(f"an order is made of pairs of variables, not of {pair!r}") from None
    for label in first, second:
        if label not in labels:
            raise ValueError(f"the order names {label!r}, which is not a variable of the model")
    return labels.index(first), labels.index(second)
