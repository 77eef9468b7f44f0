"""Remove from an embedding the qubits that no edge needs."""

from collections import Counter

from dimod_poset.embedding._graph import Chains, Graph


def trim(chains: Chains, source: Graph, target: Graph) -> Chains:
    """Shorten valid chains until no single qubit can go, the longest chains first."""
    owner = {q: v for v, chain in chains.items() for q in chain}
    trimmed = dict(chains)
    # One round is enough: a chain that shrinks never lets another shrink further.
    for v in sorted(chains, key=lambda v: -len(chains[v])):
        needed = source.neighbors[v]
        touched = {q: needed & {owner.get(p) for p in target.neighbors[q]} for q in chains[v]}
        contacts = Counter(u for variables in touched.values() for u in variables)
        while len(touched) > 1:
            spare = (q for q in touched if all(contacts[u] > 1 for u in touched[q]))
            q = next((q for q in spare if _is_connected(touched.keys() - {q}, target)), None)
            if q is None:
                break
            contacts.subtract(touched.pop(q))
            del owner[q]
        trimmed[v] = list(touched)
    return trimmed


def _is_connected(qubits: set[int], target: Graph) -> bool:
    frontier = [qubits.pop()]
    while frontier:
        reached = qubits & target.neighbors[frontier.pop()]
        qubits -= reached
        frontier += reached
    return not qubits
