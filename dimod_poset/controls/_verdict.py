"""Decides whether a sampler's energies differ from the controls' beyond chance.

The sampler is better only if it beats every control in a one-sided test. That is an
intersection-union test, whose error rate is at most that of one test, so it needs no correction.
Only the order of energies counts, which lets an infeasible read take part as infinity.
"""

from collections.abc import Iterable, Mapping
from decimal import ROUND_CEILING, Context
from typing import NamedTuple

import numpy as np
import scipy  # which loads its statistics only when they are used

from dimod_poset.models._arrays import Reals

LEVEL = 0.05
# With fewer reads, even losing every time could be chance: 1/2 to the fourth is above the level.
FEWEST_READS = 5
# One run that beats this many runs of a control has a p-value of 1 in 20.
RUNS_OF_A_CONTROL = 19

_TIE = 1e-10  # energies that differ by less than this share of their size differ by rounding
_MOST_FOR_EXACT_TEST = 8
_LEAST_P = 1e-10
_TITLES = {"random": "random states", "descent": "steepest descent", "greedy": "greedy descent"}


class Verdict(NamedTuple):
    """One of the four public verdicts, and the same in a sentence."""

    word: str
    sentence: str


SOLVED = Verdict(
    "solved by presolve", "Presolve solved the model, which left the sampler nothing to do."
)
NOT_CALLED = Verdict("no clear difference", "The sampler was never called, so it cannot be judged.")


def judge_reads(reads: Reals, controls: Mapping[str, Reals]) -> Verdict:
    """The verdict on the reads of one call."""
    if len(reads) < FEWEST_READS:
        count = f"{len(reads)} read{'' if len(reads) == 1 else 's'}"
        return Verdict(
            "no clear difference",
            f"With {count}, the sampler cannot be told from a control; "
            f"that takes at least {FEWEST_READS}.",
        )
    return _judge(reads, controls, f"Over {len(reads):,} reads")


def judge_run(energy: Reals, controls: Mapping[str, Reals]) -> Verdict:
    """The verdict on the final energy of one decomposed run."""
    return _judge(energy, controls, f"In one run against {RUNS_OF_A_CONTROL} of each control")


def is_lower(energy: float, other: float) -> bool:
    """Whether an energy is below another by more than rounding."""
    return energy < other and not np.isclose(energy, other, rtol=_TIE, atol=0)


def _judge(own: Reals, controls: Mapping[str, Reals], scope: str) -> Verdict:
    tests = {name: _p_values(*_rank_together(own, other)) for name, other in controls.items()}
    wins = {name: p for name, (p, _) in tests.items()}
    losses = {name: p for name, (_, p) in tests.items()}
    if not (unbeaten := [name for name, p in wins.items() if p > LEVEL]):
        claim = f"did better than {_listed(wins, 'and')} ({_bound(wins.values())})"
        return Verdict("better", f"{scope}, the sampler {claim}.")
    if winners := {name: p for name, p in losses.items() if p <= LEVEL}:
        claim = f"did worse than {_listed(winners, 'and')} ({_bound(winners.values())})"
        return Verdict("worse", f"{scope}, the sampler {claim}.")
    claim = f"showed no clear difference from {_listed(unbeaten, 'or')} (p > {LEVEL})"
    return Verdict("no clear difference", f"{scope}, the sampler {claim}.")


def _rank_together(first: Reals, second: Reals) -> tuple[Reals, Reals]:
    """Each energy's place among all of them, with one place for those that tie."""
    levels, places = np.unique(np.concatenate([first, second]), return_inverse=True)
    steps = ~np.isclose(levels[1:], levels[:-1], rtol=_TIE, atol=0)
    ranks = np.concatenate([[0.0], np.cumsum(steps)])[places]
    return ranks[: len(first)], ranks[len(first) :]


def _p_values(own: Reals, control: Reals) -> tuple[float, float]:
    """Those of `own` being better than `control`, and of its being worse.

    A control with one state gains nothing from more reads, and may be lucky. Its answer is thus
    compared with a whole call's, which wins if any read does. A tie is no win.
    """
    if len(control) > 1:
        return _p_of_lower(own, control), _p_of_lower(-own, -control)
    count, wins = len(own), int(np.count_nonzero(own < control[0]))
    even_share = 1 - 0.5 ** (1 / count)  # of winning reads, at which half of all calls win
    better = scipy.stats.binomtest(wins, count, even_share, alternative="greater").pvalue
    return float(better), 0.5**count if own.min() > control[0] else 1.0


def _p_of_lower(own: Reals, control: Reals) -> float:
    """The p-value of `own` tending to be lower than `control`."""
    if own.min() >= control.max():
        return 1.0
    method = "exact" if len(own) <= _MOST_FOR_EXACT_TEST else "asymptotic"
    p = scipy.stats.mannwhitneyu(own, control, alternative="less", method=method).pvalue
    return float(f"{p:.12g}")  # so that 1 in 20 is not above the level by rounding


def _bound(p_values: Iterable[float]) -> str:
    """Two digits that are no less than these, even where they have underflowed to 0."""
    digits = Context(prec=2, rounding=ROUND_CEILING).create_decimal(str(max(*p_values, _LEAST_P)))
    return f"p <= {float(digits):g}"


def _listed(names: Iterable[str], conjunction: str) -> str:
    *most, last = (_TITLES[name] for name in names)
    return f"{', '.join(most)} {conjunction} {last}" if most else last
