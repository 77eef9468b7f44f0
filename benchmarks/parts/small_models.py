"""What the rules leave of a small or unconstrained BQM, and what an annealer then finds."""

from collections.abc import Sequence

import numpy as np
from dwave.preprocessing import roof_duality

import dimod_poset as dp
from catalogue import Case, catalogue
from families import LINEAR_FAMILIES
from harness import Blocks, Setup, Stopwatch, by_family, percent, table
from mip_solvers import highs
from sampling import ALL, OPTIONS, READS, Trial, draw

MILP_SECONDS = 2
REDUCERS = ["roof duality", "the paper", "default", ALL]


def left_by_others(case: Case) -> dict[str, int]:
    """Ohno and Togawa take their order from the constrained model, where there is one."""
    order = dp.find_order(case.program.cqm() if case.program else case.bqm)
    fixed = case.bqm.copy()
    fixed.fix_variables(roof_duality(case.bqm, strict=True)[1])
    return {
        "plain": case.bqm.num_interactions,
        "roof duality": fixed.num_interactions,
        "the paper": dp.linearize(case.bqm, order).bqm.num_interactions,
    }


def try_case(case: Case, reads: int) -> Trial:
    couplings, known = left_by_others(case), [np.inf]
    values = {"plain": case.values(draw(case.bqm, reads)).min()}
    for name, options in OPTIONS.items():
        result = dp.linearize(case.bqm, **options)
        values[name] = case.values(result.restore(draw(result.bqm, reads))).min()
        couplings[name] = result.bqm.num_interactions
        known += [*case.values(result.incumbent)] if result.incumbent else []
    if case.program and case.program.couplings is None:
        known.append(highs(case.program, MILP_SECONDS))
    return Trial(case.family, min(known), values, couplings | {"variables": len(case.bqm)})


def sizes(trials: Sequence[Trial]) -> list[object]:
    def total(name: str) -> int:
        return sum(trial.figures[name] for trial in trials)

    shares = (f"{total(name) / total('plain'):.0%}" for name in REDUCERS)
    return [len(trials), total("variables") // len(trials), *shares]


def answers(trials: Sequence[Trial]) -> list[object]:
    def losses(name: str) -> int:
        return sum(bool(trial.gap(name) > trial.gap("plain") + 1e-6) for trial in trials)

    gaps = (np.median([trial.gap(name) for trial in trials]) for name in ("plain", *OPTIONS))
    lost = [f"{name}: {losses(name)}" for name in OPTIONS if losses(name)]
    return [*map(percent, gaps), ", ".join(lost) or "never"]


def try_larger(family: str, scale: float) -> list[object]:
    bqm = LINEAR_FAMILIES[family](np.random.default_rng(0), scale).bqm()
    with Stopwatch() as watch:
        left = dp.linearize(bqm, num_threads=1).bqm.num_interactions
    return [family, *bqm.shape, f"{left / bqm.num_interactions:.0%}", f"{watch.seconds:.1f}"]


def measure(setup: Setup) -> Blocks:
    reads, scale = (2, 0.3) if setup.quick else (READS, 10)
    trials = setup.map(try_case, ((case, reads) for case in catalogue(setup.data, setup.quick)))
    groups = by_family(trials).items()
    return {
        "couplings-left": table(
            ["models", "count", "variables", *REDUCERS],
            ([family, *sizes(own)] for family, own in groups),
        ),
        "small-gaps": table(
            ["models", "plain", *OPTIONS, "worse than plain"],
            ([family, *answers(own)] for family, own in groups),
        ),
        "ten-times": table(
            ["model", "variables", "couplings", "left", "seconds"],
            setup.map(try_larger, ((family, scale) for family in LINEAR_FAMILIES)),
        ),
    }
