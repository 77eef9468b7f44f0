"""Draws the picture in the README."""

from pathlib import Path

from matplotlib.figure import Figure

import dimod_poset as dp
from dimod_poset.plot import plot_couplings, plot_order
from instances import knapsack, synthetic

figure = Figure(figsize=(12, 4.1), layout="constrained")
one_pass, default, hasse = figure.subplots(1, 3)
bqm = synthetic(180, 0.5)
plot_couplings(dp.linearize(bqm, dp.find_order(bqm)), one_pass).set_title("One pass of the order")
plot_couplings(dp.linearize(bqm, max_rounds=3), default).set_title("Three default rounds")
plot_order(dp.find_order(knapsack(16).cqm()), hasse).set_title("The order of 16 knapsack items")
figure.savefig(Path(__file__).parents[1] / "docs" / "couplings.png", dpi=90)
