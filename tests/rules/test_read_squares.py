"""Which squares are read out of a bare model, whatever its order, scale and vartype."""

import itertools

import dimod
import networkx as nx
import numpy as np
import pytest
from scipy import optimize

import dimod_poset as dp
import models
from instances import from_matrix


def costs(rng, n, sign=1):
    return dimod.BQM(sign * rng.integers(1, 50, n), {}, 0, "BINARY")


def add_square(bqm, variables, weights, limit, strength=500):
    variables = np.ravel(variables).tolist()
    weights = np.broadcast_to(weights, len(variables)).tolist()
    bqm.add_linear_equality_constraint(zip(variables, weights, strict=True), strength, -limit)


def table(*shape):
    return np.arange(np.prod(shape)).reshape(shape)


def incidence(rng, rows, columns, most):
    """Each column is in at least two rows, and each row has a column of its own."""
    shared = rng.permuted(np.arange(rows) < rng.integers(2, most + 1, (columns, 1)), axis=1)
    return np.c_[shared.T, np.eye(rows, dtype=bool)]


def covariance(rng, n):
    returns = rng.normal(size=(n, 60)) + rng.normal(size=60)
    risk = returns @ returns.T * 1e-7
    return from_matrix(risk.diagonal() - 1e-5 * rng.random(n), 2 * risk)


def assignment(rng):
    bqm, cells = costs(rng, 49), table(7, 7)
    for line in (*cells, *cells.T):
        add_square(bqm, line, 1, 1, rng.integers(300, 900))
    return bqm, {"equality": 14}


def facility_location(rng):
    bqm, served = costs(rng, 35), 5 + table(6, 5)
    for client, row in enumerate(served):
        add_square(bqm, row, 1, 1)
        for site, cell in enumerate(row):
            add_square(bqm, [cell, site, 35 + 5 * client + site], [1, -1, 1], 0)
    return bqm, {"equality": 6, "inequality": 30}


def set_partitioning(rng, rows=20, columns=80, most=3):
    bqm = costs(rng, rows + columns)
    for row in incidence(rng, rows, columns, most):
        add_square(bqm, np.flatnonzero(row), 1, 1, 2000)
    return bqm, {"equality": rows}


def set_packing(rng):
    bqm = costs(rng, 70, -1)
    for number, row in enumerate(incidence(rng, 20, 50, 4)):
        add_square(bqm, [*np.flatnonzero(row), 70 + number], 1, 1)
    return bqm, {"inequality": 20}


def weighted_rows_and_one_hot_columns(rng):
    bqm, cells = costs(rng, 48), table(4, 12)
    for row in cells:
        weights = rng.integers(5, 25, 12)
        add_square(bqm, row, weights, weights[::4].sum())
    for column in cells.T:
        add_square(bqm, column, 1, 1, 1500)
    return bqm, {"equality": 16}


def transport_of_integers(rng):
    bits, places = table(3, 4, 3), np.array([1, 2, 4])
    bqm = dimod.BQM(np.ravel(rng.integers(1, 20, (3, 4, 1)) * places), {}, 0, "BINARY")
    for lines, total in (bits, 12), (bits.swapaxes(0, 1), 9):
        for line in lines:
            add_square(bqm, line, np.tile(places, len(line)), total)
    return bqm, {"equality": 7}


def with_slack_weights(rng, slack):
    bqm = costs(rng, 30, -1)
    for first in 30, 33:
        weights = np.r_[rng.integers(1, 30, 30), slack]
        add_square(bqm, [*range(30), *range(first, first + 3)], weights, weights[::2].sum())
    return bqm


def slack_registers_without_low_bits(rng):
    """The activities that meet such a square are no range, so its bits are items of an equality."""
    return with_slack_weights(rng, [4, 16, 32]), {"equality": 2}


def slack_registers_with_a_gap(rng):
    """The two low bits are the slack, and the third is an item."""
    return with_slack_weights(rng, [1, 2, 32]), {"inequality": 2}


def unit_couplings(rng, n, density):
    """Each variable has some, so that none passes for a slack bit."""
    present = (rng.random((n, n)) < density) | (np.eye(n, k=-7) > 0)
    return from_matrix(np.zeros(n), rng.choice([-1, 1], (n, n)) * present)


def one_hot_groups(bqm, size, strength):
    for group in table(bqm.num_variables // size, size):
        add_square(bqm, group, 1, 1, strength)
    return bqm, {"equality": bqm.num_variables // size}


def triples_under_unit_couplings(rng):
    return one_hot_groups(unit_couplings(rng, 120, 0.04), 3, 10)


def pairs_under_unit_couplings(rng):
    return one_hot_groups(unit_couplings(rng, 80, 0.04), 2, 10)


def dense_objective(rng, n):
    return from_matrix(rng.integers(-100, 101, n), rng.integers(-100, 101, (n, n)))


def overlapping_groups_under_unit_couplings(rng):
    bqm = unit_couplings(rng, 128, 0.03)
    for cells in table(8, 4, 4):
        for line in (*cells, *cells.T):
            add_square(bqm, line, 1, 1, 20)
    return bqm, {"equality": 64}


def short_inequalities(rng, strength=1000, n=80, count=900):
    """At most one of two, at least one of two, and implications, each with one slack bit."""
    bqm, pairs = dense_objective(rng, n), rng.permutation(np.transpose(np.triu_indices(n, 1)))
    kinds = itertools.cycle([([1, 1, 1], 1), ([1, 1, -1], 1), ([1, -1, 1], 0)])
    for number, pair in enumerate(pairs[:count]):
        add_square(bqm, [*pair, n + number], *next(kinds), strength)
    return bqm, {"inequality": count}


def short_inequalities_under_a_steep_objective(rng):
    return short_inequalities(rng, 60)


def flow(rng):
    arcs = [(u, v) for u, v in itertools.combinations(range(12), 2) if v - u < 5]
    bqm = costs(rng, len(arcs))
    for node in range(12):
        own = [k for k, arc in enumerate(arcs) if node in arc]
        signs = [1 if arcs[k][0] == node else -1 for k in own]
        add_square(bqm, own, signs, 2 * (node == 0) - 2 * (node == 11))
    return bqm, {"equality": 12}


def quadratic_assignment(rng):
    flows, distances = (np.triu(rng.integers(0, 8, (7, 7)), 1) for _ in range(2))
    bqm, cells = (
        from_matrix(np.zeros(49), np.kron(flows + flows.T, distances + distances.T)),
        table(7, 7),
    )
    for line in (*cells, *cells.T):
        add_square(bqm, line, 1, 1, 4000)
    return bqm, {"equality": 14}


def portfolio(rng):
    bqm = covariance(rng, 40)
    add_square(bqm, range(40), 1, 8, 1e4)
    return bqm, {"equality": 1}


def portfolio_with_a_budget(rng):
    bqm, prices = covariance(rng, 40), rng.integers(5, 50, 40)
    add_square(bqm, range(40), 1, 8, 10)
    add_square(bqm, range(40), prices, prices[:8].sum(), 1)
    return bqm, {"equality": 2}


def quadratic_knapsack(rng):
    profits = rng.integers(1, 100, (40, 40)) * (rng.random((40, 40)) < 0.3)
    bqm, weights = from_matrix(-rng.integers(1, 100, 40), -profits), rng.integers(1, 40, 40)
    add_square(bqm, range(40), weights, weights[::2].sum(), 5000)
    return bqm, {"equality": 1}


def rows_in_conflict(rng):
    bqm, cells = costs(rng, 54), table(6, 9)
    for row in cells:
        add_square(bqm, row, 1, 1)
    for column in cells.T.tolist():
        bqm.add_quadratic_from((u, v, 1000) for u, v in itertools.combinations(column, 2))
    return bqm, {"equality": 6, "conflict": 9}


def implications(rng):
    bqm, served = costs(rng, 35), 5 + table(6, 5)
    for row in served.tolist():
        add_square(bqm, row, 1, 1)
        bqm.add_linear_from((cell, 700) for cell in row)
        bqm.add_quadratic_from((cell, site, -700) for site, cell in enumerate(row))
    return bqm, {"equality": 6, "conflict": 30}


def parts_of_different_scales(rng):
    (bqm, _), (other, _) = assignment(rng), rows_in_conflict(rng)
    other.scale(2.0**-20)
    bqm.update(other.relabel_variables({v: ("other", v) for v in other.variables}))
    return bqm, {"equality": 20, "conflict": 9}


FAMILIES = [
    assignment,
    facility_location,
    set_partitioning,
    set_packing,
    weighted_rows_and_one_hot_columns,
    transport_of_integers,
    slack_registers_without_low_bits,
    slack_registers_with_a_gap,
    triples_under_unit_couplings,
    pairs_under_unit_couplings,
    overlapping_groups_under_unit_couplings,
    short_inequalities,
    short_inequalities_under_a_steep_objective,
    flow,
    quadratic_assignment,
    portfolio,
    portfolio_with_a_budget,
    quadratic_knapsack,
    rows_in_conflict,
    implications,
    parts_of_different_scales,
]


def read(bqm):
    report = dp.linearize(bqm, rules=["rescale"], effort=0.1).report
    return report, {kind: count for kind, count in report["penalties"]["kinds"].items() if count}


@pytest.mark.parametrize(("scale", "vartype"), [(1, "BINARY"), (0.1, "SPIN"), (1e9, "BINARY")])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_authors_squares_are_read(family, scale, vartype):
    rng = models.generator(50)
    bqm, expected = family(rng)
    bqm.scale(scale)
    assert read(models.shuffled(bqm.change_vartype(vartype), rng))[1] == expected


@pytest.mark.parametrize("family", [assignment, implications, quadratic_knapsack, flow])
def test_integer_models_are_read_without_rounding(family):
    report, _ = read(family(models.generator(51))[0])
    assert report["penalties"]["rescaled"] > 0
    assert report["error_bound"] == 0


def test_the_strength_is_the_authors_beside_a_dense_objective():
    report, _ = read(portfolio(models.generator(52))[0])
    assert report["penalties"]["strength"]["before"] == [1e4, 1e4]


@pytest.mark.parametrize("slack_first", [False, True])
def test_short_inequalities_are_read_wherever_their_slack_stands(slack_first):
    bqm, expected = short_inequalities(models.generator(57))
    order = sorted(bqm.variables, reverse=slack_first)
    bqm = dimod.BQM.from_numpy_vectors(*bqm.to_numpy_vectors(order), "BINARY")
    assert read(bqm)[1] == expected


def test_an_independent_set_is_all_conflicts():
    graph = nx.gnp_random_graph(60, 0.3, seed=models.SEED)
    bqm = dimod.BQM(dict.fromkeys(graph, -1), dict.fromkeys(graph.edges, 2), 0, "BINARY")
    _, kinds = read(bqm)
    assert list(kinds) == ["conflict"]
    assert kinds["conflict"] < graph.number_of_edges() / 2


def test_unstructured_models_have_next_to_none():
    rng = models.generator(53)
    channel = rng.normal(size=(48, 48))
    cliques = nx.connected_caveman_graph(8, 7)
    unstructured = [
        dimod.BQM({}, dict.fromkeys(cliques.edges, 1), 0, "SPIN"),
        from_matrix(rng.normal(size=48), channel.T @ channel, "SPIN"),
        covariance(rng, 48),
    ]
    for top, density in itertools.product([1, 100], [0.15, 0.4, 1]):
        couplings = rng.integers(-top, top + 1, (60, 60)) * (rng.random((60, 60)) < density)
        linear = rng.integers(-top, top + 1, 60)
        unstructured += [from_matrix(linear, couplings, vartype) for vartype in ("BINARY", "SPIN")]
    for bqm in unstructured:
        assert sum(read(bqm)[1].values()) <= 2


def test_a_large_model_is_read_as_well():
    bqm, expected = set_partitioning(models.generator(54), 150, 1500, 4)
    assert read(bqm)[1] == expected


def test_conflicts_that_overlap_give_the_bound_of_their_constraints():
    """Each pair of bids is written once, however many lots they share."""
    rng = models.generator(55)
    wanted = 1 * incidence(rng, 25, 60, 3)
    prices, shared = wanted.sum(axis=0) * rng.integers(10, 31, 85), wanted.T @ wanted
    relaxed = optimize.linprog(-prices, wanted, np.ones(25), bounds=(0, 1)).fun
    report = dp.linearize(from_matrix(-prices, 400 * (shared > 0)), rules=["probe"]).report
    assert report["bounds"]["lower"] >= 1.02 * relaxed
