"""Check the keywords that are used here as well as by minorminer."""

import secrets
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from dimod_poset.embedding._graph import Graph

DEFAULT_TIMEOUT = 1000
# Longer waits, infinity among them, overflow the clocks of minorminer and of the system.
_MAX_TIMEOUT = 1e6


def read_timeout(timeout: float | None) -> float:
    """The seconds that a search may take."""
    try:
        seconds = float(DEFAULT_TIMEOUT if timeout is None else timeout)
    except (TypeError, ValueError) as error:
        raise type(error)(f"timeout must be a number of seconds, not {timeout!r}") from None
    if not seconds >= 0:
        raise ValueError(f"timeout must be zero or more seconds, not {timeout!r}")
    return min(seconds, _MAX_TIMEOUT)


def read_seed(seed: int | None) -> int:
    """The caller's seed, or a fresh one."""
    try:
        number = secrets.randbits(64) if seed is None else int(seed)
    except (TypeError, ValueError) as error:
        raise type(error)(f"random_seed must be an integer, not {seed!r}") from None
    if not 0 <= number < 2**64:
        raise ValueError(f"random_seed must be between 0 and 2**64 - 1, not {seed!r}")
    return number


def read_chains(source: Graph, target: Graph, **given: Any) -> dict[str, dict[int, list[Any]]]:
    """The `*_chains` arguments by index, without their empty entries."""
    options = {name: _index(name, value, source, target) for name, value in given.items() if value}
    # minorminer corrupts the heap if a fixed chain overlaps a fixed or an initial one.
    fixed = options.get("fixed_chains", {})
    owner: dict[int, int] = {}
    for v, chain in fixed.items():
        for q in chain:
            if owner.setdefault(q, v) != v:
                raise ValueError(
                    f"fixed_chains gives qubit {target.labels[q]!r} to both "
                    f"{source.labels[owner[q]]!r} and {source.labels[v]!r}"
                )
    # It also aborts if nothing is left for it to search.
    if len(owner) == len(target):
        raise ValueError("fixed_chains must leave at least one qubit free")
    options["initial_chains"] = {
        v: free
        for v, chain in options.get("initial_chains", {}).items()
        if v not in fixed and (free := [q for q in chain if q not in owner])
    }
    return options


def _index(name: str, chains: Any, source: Graph, target: Graph) -> dict[int, list[Any]]:
    if not isinstance(chains, Mapping):
        raise ValueError(f"{name} must map variables to qubits, not be a {type(chains).__name__}")

    def index(label: Hashable, graph: Graph) -> int:
        if label not in graph.index:
            role = "source" if graph is source else "target"
            raise RuntimeError(f"{name} names {label!r}, which is not in the {role} graph")
        return graph.index[label]

    def read(entry: Any, nested: bool) -> list[Any]:
        if not isinstance(entry, Iterable):
            raise ValueError(f"{name} has {entry!r} where a collection of qubits belongs")
        return [read(item, False) if nested else index(item, target) for item in entry]

    nested = name == "suspend_chains"
    entries = ((v, read(entry, nested)) for v, entry in chains.items() if entry is not None)
    return {index(v, source): entry for v, entry in entries if entry}
