"""`exact=False` on full-size constrained models, beside its controls and the alternatives."""

from collections.abc import Sequence

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler
from matplotlib.figure import Figure

import dimod_poset as dp
from families import Program
from harness import Blocks, Setup, Stopwatch, by_family, mean_gap, table
from libraries import Instance, instances
from mip_solvers import MIP_SOLVERS
from sampling import ALL, INEXACT, OPTIONS, READS, Trial, best_of_each, draw, gap_table

SWEEP_DECADES = 8
LEGEND = (
    f"HiGHS gets the time that {INEXACT} takes. A star stands for a model without a feasible read, "
    'which the mean leaves out, and "none" for a whole family.'
)
# For each method in the picture, its label and its colour.
BARS = {
    "plain": ("annealer alone", "#999999"),
    "sampler": ("annealer with exact=False", "#d55e00"),
    "descent": ("steepest descent in its place", "#e6b800"),
    "incumbent": ("the presolver's incumbent", "#56b4e9"),
}


def sweep(program: Program, reads: int, at_default: float) -> float:
    """Lowers dimod's multiplier by decades until feasibility is lost, then bisects twice."""
    objective = program.objective()
    default = 10 * max(map(abs, [*objective.linear.values(), *objective.quadratic.values()]))
    values = {0.0: at_default}

    def attempt(decades: float) -> None:
        values[decades] = program.best_feasible(draw(program.bqm(default / 10**decades), reads))

    for decades in range(1, SWEEP_DECADES + 1):
        attempt(decades)
        if np.isinf(values[decades]) and np.isfinite(min(values.values())):
            break
    for step in 0.5, 0.25:
        centre = min(values, key=values.get)
        attempt(centre - step)
        attempt(centre + step)
    return min(values.values())


def try_model(instance: Instance, reads: int) -> Trial:
    program, keywords = instance.program, {"num_reads": reads, "seed": 1}
    cqm, bqm, best = program.cqm(), program.bqm(), program.best_feasible
    samplers = {
        name: dp.LinearizeComposite(SimulatedAnnealingSampler(), **options)
        for name, options in OPTIONS.items()
    }
    comparison = dp.compare_with_controls(samplers[INEXACT], cqm, **keywords)
    values = best_of_each(comparison.energies)
    for name in "default", ALL:
        values[name] = best(samplers[name].sample_cqm(cqm, **keywords))
    values["from a BQM"] = best(samplers[INEXACT].sample(bqm, **keywords))

    with Stopwatch() as ours:
        samplers[INEXACT].sample_cqm(cqm, **keywords).resolve()
    with Stopwatch() as plain:
        sampleset = draw(bqm, reads)
    values["plain"] = best(sampleset)
    values["sweep"] = sweep(program, reads, values["plain"])
    more = round(reads * (ours.seconds / plain.seconds - 1))
    values["more reads"] = min(values["plain"], best(draw(bqm, max(more, 1), seed=2)))
    values |= {name: solve(program, ours.seconds) for name, solve in MIP_SOLVERS.items()}
    figures = {
        "seconds": ours.seconds,
        "one read": plain.seconds / reads,
        "feasible": np.isfinite(comparison.energies["as read"]).mean(),
        "verdict": comparison.verdict,
    }
    return Trial(instance.family, instance.best_known, values, figures)


def verdict_table(trials: Sequence[Trial]) -> str:
    verdicts, rows = ["better", "no clear difference", "worse", "solved by presolve"], []
    for family, own in by_family(trials).items():
        given = [trial.figures["verdict"] for trial in own]
        feasible = np.mean([trial.figures["feasible"] for trial in own])
        rows.append([family, *map(given.count, verdicts), f"{feasible:.0%}"])
    return table(["models", *verdicts, "reads feasible before repair"], rows)


def time_table(trials: Sequence[Trial]) -> str:
    methods, rows = ["sampler", "more reads", *MIP_SOLVERS], []
    for family, own in by_family(trials).items():
        seconds, one_read = (np.mean([t.figures[k] for t in own]) for k in ("seconds", "one read"))
        gaps = (mean_gap([trial.gap(method) for trial in own]) for method in methods)
        rows.append([family, f"{seconds:.1f}", round(seconds / one_read), *gaps])
    return table(["models", "seconds", "in plain reads", INEXACT, "plain", *MIP_SOLVERS], rows)


def picture(trials: Sequence[Trial], reads: int) -> Figure:
    figure = Figure(figsize=(10, 4.6), layout="constrained")
    groups, panels = by_family(trials), figure.subplots(2, 4).ravel()
    for (family, own), axes in zip(groups.items(), panels, strict=False):
        cells = [mean_gap([t.gap(method) for t in own]).replace("\\", "") for method in BARS]
        lengths = [0 if c == "none" else float(c.rstrip("*").replace(",", "")) for c in cells]
        bars = axes.barh(range(len(BARS)), lengths, color=[colour for _, colour in BARS.values()])
        axes.bar_label(bars, [c.replace("none", "no feasible read") for c in cells], padding=4)
        axes.set_title(family, loc="left", fontweight="bold", fontsize=11)
        axes.set(xticks=[], yticks=[], xlim=(0, 1.25 * max(lengths) or 1))
        axes.spines[["top", "right", "bottom"]].set_visible(False)
        axes.invert_yaxis()
    for axes in panels[len(groups) :]:
        axes.set_axis_off()
    panels[-1].legend(bars, [label for label, _ in BARS.values()], loc="upper left", frameon=False)
    panels[-1].text(0.05, 0.1, "* leaves out one model\n   with no feasible read")
    figure.suptitle(f"Mean gap of the best of {reads} reads, in %. Each panel has its own scale.")
    return figure


def measure(setup: Setup) -> Blocks:
    reads = 2 if setup.quick else READS
    trials = setup.map(try_model, ((own, reads) for own in instances(setup.data, setup.quick)))
    headline = {
        "annealer alone": "plain",
        f"with {INEXACT}": "sampler",
        "descent in its place": "descent",
        "incumbent": "incumbent",
        "HiGHS alone": "HiGHS",
    }
    options = {name: name for name in ("plain", "sweep", "default", ALL)}
    options |= {INEXACT: "sampler", "from a BQM": "from a BQM"}
    controls = ["sampler", "as read", "random", "descent", "greedy", "incumbent"]
    return {
        "headline": f"{gap_table(trials, headline)}\n\n{LEGEND}",
        "options": gap_table(trials, options),
        "controls": gap_table(trials, {name: name for name in controls}),
        "verdicts": verdict_table(trials),
        "equal-time": time_table(trials),
        "gaps": picture(trials, reads),
    }
