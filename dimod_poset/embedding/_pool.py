"""Collect valid embeddings and choose among them."""

from collections.abc import Iterable
from typing import NamedTuple

from dimod_poset.embedding._graph import Chains, Graph
from dimod_poset.embedding._trim import trim

# The longest chain is the likeliest to break, so shortening it is worth this many more qubits.
_NEAR_TIE = 1.02


class Size(NamedTuple):
    """What an embedding costs. Sizes sort by qubits first."""

    qubits: int
    longest: int

    @classmethod
    def of(cls, chains: Iterable[list[int]]) -> "Size":
        """The size of these chains."""
        lengths = [len(chain) for chain in chains]
        return cls(sum(lengths), max(lengths, default=0))

    def within(self, other: "Size") -> bool:
        """Whether this is no worse than `other` in either respect."""
        return self.qubits <= other.qubits and self.longest <= other.longest


class Pool:
    """The embeddings found so far.

    Attributes:
        clique: The size of the clique embedding, with one qubit for each uncoupled variable.
        plain: The size of minorminer's own embedding.
    """

    def __init__(self, source: Graph, target: Graph) -> None:
        self._source, self._target = source, target
        self._found: list[tuple[Size, Chains]] = []
        self.clique: Size | None = None
        self.plain: Size | None = None

    def add(self, chains: Chains) -> None:
        """Keep valid chains, trimmed, if each variable that they omit can have a spare qubit."""
        chains = trim(chains, self._source, self._target)
        used = {q for chain in chains.values() for q in chain}
        spare = ([q] for q in range(len(self._target)) if q not in used)
        chains.update(
            zip((v for v in range(len(self._source)) if v not in chains), spare, strict=False)
        )
        if len(chains) == len(self._source):
            self._found.append((Size.of(chains.values()), chains))

    def has_within(self, limit: Size) -> bool:
        """Whether some embedding is no worse than `limit`."""
        return any(size.within(limit) for size, _ in self._found)

    def best(self) -> Chains:
        """About the fewest qubits, and no worse than the clique or, if possible, minorminer."""
        found = self._found
        if not found:
            return {}
        for limit in filter(None, (self.clique, self.plain)):
            found = [entry for entry in found if entry[0].within(limit)] or found
        fewest = min(size.qubits for size, _ in found)
        found = [entry for entry in found if entry[0].qubits <= _NEAR_TIE * fewest]
        return min(found, key=lambda entry: (entry[0].longest, entry[0].qubits))[1]
