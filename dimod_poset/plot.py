"""Pictures of a reduction, of an order and of progress. They need the extra `plot`."""

from typing import Any

import dimod
import networkx as nx
import numpy as np
from numpy.typing import NDArray

from dimod_poset.controls._comparison import Comparison, Progress, progress_of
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

__all__ = ["plot_couplings", "plot_order", "plot_progress"]

_BEFORE, _AFTER, _NEW = "#e08a3c", "#1f5fa8", "#b5246f"
# A cell of the coupling matrix spans at least this many pixels, or a lone coupling would not show.
_PIXELS_PER_CELL = 2
_MOST_LABELS = 60
_UNTANGLING_PASSES = 4
_CURVES: dict[str, dict[str, Any]] = {
    "sampler": {"color": _AFTER, "linewidth": 2.5, "marker": ".", "markevery": 0.05, "zorder": 3},
    "as read": {"color": _AFTER, "linestyle": ":"},
    "random": {"color": "0.55"},
    "descent": {"color": _BEFORE},
    "greedy": {"color": _NEW, "linestyle": "-."},
    "annealing": {"color": "#2a8a5b", "linestyle": "--"},
    "incumbent": {"color": "black", "linestyle": "--", "linewidth": 1},
}


def plot_couplings(result: Linearization, ax: Axes | None = None) -> Axes:
    """Draw the coupling matrix: before below the diagonal, and after above it.

    Variables are sorted along the relations that were used, so that what is left shows as a band.
    Merged and eliminated variables come last, and new couplings have a colour of their own.
    In a large model each dot covers several variables, and is coloured if any two are coupled.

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
    ax = ax or pyplot.subplots()[1]
    side = int(np.clip(min(ax.bbox.size) // _PIXELS_PER_CELL, 1, count))
    pixels = _ranks(sparse, before) * side // count

    image = np.ones((side, side, 3))
    first, second = pixels[before.rows], pixels[before.columns]
    image[np.maximum(first, second), np.minimum(first, second)] = to_rgb(_BEFORE)
    ends = np.sort([kept[after.rows], kept[after.columns]], axis=0)
    is_new = ~np.isin(ends[1] * count + ends[0], before.rows * np.int64(count) + before.columns)
    image[tuple(np.sort(pixels[ends], axis=0))] = to_rgb(_AFTER)
    image[tuple(np.sort(pixels[ends[:, is_new]], axis=0))] = to_rgb(_NEW)

    ax.imshow(image, extent=(0, count, count, 0), interpolation="nearest")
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


def plot_progress(
    sampleset_or_comparison: dimod.SampleSet | Comparison, ax: Axes | None = None
) -> Axes:
    """Draw the best energy after each call of a decomposed run, or a sampler beside its controls.

    A control is drawn as the median of its runs. For a comparison of one call, the curves show the
    best energy that so many reads typically reach. A curve begins once its state is feasible.

    Args:
        sampleset_or_comparison: From :class:`~dimod_poset.DecomposeComposite`, or from
            :func:`~dimod_poset.compare_with_controls`.
        ax: Where to draw. The default is a new figure.

    Returns:
        The axes.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> from dimod_poset.plot import plot_progress
        >>> sampler = dp.DecomposeComposite(dimod.ExactSolver(), max_variables=8, effort=0)
        >>> ax = plot_progress(sampler.sample(dimod.generators.ran_r(1, 60, seed=1)))
    """
    step, curves = _progress(sampleset_or_comparison)
    ax = ax or pyplot.subplots()[1]
    first = 0 if step == "call" else 1  # a run has an energy before its first call
    for name, energies in curves.items():
        if not np.isfinite(energies).any():
            continue
        if len(energies) == 1 and len(curves["sampler"]) > 1:
            energies = np.repeat(energies, len(curves["sampler"]))
        shown = np.where(np.isfinite(energies), energies, np.nan)
        ax.plot(first + np.arange(len(shown)), shown, label=name, **_CURVES[name])
    ax.set(xlabel=f"{step}s", ylabel="best energy")
    ax.locator_params("x", integer=True)
    if len(ax.lines) > 1:
        ax.legend()
    return ax


def _progress(source: Any) -> Progress:
    if isinstance(source, Comparison):
        return progress_of(source)
    if not isinstance(source, dimod.SampleSet):
        raise TypeError(f"expected a sample set or a comparison, not {type(source).__name__}")
    if (account := source.info.get("decomposition")) is None:
        raise ValueError(
            "this sample set is not from DecomposeComposite, so it has no calls to draw"
        )
    energies = [account["start"], *(call["energy"] for call in account["calls"])]
    return Progress("call", {"sampler": np.array(energies, float)})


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
