"""Pictures of a reduction and of an order. They need the extra `plot`."""

from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from dimod_poset.models._arrays import REPLACED, Terms
from dimod_poset.models._bqm import read_bqm
from dimod_poset.presolve._reduced import SparseModel
from dimod_poset.presolve._result import Linearization, sparse_model
from dimod_poset.structure._order import Order

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.colors import to_rgb
    from matplotlib.patches import Patch
except ImportError as error:
    raise ImportError("dimod_poset.plot needs Matplotlib: pip install matplotlib") from error

__all__ = ["plot_couplings", "plot_order"]

_BEFORE, _AFTER, _NEW = "#e08a3c", "#1f5fa8", "#b5246f"
_MOST_PIXELS = 1000
_MOST_LABELS = 60
_UNTANGLING_PASSES = 4


def plot_couplings(result: Linearization, ax: Axes | None = None) -> Axes:
    """Draw the coupling matrix: before below the diagonal, and after above it.

    Variables are sorted along the relations that were used, so that what is left shows as a band.
    Merged and eliminated variables come last, and new couplings have a colour of their own.
    Beyond 1,000 variables a pixel covers several, and is coloured if any two are coupled.

    Args:
        result: From :func:`~dimod_poset.linearize` or :func:`~dimod_poset.linearize_cqm`. For the
            latter, the whole model is built here.
        ax: Where to draw. The default is a new figure.

    Returns:
        The axes.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> from dimod_poset.plot import plot_couplings
        >>> bqm = dimod.BQM([[-3, 2, 7], [0, -5, 7], [0, 0, -8]], "BINARY")
        >>> ax = plot_couplings(dp.linearize(bqm, dp.find_order(bqm)))
    """
    if not isinstance(result, Linearization):
        raise TypeError(f"expected the result of linearize, not {type(result).__name__}")
    sparse = sparse_model(result)
    labels, before = sparse.original.labels, sparse.original.terms()
    kept_labels, after, _ = read_bqm(result.bqm)
    kept = np.array([labels.index(label) for label in kept_labels], np.intp)
    count = max(len(labels), 1)
    side = min(count, _MOST_PIXELS)
    pixels = _ranks(sparse, before) * side // count

    image = np.ones((side, side, 3))
    first, second = pixels[before.rows], pixels[before.columns]
    image[np.maximum(first, second), np.minimum(first, second)] = to_rgb(_BEFORE)
    ends = np.sort([kept[after.rows], kept[after.columns]], axis=0)
    is_new = ~np.isin(ends[1] * count + ends[0], before.rows * np.int64(count) + before.columns)
    image[tuple(np.sort(pixels[ends], axis=0))] = to_rgb(_AFTER)
    image[tuple(np.sort(pixels[ends[:, is_new]], axis=0))] = to_rgb(_NEW)

    ax = ax or pyplot.subplots()[1]
    ax.imshow(image, extent=(0, count, count, 0))
    ax.set(xlabel="variables, in order", ylabel="variables, in order")
    ax.locator_params(integer=True)
    keys = [
        Patch(color=color, label=f"{when}: {result.report['couplings'][when]:,} couplings")
        for when, color in (("before", _BEFORE), ("after", _AFTER))
    ]
    if is_new.any():
        keys.append(Patch(color=_NEW, label=f"of those, new: {is_new.sum():,}"))
    ax.legend(handles=keys, loc="lower left", framealpha=1)
    return ax


def plot_order(order: Order, ax: Axes | None = None) -> Axes:
    """Draw the Hasse diagram: a variable that is 1 implies that those above it are.

    Variables that are in no pair are left out. Up to 60 variables are labelled.

    Args:
        order: From :func:`~dimod_poset.find_order`.
        ax: Where to draw. The default is a new figure.

    Returns:
        The axes.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> from dimod_poset.plot import plot_order
        >>> bqm = dimod.BQM([[-3, 2, 7], [0, -5, 7], [0, 0, -8]], "BINARY")
        >>> ax = plot_order(dp.find_order(bqm))
    """
    if not isinstance(order, Order):
        raise TypeError(f"expected the result of find_order, not {type(order).__name__}")
    graph = nx.convert_node_labels_to_integers(order.hasse(), label_attribute="label")
    graph.remove_nodes_from(list(nx.isolates(graph)))
    places = _place_in_layers(graph)
    ax = ax or pyplot.subplots()[1]
    nx.draw_networkx_edges(graph, places, ax=ax, arrows=False, edge_color="0.6", width=0.7)
    if len(graph) <= _MOST_LABELS:
        box = {"boxstyle": "round", "facecolor": "white", "edgecolor": _AFTER}
        for node, label in graph.nodes(data="label"):
            ax.text(*places[node], str(label), bbox=box, ha="center", va="center", parse_math=False)
    else:
        across, heights = zip(*places.values(), strict=True)
        ax.scatter(across, heights, s=12, color=_AFTER, zorder=2)
    ax.set_axis_off()
    return ax


def _ranks(result: SparseModel, before: Terms) -> NDArray[np.intp]:
    """Each variable's place: by how often it is implied to be 1 rather than 0, then by field."""
    count = len(before.linear)
    implied = np.bincount(result.relations[:, 1], minlength=2 * count).reshape(count, 2)
    implying = np.bincount(result.relations[:, 0], minlength=2 * count).reshape(count, 2)
    leaning = (implied - implying) @ [-1, 1]
    fields = before.linear.copy()
    if not before.spin:
        for ends in before.rows, before.columns:
            fields += np.bincount(ends, before.biases, count) / 2
    return np.argsort(np.lexsort((-fields, leaning, result.values == REPLACED)))


def _place_in_layers(graph: Any) -> dict[int, tuple[float, float]]:
    """A layer for each generation, with each node moved towards its neighbours."""
    layers = list(nx.topological_generations(graph))
    across: dict[int, float] = {}

    def pull(node: int) -> float:
        placed = [across[other] for other in nx.all_neighbors(graph, node) if other in across]
        return sum(placed) / max(len(placed), 1)

    for layer in layers * _UNTANGLING_PASSES:
        layer.sort(key=pull)
        across |= {node: k - (len(layer) - 1) / 2 for k, node in enumerate(layer)}
    return {node: (across[node], height) for height, layer in enumerate(layers) for node in layer}
