"""The examples run."""

import importlib.util
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run(script):
    command = [sys.executable, ROOT / script]
    finished = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def numbers(line):
    return [int(number) for number in re.findall(r"-?\d+", line)]


def needs(module):
    return pytest.mark.skipif(importlib.util.find_spec(module) is None, reason=f"needs {module}")


def test_quickstart_saves_qubits_and_improves_a_model_that_does_not_fit():
    _, table, bound, _, run_lines = run("examples/quickstart.py").split("\n\n")
    _, plain, ours = map(numbers, table.splitlines())
    assert all(1 < new < old for new, old in zip(ours[:3], plain[:3], strict=True))
    assert plain[3] < ours[3] <= numbers(bound)[0]
    (variables, qubits), (start,), *calls = map(numbers, run_lines.splitlines())
    assert variables > qubits
    assert calls[-1][1] < 2 * start / 3  # a long anneal gets to 55% of it


def test_knapsack_example_shows_a_gain():
    plain, wrapped, direct = (
        numbers(line)[0] for line in run("examples/knapsack.py").splitlines()[-3:]
    )
    assert plain < min(wrapped, direct)


def test_portfolio_example_shows_a_gain():
    plain, ours = (line.split()[1] for line in run("examples/portfolio.py").splitlines()[-2:])
    assert float(ours) < float(plain)


def test_staffing_example_leaves_the_qpu_work_and_gets_a_rota():
    _, plain, exact, tuned, _, *rota = run("examples/staffing.py").splitlines()
    for couplings, qubits, feasible_reads, cost in map(numbers, (exact, tuned)):
        assert min(couplings, qubits) > 50
        assert feasible_reads > 0
        assert cost <= float(plain.split()[-1])
    assert [len(line.split()) for line in rota] == [3] * 5


def test_large_tour_example_shortens_a_tour_that_does_not_fit():
    sizes, (start,), *calls, tour = map(numbers, run("examples/large_tour.py").splitlines())
    assert sizes[0] > sizes[2]
    assert calls[-1][-1] < start / 2
    assert sorted(tour) == [*range(40)]


def test_lp_file_example_finds_the_optimum():
    assert run("examples/lp_file.py").splitlines()[-1] == "cost 42"


@needs("distributed")
def test_dask_example():
    assert run("examples/dask_sweep.py").count("best energy") == 6


@needs("amplify")
def test_amplify_example():
    _, plain, ours = run("examples/amplify_sampler.py").splitlines()
    assert min(numbers(ours)) < min(numbers(plain))
