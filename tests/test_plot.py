"""The pictures."""

import importlib
import sys

import dimod
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import dimod_poset as dp
from dimod_poset.plot import plot_couplings, plot_order
from instances import knapsack, sparse, synthetic


@pytest.fixture
def ax():
    return Figure().subplots()


def coloured(ax):
    ax.figure.draw_without_rendering()
    return (np.asarray(ax.images[0].get_array()) < 1).any(axis=2)


@pytest.mark.parametrize(
    "reduce",
    [
        lambda: dp.linearize(synthetic(50, 0.5), rules=["order"], max_rounds=1),
        lambda: dp.linearize(knapsack(30, 2).bqm().spin, drop_fixed=True),
        lambda: dp.linearize_cqm(knapsack(30).cqm()),
        lambda: dp.linearize(dimod.BQM("SPIN")),
    ],
)
def test_a_pixel_for_each_coupling_before_and_after(reduce, ax):
    result = reduce()
    assert plot_couplings(result, ax) is ax
    counts = {"before": np.tril(coloured(ax)).sum(), "after": np.triu(coloured(ax)).sum()}
    assert counts == result.report["couplings"]


@pytest.mark.parametrize("drop_fixed", [False, True])
def test_a_kernel_comes_first_and_shows_its_new_couplings(drop_fixed, ax):
    bqm = dimod.generators.ran_r(1, nx.random_regular_graph(3, 60, 0), seed=0)
    result = dp.linearize(bqm, rules=["eliminate"], effort=0, drop_fixed=drop_fixed)
    rows, columns = np.nonzero(np.triu(coloured(plot_couplings(result, ax))))
    assert len(rows) == result.report["couplings"]["after"]
    assert columns.max() < result.report["variables"]["after"] < 40
    new = sum(v not in bqm.adj[u] for u, v in result.bqm.quadratic)
    legend, pixels = ax.get_legend(), np.asarray(ax.images[0].get_array())
    assert legend.texts[-1].get_text() == f"of those, new: {new}"
    assert (pixels == legend.get_patches()[-1].get_facecolor()[:3]).all(axis=2).sum() == new > 0


def test_the_band_shows(ax):
    bqm = synthetic(100, 2)
    rows, columns = np.nonzero(
        np.triu(coloured(plot_couplings(dp.linearize(bqm, dp.find_order(bqm)), ax)))
    )
    assert (columns - rows).max() < 25


def test_a_large_model_takes_a_small_image(ax):
    assert coloured(plot_couplings(dp.linearize(sparse("random", 5000)), ax)).shape == (1000, 1000)


def test_each_implied_variable_lies_above(ax):
    order = dp.find_order(synthetic(12, 1).relabel_variables({0: "$\\oops$", 1: ("a", 1)}))
    assert plot_order(order, ax) is ax
    ax.figure.draw_without_rendering()
    heights = {text.get_text(): text.get_position()[1] for text in ax.texts}
    assert all(heights[str(u)] < heights[str(v)] for u, v in order)
    assert len(ax.collections[0].get_segments()) == order.hasse().size()


@pytest.mark.parametrize("bqm", [dimod.BQM(3, "SPIN"), synthetic(90, 1)], ids=["empty", "large"])
def test_empty_and_large_orders_have_no_labels(bqm):
    ax = plot_order(dp.find_order(bqm))
    ax.figure.draw_without_rendering()
    assert not ax.texts


@pytest.mark.parametrize("plot", [plot_couplings, plot_order])
def test_wrong_type(plot):
    with pytest.raises(TypeError, match="not BinaryQuadraticModel"):
        plot(dimod.BQM("SPIN"))


def test_without_matplotlib_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "dimod_poset.plot")
    with pytest.raises(ImportError, match="pip install matplotlib"):
        importlib.import_module("dimod_poset.plot")
