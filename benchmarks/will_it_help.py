"""What each preprocessor leaves of a small or unconstrained BQM, and what an annealer finds."""

import argparse
import warnings
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
from catalogue import Case, catalogue
from mip_solvers import highs
from quadratics import share_counts
from reducers import REDUCERS
from sampling import ALL, INEXACT, OPTIONS, READS, draw
from tables import Stopwatch, gap, on_all_cores, percent, print_table, run_parts

MILP_SECONDS = 2
# Each method, and one that it should not do worse than.
RIVALS = [("default", "plain"), (ALL, "plain"), (INEXACT, "plain"), (INEXACT, ALL)]


@dataclass
class Run:
    best: float  # of the feasible reads
    feasible: float  # their percentage
    seconds: float


@dataclass
class Trial:
    family: str
    name: str
    variables: int
    couplings: dict[str, int]
    runs: dict[str, Run]
    milp: float | None
    best: float  # that anything found

    def gap(self, method: str) -> float:
        return gap(self.runs[method].best, self.best)


def judge(case: Case, sampleset: dimod.SampleSet, seconds: float) -> Run:
    values = case.values(sampleset)
    return Run(values.min(), 100 * np.isfinite(values).mean(), seconds)


def try_case(case: Case, reads: int) -> Trial:
    couplings = {name: reduce(case).num_interactions for name, reduce in REDUCERS.items()}
    couplings["plain"] = case.bqm.num_interactions
    with Stopwatch() as watch:
        sampleset = draw(case.bqm, reads)
    runs, found = {"plain": judge(case, sampleset, watch.seconds)}, []
    for name, options in OPTIONS.items():
        with Stopwatch() as watch:
            result = dp.linearize(case.bqm, **options)
            sampleset = result.restore(draw(result.bqm, reads))
        runs[name] = judge(case, sampleset, watch.seconds)
        couplings[name] = result.bqm.num_interactions
        found += [*case.values(result.incumbent)] if result.incumbent else []
    milp = None
    if case.program and case.program.couplings is None:
        found.append(milp := highs(case.program, MILP_SECONDS))
    best = min([*found, *(run.best for run in runs.values())])
    return Trial(case.family, case.name, case.bqm.num_variables, couplings, runs, milp, best)


@cache
def try_all(data: Path | None, quick: bool) -> list[Trial]:
    """Run every case, and leave out those for which nothing finds a feasible state."""
    cases = [(case, 2 if quick else READS) for case in catalogue(data, quick)]
    trials = on_all_cores(try_case, cases, "models", quick=quick)
    return [trial for trial in trials if np.isfinite(trial.best)]


def summarise(trials: list[Trial]) -> list[object]:
    def left(methods: dict) -> str:
        totals = {m: sum(trial.couplings[m] for trial in trials) for m in ("plain", *methods)}
        return " / ".join(f"{100 * totals[method] / totals['plain']:.0f}" for method in methods)

    def answer(method: str) -> str:
        share = np.mean([trial.runs[method].feasible for trial in trials])
        note = f" ({share:.0f})" if 0 < share < 100 else ""
        return percent(np.median([trial.gap(method) for trial in trials])) + note

    def seconds(method: str) -> float:
        return sum(trial.runs[method].seconds for trial in trials)

    milp = [gap(trial.milp, trial.best) for trial in trials if trial.milp is not None]
    return [
        len(trials),
        round(np.mean([trial.variables for trial in trials])),
        left(REDUCERS),
        left(OPTIONS),
        *map(answer, ["plain", *OPTIONS]),
        percent(np.median(milp)) if milp else "",
        " / ".join(f"{seconds(method) / seconds('plain'):.1f}" for method in OPTIONS),
    ]


def print_groups(groups: dict[str, list[Trial]]) -> None:
    header = ["family", "models", "variables", "others leave", "we leave"]
    header += ["plain", *OPTIONS, "HiGHS", "time"]
    title = (
        f"Couplings left in % by {' / '.join(REDUCERS)} and by {' / '.join(OPTIONS)}; "
        "median gap in % (feasible reads in %); time over plain's"
    )
    print_table(title, header, ([name, *summarise(trials)] for name, trials in groups.items()))


def families_part(arguments: argparse.Namespace) -> None:
    groups = defaultdict(list)
    for trial in try_all(arguments.data, arguments.quick):
        groups[trial.family].append(trial)
    print_groups(groups)


def instances_part(arguments: argparse.Namespace) -> None:
    print_groups({f"{t.family}: {t.name}": [t] for t in try_all(arguments.data, arguments.quick)})


def losses_part(arguments: argparse.Namespace) -> None:
    trials, rows = try_all(arguments.data, arguments.quick), []
    for trial, pair in ((trial, pair) for pair in RIVALS for trial in trials):
        ours, theirs = (trial.runs[method] for method in pair)
        if ours.best > theirs.best + 1e-9 * abs(trial.best) or ours.feasible < theirs.feasible:
            gaps = " / ".join(f"{trial.gap(method):,.2f}" for method in pair)
            shares = f"{ours.feasible:.0f} / {theirs.feasible:.0f}"
            rows.append([f"{trial.family}: {trial.name}", " / ".join(pair), gaps, shares])
    header = ["model", "methods", "gap %", "feasible %"]
    print_table(f"Wherever the first method is worse, of {len(trials)} models", header, rows)


def try_shares(stocks: int, budget: int, seed: int) -> tuple[int, bool, list[float]]:
    """The bits, whether the default solves it, and the gaps with no rules and with each option."""
    cqm, values, reports = share_counts(np.random.default_rng(seed), stocks, budget), [], []
    for options in {"rules": []}, OPTIONS["default"], OPTIONS[INEXACT]:
        sampler = dp.LinearizeComposite(SimulatedAnnealingSampler(), **options)
        with warnings.catch_warnings(action="ignore"):  # of rounding, without the rules
            sampleset = sampler.sample_cqm(cqm, num_reads=READS, seed=1)
        values.append(sampleset.record.energy[sampleset.record.is_feasible].min(initial=np.inf))
        reports.append(sampleset.info["linearization"])
    best, bits = min(*values, reports[1]["bounds"]["upper"]), reports[1]["variables"]
    return bits["before"], not bits["after"], [gap(value, best) for value in values]


def shares_part(arguments: argparse.Namespace) -> None:
    """Integer share counts, through `sample_cqm`: `cqm_to_bqm` cannot encode prices in cents."""
    sizes, count = ([(3, 1000)], 1) if arguments.quick else ([(20, 10_000), (20, 100_000)], 3)
    cases = [(*size, seed) for size in sizes for seed in range(count)]
    results, rows = on_all_cores(try_shares, cases, "shares", quick=arguments.quick), []
    for k, size in enumerate(sizes):
        bits, solved, gaps = zip(*results[k * count : (k + 1) * count], strict=True)
        rows.append([*size, round(np.mean(bits)), sum(solved), *map(percent, np.median(gaps, 0))])
    header = ["stocks", "budget", "bits", "solved", "no rules", "default", INEXACT]
    print_table("Share counts under a budget: median gap in %", header, rows)


if __name__ == "__main__":
    parts = {
        "families": families_part,
        "losses": losses_part,
        "shares": shares_part,
        "instances": instances_part,
    }
    run_parts(parts, __doc__)
