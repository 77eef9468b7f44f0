"""Seeded small models for "merge" and "eliminate", rich in ties, and a view of what fired."""

from collections import Counter

import dimod
import numpy as np

from dimod_poset import _core
from instances import from_matrix


def draw_weights(rng, shape):
    choices = [[1], [1, -1], [1, 1, 2], [-2, -1, 1, 2], [-3, -2, -1, 1, 2, 3, 7]]
    return rng.choice(choices[rng.integers(len(choices))], shape)


def scattered(rng, n):
    return draw_weights(rng, (n, n)) * (rng.random((n, n)) < rng.uniform(2, 8) / n)


def with_copies(rng, n):
    """Twins, cliques of them, and proportional rows."""
    copies = rng.integers(n // 2 + 1, size=n)
    base = np.tril(draw_weights(rng, (n, n)) * (rng.random((n, n)) < 0.6))
    factors = rng.choice(rng.choice([1, 3]), n) + 1
    return (base + np.tril(base, -1).T)[np.ix_(copies, copies)] * np.outer(factors, factors)


def overlapping_cliques(rng, n):
    joined = np.zeros((n, n), bool)
    for _ in range(rng.integers(2, 5)):
        members = rng.permutation(n)[: rng.integers(3, 8)]
        joined[np.ix_(members, members)] = True
    return joined * (draw_weights(rng, (n, n)) if rng.random() < 0.5 else 1)


def clusters(rng, n):
    """Two dense halves with a few edges between them."""
    side = rng.random(n) < 0.5
    density = np.where(side[:, None] == side, 0.9, rng.uniform(1, 5) / (n * n / 4))
    return draw_weights(rng, (n, n)) * (rng.random((n, n)) < density)


SHAPES = scattered, with_copies, overlapping_cliques, clusters


def graph_model(rng, n, shapes=SHAPES):
    """Signs are changed at random, and one vertex may stand for the fields."""
    shape = shapes[rng.integers(len(shapes))]
    lower = np.tril(shape(rng, n + 1), -1)
    signs = rng.choice([-1, 1], n + 1)
    weights = (lower + lower.T) * np.outer(signs, signs)
    bqm = from_matrix(weights[0, 1:] * rng.integers(2), weights[1:, 1:], "SPIN")
    bqm.offset = rng.integers(-3, 4)
    return bqm.change_vartype(rng.choice(["SPIN", "BINARY"]))


def band(rng, n, width):
    """Couplings lie near the diagonal of a hidden order, so that the treewidth is small."""
    distances = np.subtract.outer(np.arange(n), np.arange(n))
    near = (distances > 0) & (distances <= width) & (rng.random((n, n)) < rng.uniform(2, 5) / width)
    lower, order = draw_weights(rng, (n, n)) * near, rng.permutation(n)
    fields = draw_weights(rng, n) * (rng.random(n) < rng.choice([0, 0.1, 1]))
    return from_matrix(fields, (lower + lower.T)[np.ix_(order, order)], "SPIN")


def from_edges(edges, fields=()):
    """Spins, from `(u, v, bias)`."""
    bqm = dimod.BQM(dict(fields), {}, 0, "SPIN")
    bqm.add_quadratic_from(edges)
    return bqm


def count_firings(monkeypatch):
    """A live count of the variables that each test removes, by names like "merge.symmetry"."""
    fired, reduce = Counter(), _core.linearize

    def counting(*arguments):
        answer = reduce(*arguments)
        fired.update({name: tally.variables for name, tally in answer[1].tallies.items()})
        return answer

    monkeypatch.setattr(_core, "linearize", counting)
    return fired
