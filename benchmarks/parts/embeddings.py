"""The qubits that a linearized model takes on a chip's working graph, by each embedder."""

import itertools

import dimod
import minorminer
import networkx as nx
from dwave.embedding import verify_embedding
from minorminer import busclique

import dimod_poset as dp
from dimod_poset.embedding import find_embedding
from harness import Blocks, Setup, table
from instances import synthetic
from simulated_qpu import SYSTEMS, working_graph

TIMEOUT = 10  # seconds
GROWTH = 1.15  # of the model, from one try to the next


def one_pass(n: int, p: float) -> nx.Graph:
    bqm = synthetic(n, p)
    return dimod.to_networkx_graph(dp.linearize(bqm, dp.find_order(bqm)).bqm)


def describe(embedding: dict, source: nx.Graph, target: nx.Graph) -> str:
    if not embedding:
        return "none"
    verify_embedding(embedding, source, target)
    lengths = [len(chain) for chain in embedding.values()]
    return f"{sum(lengths):,} ({max(lengths)})"


def try_embedders(system: str, p: float, quick: bool) -> list[object]:
    target = working_graph(system, 2 if quick else None)
    clique = busclique.busgraph_cache(target, seed=0).largest_clique()
    source, search = (
        one_pass(len(clique), p),
        {"timeout": 0.1 if quick else TIMEOUT, "random_seed": 1},
    )
    found = [find(source, target, **search) for find in (minorminer.find_embedding, find_embedding)]
    largest = len(clique)
    while find_embedding(one_pass(n := round(GROWTH * largest), p), target, **search):
        largest = n
    cells = (describe(embedding, source, target) for embedding in (clique, *found))
    return [system, p, len(clique), *cells, largest]


def measure(setup: Setup) -> Blocks:
    cases = itertools.product(SYSTEMS, [1] if setup.quick else [0.5, 1, 2], [setup.quick])
    header = ["chip", "p", "variables", "clique", "minorminer", "dimod-poset", "largest model"]
    return {"embeddings": table(header, setup.map(try_embedders, cases))}
