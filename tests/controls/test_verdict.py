"""The statistics behind a verdict."""

import numpy as np
import pytest

from dimod_poset.controls._verdict import RUNS_OF_A_CONTROL, judge_reads, judge_run
from models import generator


def controls(descent):
    """Only descent is a real rival."""
    return {"random": descent + 100, "descent": descent, "greedy": descent + 100}


DRAWS = {
    "normal": lambda rng, count: rng.normal(size=count),
    "tied": lambda rng, count: 1.0 * rng.integers(2, size=count),
    "often infeasible": lambda rng, count: np.where(rng.random(count) < 0.6, np.inf, 0),
}


@pytest.mark.parametrize("draw", DRAWS.values(), ids=DRAWS)
@pytest.mark.parametrize(
    ("judge", "own", "other"),
    [(judge_reads, 5, 5), (judge_reads, 30, 30), (judge_run, 1, RUNS_OF_A_CONTROL)],
)
def test_an_equal_is_seldom_called_better(draw, judge, own, other):
    rng = generator(120)
    words = [judge(draw(rng, own), controls(draw(rng, other))).word for _ in range(200)]
    assert words.count("better") < 20


def test_a_clear_lead_is_found_either_way():
    energies = np.arange(1.0, 20)
    assert judge_reads(energies - 15, controls(energies)).word == "better"
    assert judge_run(np.zeros(1), controls(energies)).word == "better"
    assert judge_run(np.ones(1), controls(energies)).word == "no clear difference"
    word, sentence = judge_reads(energies + 15, controls(energies))
    assert word == "worse"
    assert sentence.startswith("Over 19 reads, the sampler did worse than steepest descent (p")


def test_four_reads_show_nothing():
    word, sentence = judge_reads(np.zeros(4), controls(np.ones(4)))
    assert word == "no clear difference"
    assert "at least 5" in sentence


def test_a_tie_with_greedy_descent_is_no_win():
    rivals = controls(np.full(50, 9.0)) | {"greedy": np.ones(1)}
    assert judge_reads(np.ones(50), rivals).word == "no clear difference"


@pytest.mark.parametrize(
    ("wins", "word"), [(0, "worse"), (2, "no clear difference"), (3, "better"), (15, "better")]
)
def test_a_lucky_greedy_descent_is_compared_with_a_whole_call(wins, word):
    rivals = controls(np.full(30, 99.0)) | {"greedy": np.array([wins - 0.5])}
    assert judge_reads(np.arange(30.0), rivals).word == word


def test_rounding_is_no_lead():
    assert judge_reads(np.full(50, 0.3), controls(np.full(50, 0.1 + 0.2))).word != "better"


def test_a_p_value_is_never_understated():
    _, sentence = judge_reads(np.zeros(5000), controls(np.ones(5000)))
    assert sentence.endswith("(p <= 1e-10).")
    # Five losses in the sign test are 1 in 32, or 0.03125.
    _, sentence = judge_reads(np.ones(5), controls(np.ones(5)) | {"greedy": np.zeros(1)})
    assert sentence.endswith("(p <= 0.032).")
