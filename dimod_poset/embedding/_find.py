"""The public function: minorminer's arguments in, the caller's labels out."""

import time
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import minorminer

from dimod_poset.embedding._arguments import DEFAULT_TIMEOUT, read_chains, read_seed, read_timeout
from dimod_poset.embedding._graph import Graph
from dimod_poset.embedding._lattice import recognize
from dimod_poset.embedding._miner import Miner
from dimod_poset.embedding._search import search

_ChainMap: TypeAlias = Mapping[Any, Iterable[Any]] | tuple[()] | None


def find_embedding(
    S: Any,
    T: Any,
    max_no_improvement: int = 10,
    random_seed: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    max_beta: float | None = None,
    tries: int = 10,
    inner_rounds: int | None = None,
    chainlength_patience: int = 10,
    max_fill: int | None = None,
    threads: int = 1,
    return_overlap: bool = False,
    skip_initialization: bool = False,
    verbose: int = 0,
    interactive: bool = False,
    initial_chains: _ChainMap = (),
    fixed_chains: _ChainMap = (),
    restrict_chains: _ChainMap = (),
    suspend_chains: _ChainMap = (),
) -> Any:
    """Find a minor-embedding of ``S`` in ``T``, as :func:`minorminer.find_embedding` does.

    A linearized model is close to a band along its order. On Pegasus, Zephyr and Chimera, whole or
    with defects, this lays the band out as crossing lines, and folds it if it is longer than the
    chip. If a clique embedding fits, the result has no more qubits and no longer a chain. Small
    and sparse sources are also given to minorminer, and the better result is returned.

    Any other target is left to minorminer alone, and so is any call that sets
    ``skip_initialization`` or one of the four ``*_chains`` arguments.

    Args:
        S: The source, as a NetworkX graph or an iterable of edges. A self-loop names a variable
            without coupling it.
        T: The target, likewise. Its family is recognized from its edges and its linear,
            coordinate or nice labels.
        max_no_improvement: Passed to minorminer.
        random_seed: Makes the result repeatable, provided the search ends before ``timeout``.
        timeout: Seconds after which the best embedding so far is returned. The search for a
            clique is allowed a few seconds even then.
        max_beta: Passed to minorminer.
        tries: Passed to minorminer.
        inner_rounds: Passed to minorminer.
        chainlength_patience: Passed to minorminer.
        max_fill: Passed to minorminer.
        threads: Passed to minorminer.
        return_overlap: Whether to return the chains even if they overlap, with a validity flag.
        skip_initialization: Passed to minorminer.
        verbose: Passed to minorminer, which then keeps to ``timeout`` only between its passes.
        interactive: Whether Ctrl-C returns the best embedding so far instead of raising. It
            affects ``timeout`` as ``verbose`` does.
        initial_chains: Chains for minorminer to start from, by variable. Fixed variables and
            qubits are left out of them.
        fixed_chains: Chains that must be used as they are.
        restrict_chains: The qubits that each chain may use.
        suspend_chains: Groups of qubits, each of which a chain must use one of.

    Returns:
        A dict from each variable to its list of qubits, which is empty if no embedding was found.
        With ``return_overlap`` and a source that is not empty, that dict and 1 if valid, else 0.

    Raises:
        TypeError: If a graph is not made of pairs of hashable labels.
        ValueError: If the target is empty, ``timeout`` or ``random_seed`` is out of range, or the
            fixed chains share a qubit or take them all.
        RuntimeError: If a ``*_chains`` argument names an unknown label, as in minorminer.

    Examples:
        A band of 100 variables, where the largest clique of this lattice has 60:

        >>> import dwave.graphs
        >>> from dwave.embedding import is_valid_embedding
        >>> from dimod_poset.embedding import find_embedding
        >>> source = [(u, v) for v in range(100) for u in range(max(0, v - 12), v)]
        >>> target = dwave.graphs.pegasus_graph(6)
        >>> embedding = find_embedding(source, target, random_seed=1)
        >>> is_valid_embedding(embedding, source, target)
        True
    """
    deadline = time.monotonic() + read_timeout(timeout)
    options: dict[str, Any] = {
        "max_no_improvement": max_no_improvement,
        "random_seed": read_seed(random_seed),
        "max_beta": max_beta,
        "tries": tries,
        "inner_rounds": inner_rounds,
        "chainlength_patience": chainlength_patience,
        "max_fill": max_fill,
        "threads": threads,
        "return_overlap": return_overlap,
        "skip_initialization": skip_initialization,
        "verbose": verbose,
        "interactive": interactive,
    }
    # On an empty source minorminer only checks its options, which it may never see otherwise.
    minorminer.find_embedding((), (), **options)

    source = Graph.read(S, "the source graph")
    if not source:
        return {}
    target = Graph.read(T, "the target graph")
    if not target:
        raise ValueError("cannot embed a non-empty source graph into an empty target graph")
    chain_options = read_chains(
        source,
        target,
        initial_chains=initial_chains,
        fixed_chains=fixed_chains,
        restrict_chains=restrict_chains,
        suspend_chains=suspend_chains,
    )

    # Each variable needs a qubit of its own, and each coupling a coupler. With fixed chains
    # minorminer skips some couplings, and with `return_overlap` the caller wants its best attempt.
    is_too_large = len(source) > len(target) or len(source.edges) > len(target.edges)
    if is_too_large and not (return_overlap or fixed_chains):
        return {}

    miner = Miner(source, target, options | chain_options, deadline)
    lattice = None if miner.is_steered else recognize(target, getattr(T, "graph", {}))
    chains, valid = search(miner, lattice) if lattice else miner.search()

    embedding = {source.labels[v]: [target.labels[q] for q in chains[v]] for v in sorted(chains)}
    if return_overlap:
        return embedding, int(valid)
    return embedding if valid else {}
