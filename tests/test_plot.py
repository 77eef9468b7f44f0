"""The pictures."""

import importlib
import sys

import dimod
import networkx as nx
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import dimod_poset as dp
from dimod_poset.plot import plot_couplings, plot_order, plot_progress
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


def test_a_large_sparse_model_shows_on_the_screen(ax):
    plot_couplings(dp.linearize(sparse("random", 3000), rules=[]), ax).get_legend().remove()
    canvas = FigureCanvasAgg(ax.figure)
    canvas.draw()
    colours = np.asarray(canvas.buffer_rgba())[..., :3]
    assert (np.ptp(colours, axis=2) > 100).mean() > 0.02


def test_progress_by_call(ax):
    sampler = dp.DecomposeComposite(dimod.ExactSolver(), 3, max_variables=8, effort=0)
    sampleset = sampler.sample(dimod.generators.ran_r(1, 40, seed=0))
    (line,) = plot_progress(sampleset, ax).lines
    assert line.get_xdata().tolist() == [0, 1, 2, 3]
    assert line.get_ydata()[0] == sampleset.info["decomposition"]["start"]
    assert line.get_ydata()[-1] == sampleset.first.energy
    with pytest.raises(ValueError, match="not from DecomposeComposite"):
        plot_progress(dimod.SampleSet.from_samples([], "SPIN", []))


def test_progress_of_a_comparison_by_read(ax):
    sampler, bqm = dp.LinearizeComposite(dimod.RandomSampler()), dimod.generators.ran_r(1, 200)
    comparison = dp.compare_with_controls(sampler, bqm, num_reads=6)
    curves = {line.get_label(): line.get_ydata() for line in plot_progress(comparison, ax).lines}
    assert {"sampler", "random", "descent", "greedy"} <= curves.keys()
    assert all(len(curve) == 6 and (np.diff(curve) <= 0).all() for curve in curves.values())
    assert curves["sampler"][-1] == comparison.sampleset.first.energy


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


@pytest.mark.parametrize("plot", [plot_couplings, plot_order, plot_progress])
def test_wrong_type(plot):
    with pytest.raises(TypeError, match="not BinaryQuadraticModel"):
        plot(dimod.BQM("SPIN"))


def test_without_matplotlib_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "dimod_poset.plot")
    with pytest.raises(ImportError, match="pip install matplotlib"):
        importlib.import_module("dimod_poset.plot")
