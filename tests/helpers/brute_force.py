"""Random small models, reduced by random sets of rules and checked against all their states.

`python tests/helpers/brute_force.py 1000000` runs a million, on every core.
"""

import argparse
import collections
import multiprocessing
import os
from fractions import Fraction

import dimod
import numpy as np

import dimod_poset as dp
from oracle import all_bits

SUBSET_RULES = [*dp.DEFAULT_RULES, "roof_duality"]
REWRITING_RULES = ["rows", "rescale", "merge", "eliminate"]
ALL_RULES = [*SUBSET_RULES, *REWRITING_RULES]
BATCH = 1000


def draw_matrix(rng):
    """Lower triangular, for bits, with the linear biases on the diagonal. Rich in ties."""
    n, top = int(rng.integers(2, 9)), int(rng.integers(1, 6))
    density = (0, 0.25, 0.5, 1)[rng.integers(4)]
    matrix = np.tril(rng.integers(-top, top + 1, (n, n)) * (rng.random((n, n)) < density), -1)
    matrix = 1.0 * matrix + np.diag(rng.integers(-2 * top, top + 1, n) * (rng.random() < 0.8))
    for _ in range(rng.integers(4) if rng.random() < 0.6 else 0):
        slack = [1, 2][: min(rng.integers(3), 11 - len(matrix))]
        choices = ([1], [1, -1], [1, 2, 3], [2, 4, -2])[rng.integers(4)]
        weights = np.zeros(len(matrix) + len(slack))
        weights[:n] = rng.choice(choices, n) * (rng.random(n) < 0.7)
        weights[len(matrix) :] = slack
        square = 2 * np.tril(np.outer(weights, weights), -1)
        square += np.diag(weights * (weights - 2 * rng.integers(5)))
        grown = (0.25, 1, 4, 64)[rng.integers(4)] * square
        grown[: len(matrix), : len(matrix)] += matrix
        matrix = grown
    return matrix


def draw_model(rng):
    matrix = draw_matrix(rng) * (1, 1, 1, 0.1, 2.0**-40, 3e9)[rng.integers(6)]
    order = rng.permutation(len(matrix))
    couplings = np.tril(matrix, -1)
    couplings = np.tril((couplings + couplings.T)[np.ix_(order, order)], -1)
    rows, columns = np.nonzero(couplings)
    quadratic = rows, columns, couplings[rows, columns]
    kind = rng.random()
    bqm = dimod.BQM.from_numpy_vectors(
        matrix.diagonal()[order], quadratic, 0, "SPIN" if kind < 0.15 else "BINARY"
    )
    return bqm.change_vartype("SPIN") if kind > 0.7 else bqm


def draw_rules(rng):
    """A share for each group, as the rewriting rules have work only if the others are few."""
    few, many = rng.choice([0.15, 0.15, 0.4, 1]), rng.choice([0.15, 0.6, 0.6, 1])
    return [name for name in ALL_RULES if rng.random() < (many if name in REWRITING_RULES else few)]


def spectrum(bqm):
    """The rows of `all_bits`, their least energy, and by how much each exceeds it.

    Each bias is split into a coarse part, whose sums are exact, and a tiny rest. That gives about
    90 bits of precision on any platform.
    """
    linear, (rows, columns, quadratic), offset = bqm.to_numpy_vectors(sort_labels=False)
    bits = all_bits(len(linear))
    states = 2 * bits - 1 if bqm.vartype is dimod.SPIN else bits
    terms = np.hstack([states, states[:, rows] * states[:, columns], np.ones((len(states), 1))])
    biases = np.concatenate([linear, quadratic, [offset]])
    grid = np.ldexp(1.0, np.frexp(np.abs(biases).max())[1] - 40)
    coarse = grid * np.round(biases / grid)
    high, low = terms @ coarse, terms @ (biases - coarse)
    near = np.argmin(high + low)
    excess = (high - high[near]) + (low - low[near])
    return states, sum(map(Fraction, (high[near], low[near], excess.min()))), excess - excess.min()


def check(bqm, rules, drop_fixed):
    """Raises unless every promise holds, and returns the rules that did something."""
    result = dp.linearize(bqm, rules=rules, effort=2, drop_fixed=drop_fixed)
    _, minimum, excess = spectrum(bqm)
    states, new_minimum, new_excess = spectrum(result.bqm)
    report, size = result.report, abs(minimum) + excess.max()
    tolerance = report["error_bound"]
    assert abs(new_minimum - minimum) <= tolerance <= 1e-9 * size

    ground = states[new_excess == 0], list(result.bqm.variables)
    restored = result.restore(dimod.SampleSet.from_samples(ground, bqm.vartype, 0))
    positions = np.array([1 << v for v in restored.variables])
    assert excess[(restored.record.sample > 0) @ positions].max() <= tolerance

    lower, upper = report["bounds"]["lower"], report["bounds"]["upper"]
    slack = 1e-24 * size  # the rounding in `spectrum`
    assert lower is None or Fraction(lower) - minimum <= slack
    assert upper is None or minimum - Fraction(upper) <= slack
    if set(rules) <= set(SUBSET_RULES):
        assert all(bqm.get_quadratic(u, v) == bias for u, v, bias in result.bqm.iter_quadratic())
    used = [name for name, tally in report["rules"].items() if any(tally.values())]
    return used + ["rescale"] * (report["penalties"]["rescaled"] > 0 and "rescale" not in used)


def check_batch(seed, count=BATCH):
    rng, used = np.random.default_rng([7, seed]), collections.Counter()
    for _ in range(count):
        bqm, rules = draw_model(rng), draw_rules(rng)
        drop_fixed = rng.random() < 0.5
        try:
            used.update([*check(bqm, rules, drop_fixed), "models"])
        except Exception as error:
            error.add_note(f"batch {seed}, {rules=}, {drop_fixed=}: {bqm!r}")
            raise
    return used


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, help="rounded up to a thousand")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    parser.add_argument("--first-batch", type=int, default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first_batch, arguments.first_batch - (-arguments.count // BATCH))
    with multiprocessing.Pool(arguments.processes) as pool:
        total = sum(pool.imap_unordered(check_batch, seeds), collections.Counter())
    print(f"{total.pop('models'):,} models kept their optimum. Each rule changed this many:")
    for name in ALL_RULES:
        print(f"{name:>13} {total[name]:9,}")
