"""What `rules="all"` leaves of a sparse max-cut, beside FastHare if that is installed."""

import importlib.util
from collections.abc import Iterator

import dimod
import networkx as nx

import dimod_poset as dp
from datasets import files, read_gset
from harness import Blocks, Setup, Stopwatch, table
from sampling import ALL, OPTIONS


def graphs(setup: Setup) -> Iterator[tuple[str, nx.Graph]]:
    if setup.data and not setup.quick:
        for path in *files(setup.data, "gset/G70.txt"), *files(setup.data, "max_cut/*.mc"):
            yield path.stem, read_gset(path)
    else:
        n = 300 if setup.quick else 10_000
        yield "random, mean degree 2", nx.gnm_random_graph(n, n, 0)
        yield "scale-free, clustered", nx.powerlaw_cluster_graph(n // 4, 2, 0.7, 0)


def left_by_fasthare(bqm: dimod.BQM) -> int | str:
    if not importlib.util.find_spec("fasthare"):
        return "not installed"
    from fasthare import fasthare_reduction

    _, (firsts, seconds, biases), _ = bqm.to_numpy_vectors(sort_labels=False)
    edges = zip(firsts.tolist(), seconds.tolist(), (-biases).tolist(), strict=True)  # it maximises
    kept, *_ = fasthare_reduction(list(edges))
    return len({end for *ends, bias in kept if bias for end in ends})


def measure(setup: Setup) -> Blocks:
    rows = []
    for name, graph in graphs(setup):
        bqm = dimod.BQM("SPIN")
        bqm.add_quadratic_from(graph.edges(data="weight", default=1))
        with Stopwatch() as watch:
            left = dp.linearize(bqm, **OPTIONS[ALL]).bqm.num_variables
        rows.append([name, len(bqm), left_by_fasthare(bqm), left, f"{watch.seconds:.2f}"])
    return {"max-cut": table(["graph", "variables", "FastHare", ALL, "our seconds"], rows)}
