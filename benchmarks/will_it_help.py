"""What each preprocessor leaves of a model, what an annealer then returns, and the time taken."""

import argparse
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import dimod
import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
from catalogue import Case, catalogue
from quadratics import share_counts
from reducers import REDUCERS, Reduced
from tables import print_table, progress, run_parts

READS = 20
MILP_SECONDS = 5
AT_EQUAL_TIME = "plain", "default", '"all"'


@dataclass
class Run:
    variables: int
    couplings: int
    presolve_seconds: float
    sampling_seconds: float
    best: float  # of the feasible reads
    feasible: float  # their share
    mean_energy: float

    @property
    def seconds(self) -> float:
        return self.presolve_seconds + self.sampling_seconds


@dataclass
class Trial:
    family: str
    name: str
    runs: dict[str, Run] = field(default_factory=dict)
    at_equal_time: dict[str, float] = field(default_factory=dict)
    milp: tuple[float, float] | None = None  # its best value and its seconds
    best: float = np.inf  # that anything found

    def gap(self, value: float) -> float:
        return 100 * (value - self.best) / abs(self.best)


def anneal(reduced: Reduced, reads: int, seed: int) -> tuple[dimod.SampleSet, float]:
    start = time.perf_counter()
    if reduced.bqm.num_variables:
        samples = SimulatedAnnealingSampler().sample(reduced.bqm, num_reads=reads, seed=seed)
    else:
        samples = dimod.SampleSet.from_samples((np.empty((1, 0)), []), reduced.bqm.vartype, 0)
    return reduced.restore(samples), time.perf_counter() - start


def try_case(case: Case, reads: int) -> Trial:
    trial, found = Trial(case.family, case.name), []
    models = {name: reduce(case) for name, reduce in REDUCERS.items()}
    for name, reduced in models.items():
        sampleset, seconds = anneal(reduced, reads, seed=1)
        values, energy = case.values(sampleset), case.bqm.energies(sampleset).mean()
        answer = values.min(), np.isfinite(values).mean(), energy
        trial.runs[name] = Run(*reduced.bqm.shape, reduced.seconds, seconds, *answer)
        found += [values.min(), *(case.values(reduced.incumbent) if reduced.incumbent else [])]

    longest = max(trial.runs[name].seconds for name in AT_EQUAL_TIME)
    for name in AT_EQUAL_TIME:
        run = trial.runs[name]
        more = run.variables and int(reads * (longest - run.seconds) / run.sampling_seconds)
        values = case.values(anneal(models[name], more, seed=2)[0]) if more else []
        trial.at_equal_time[name] = min([run.best, *values])

    if case.program and case.program.couplings is None:
        start = time.perf_counter()
        value = case.program.solve(MILP_SECONDS).fun
        trial.milp = np.inf if value is None else round(value), time.perf_counter() - start
        found.append(trial.milp[0])
    trial.best = min([*found, *trial.at_equal_time.values()])
    return trial


@cache
def try_all(data: Path | None, quick: bool) -> list[Trial]:
    """Without the models for which nothing finds a feasible state."""
    cases = progress(catalogue(data, quick), "models")
    trials = (try_case(case, 2 if quick else READS) for case in cases)
    return [trial for trial in trials if np.isfinite(trial.best)]


def percent(share: float) -> str:
    if np.isinf(share):
        return "none"
    return f"{share:,.0f}" if share >= 10 else f"{share:.1f}" if share >= 0.05 else "0"


def print_groups(groups: dict[str, list[Trial]]) -> None:
    def table(title: str, header: Sequence[str], cells: Callable[[list[Trial]], list]) -> None:
        rows = [[name, *cells(trials)] for name, trials in groups.items()]
        print_table(title, ["kind of model", *header], rows)

    def sizes(trials: list[Trial]) -> list[object]:
        totals = [
            np.sum([(t.runs[name].variables, t.runs[name].couplings) for t in trials], axis=0)
            for name in REDUCERS
        ]
        whole = " / ".join(f"{total / len(trials):,.0f}" for total in totals[0])
        left = (" / ".join(map(percent, 100 * total / totals[0])) for total in totals[1:])
        return [len(trials), whole, *left]

    def gap(trials: list[Trial], value: Callable[[Trial], float]) -> str:
        return percent(np.median([trial.gap(value(trial)) for trial in trials]))

    def answers(trials: list[Trial]) -> list[str]:
        cells = []
        for name in REDUCERS:
            share = 100 * np.mean([trial.runs[name].feasible for trial in trials])
            note = f" ({share:.0f})" if 0 < share < 100 else ""
            cells.append(gap(trials, lambda t, name=name: t.runs[name].best) + note)
        equal = (gap(trials, lambda t, name=name: t.at_equal_time[name]) for name in AT_EQUAL_TIME)
        milp = gap(trials, lambda t: t.milp[0]) if trials[0].milp else ""
        return [*cells, " / ".join(equal), milp]

    def seconds(trials: list[Trial]) -> list[str]:
        times = [[trial.runs[name].seconds for trial in trials] for name in REDUCERS]
        milp = f"{np.mean([trial.milp[1] for trial in trials]):.2f}" if trials[0].milp else ""
        return [*(f"{np.mean(each):.2f}" for each in times), milp]

    table("Variables / couplings left, in %", ["models", "mean size", *[*REDUCERS][1:]], sizes)
    equal_time = f"equal time: {' / '.join(AT_EQUAL_TIME)}"
    table("Median gap in % (feasible reads in %)", [*REDUCERS, equal_time, "MILP"], answers)
    table("Mean seconds to preprocess and anneal", [*REDUCERS, "MILP"], seconds)


def families_part(arguments: argparse.Namespace) -> None:
    groups = defaultdict(list)
    for trial in try_all(arguments.data, arguments.quick):
        groups[trial.family].append(trial)
    print_groups(groups)


def instances_part(arguments: argparse.Namespace) -> None:
    print_groups({f"{t.family}: {t.name}": [t] for t in try_all(arguments.data, arguments.quick)})


def losses_part(arguments: argparse.Namespace) -> None:
    trials, rows = try_all(arguments.data, arguments.quick), []
    for trial, name in ((trial, name) for trial in trials for name in AT_EQUAL_TIME[1:]):
        plain, ours = trial.runs["plain"], trial.runs[name]
        rounding = 1e-9 * abs(trial.best)
        is_worse = ours.best > plain.best + rounding or ours.feasible < plain.feasible
        if is_worse or ours.mean_energy > plain.mean_energy + rounding:
            cells = (
                [f"{trial.gap(v):,.2f}" for v in (run.best, run.mean_energy)]
                + [f"{100 * run.feasible:.0f}"]
                for run in (plain, ours)
            )
            pairs = map(" / ".join, zip(*cells, strict=True))
            rows.append([f"{trial.family}: {trial.name}", name, *pairs])
    header = ["model", "rules", "best gap %", "mean energy's gap %", "feasible %"]
    print_table(f"Plain / ours, wherever ours is worse, of {len(trials)} models", header, rows)


def shares_part(arguments: argparse.Namespace) -> None:
    """Integers, which only `sample_cqm` takes with prices in cents."""
    sizes = [(3, 1000)] if arguments.quick else [(8, 1000), (20, 10_000), (20, 100_000)]
    rows, annealer = [], SimulatedAnnealingSampler()
    for stocks, budget in progress(sizes, "shares"):
        gaps, reports = [], []
        for seed in range(1 if arguments.quick else 5):
            cqm, values = share_counts(np.random.default_rng(seed), stocks, budget), []
            for rules in [], dp.DEFAULT_RULES:
                sampler = dp.LinearizeComposite(annealer, rules=rules)
                with warnings.catch_warnings(action="ignore"):  # of rounding, without the rules
                    sampleset = sampler.sample_cqm(cqm, num_reads=READS, seed=1)
                values.append(
                    sampleset.record.energy[sampleset.record.is_feasible].min(initial=np.inf)
                )
            reports.append(sampleset.info["linearization"])
            best = min(*values, reports[-1]["bounds"]["upper"])
            gaps.append(100 * (np.array(values) - best) / abs(best))
        bits = round(np.mean([report["variables"]["before"] for report in reports]))
        solved = sum(not report["variables"]["after"] for report in reports)
        seconds = f"{np.mean([report['seconds'] for report in reports]):.1f}"
        rows.append([stocks, budget, bits, solved, *map(percent, np.median(gaps, axis=0)), seconds])
    header = ["stocks", "budget", "bits", "solved", "gap %, no rules", "gap %, default", "seconds"]
    print_table("Share counts under a budget", header, rows)


if __name__ == "__main__":
    parts = {
        "families": families_part,
        "losses": losses_part,
        "shares": shares_part,
        "instances": instances_part,
    }
    run_parts(parts, __doc__)
