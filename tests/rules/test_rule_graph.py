"""The rules "merge" and "eliminate" keep the optimum, and find what they are meant to."""

import itertools
from fractions import Fraction

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import TreeDecompositionSolver

import dimod_poset as dp
from graph_models import band, clusters, count_firings, from_edges, graph_model
from models import generator, penalised_models, tied_models
from oracle import all_states, exact_energies

BOTH = ["merge", "eliminate"]
TESTS = {
    "merge": ["heavy_edge", "adjacent_twins", "apart_twins", "symmetry"],
    "eliminate": ["chain", "star", "narrow_set"],
}


def assert_restores(bqm, result):
    """The minimum is the same, and no state restores to a higher energy."""
    states = all_states(result.bqm)
    assert states.record.energy.min() == all_states(bqm).record.energy.min(), bqm
    assert (bqm.energies(result.restore(states)) <= states.record.energy).all(), bqm
    assert result.report["error_bound"] == 0


def assert_accounted_for(result):
    for kind in "variables", "couplings":
        counts = result.report[kind]
        removed = sum(tally[kind] for tally in result.report["rules"].values())
        removed += result.report["zero_couplings"] if kind == "couplings" else 0
        assert counts["before"] - counts["after"] == removed >= 0


@pytest.mark.parametrize("rule", BOTH)
def test_each_rule_alone_against_brute_force(rule, monkeypatch):
    fired, rng = count_firings(monkeypatch), generator(40)
    for _ in range(600):
        bqm = graph_model(rng, rng.integers(3, 13))
        result = dp.linearize(bqm, rules=[rule], drop_fixed=True)
        assert_restores(bqm, result)
        assert_accounted_for(result)
    assert {name for name, count in fired.items() if count} >= {f"{rule}.{t}" for t in TESTS[rule]}
    assert all(name.startswith(rule) for name, count in fired.items() if count)


@pytest.mark.parametrize("rules", [BOTH, ["merge", "order", "signed", "fix"], "all"], ids=str)
def test_in_turns_with_other_rules(rules):
    rng = generator(41)
    drawn = (graph_model(rng, rng.integers(3, 12)) for _ in range(150))
    for k, bqm in enumerate((*drawn, *tied_models(100), *penalised_models(30))):
        # Without effort the rules leave more for each other.
        result = dp.linearize(bqm, rules=rules, drop_fixed=k % 3 > 0, effort=k % 2)
        assert_restores(bqm, result)
        assert_accounted_for(result)


@pytest.mark.parametrize(
    ("rules", "effort", "test"),
    [
        (["merge"], 1, "merge.heavy_edge"),
        (["eliminate"], 1, "eliminate.narrow_set"),
        (BOTH, 0, "eliminate.star"),
    ],
)
def test_larger_models_against_a_tree_decomposition(rules, effort, test, monkeypatch):
    fired, rng = count_firings(monkeypatch), generator(42)
    for k in range(25):
        bqm = band(rng, rng.integers(60, 101), rng.integers(4, 10))
        bqm.change_vartype("BINARY" if k % 2 else "SPIN")
        result = dp.linearize(bqm, rules=rules, effort=effort)
        solver = TreeDecompositionSolver()
        best, minimum = solver.sample(result.bqm), solver.sample(bqm).first.energy
        assert best.first.energy == result.restore(best).first.energy == minimum
    assert fired[test] > 0


def test_merging_agrees_with_elimination_where_flows_have_much_to_do(monkeypatch):
    """Each rule checks the other, on more models than a slower solver would allow."""
    fired, rng = count_firings(monkeypatch), generator(39)
    for k in range(600):
        if k % 5:
            graph = nx.random_regular_graph(3 + k % 3, 2 * int(rng.integers(5, 16)), k)
            bqm = from_edges([(u, v, rng.choice([-1, 1, 1])) for u, v in graph.edges])
        else:
            bqm = graph_model(rng, rng.integers(14, 19), [clusters])
        minima = [
            dp.linearize(model, rules=["eliminate"], drop_fixed=True).bqm
            for model in (bqm, dp.linearize(bqm, rules=["merge"]).bqm)
        ]
        assert minima[0].num_variables == 0
        assert minima[0] == minima[1], bqm
    assert fired["merge.heavy_cut"] > 0


def kernel_weights(rng, rules):
    """The kernel's J, with the fields as the last row and column."""
    bqm = graph_model(rng, rng.integers(12, 25))
    kernel = dp.linearize(bqm, rules=rules, drop_fixed=True).bqm.spin
    fields, (rows, columns, biases), _ = kernel.to_numpy_vectors()
    weights = np.zeros((len(fields) + 1,) * 2)
    weights[rows, columns], weights[-1, :-1] = -biases, -fields
    return weights + weights.T


def test_no_published_condition_for_merging_is_left():
    rng, sizes = generator(43), []
    for _ in range(20):
        weights = kernel_weights(rng, ["merge"])
        sizes.append(len(weights) - 1)
        strengths, graph = np.abs(weights).sum(axis=1), nx.Graph(np.abs(weights))
        tree = nx.gomory_hu_tree(graph, "weight")
        for u, v in graph.edges:
            cuts = itertools.pairwise(nx.shortest_path(tree, u, v))
            assert min(tree.edges[cut]["weight"] for cut in cuts) > 2 * abs(weights[u, v])
        for u, v in itertools.permutations(graph, 2):
            for sign in -1, 1:
                own = sign * weights[u, v]
                first, second = (np.delete(row, [u, v]) for row in weights[[u, v]])
                second *= sign
                assert 2 * own < np.abs(first - second).sum()
                rest = strengths[[u, v], None] - abs(own) - np.abs([first, second])
                for third in -1, 1:
                    gains = own + third * np.array([first, second])
                    assert not (gains >= rest).all(axis=0).any()
    assert max(sizes) > 12


def core(rng, n=26):
    """Too dense for any test."""
    return [(u, v, rng.choice([-6, -5, 5, 6])) for u in range(n) for v in range(u)]


def removed(edges, rule):
    """How many more variables go than from the core, which loses one to its symmetry."""
    bqm = from_edges(edges)
    left = dp.linearize(bqm, rules=[rule], drop_fixed=True).bqm
    return bqm.num_variables - left.num_variables - (rule == "merge")


def test_the_core_stays():
    assert [removed(core(generator(44)), rule) for rule in BOTH] == [0, 0]


@pytest.mark.parametrize("factor", [3, -0.5, 0.1])
def test_proportional_rows_merge(factor):
    row = {k: 2.0 ** (k % 2) * (-1) ** (k // 3) for k in range(9)}
    rows = [("u", k, w) for k, w in row.items()] + [("v", k, factor * w) for k, w in row.items()]
    assert removed(core(generator(44)) + rows, "merge") == 1


@pytest.mark.parametrize(("shared", "count"), [(7, 1), (8, 0), (21, 1)])
def test_adjacent_twins_merge_if_their_degree_is_even(shared, count):
    twins = [(twin, k, 1) for twin in "uv" for k in range(shared)] + [("u", "v", 1)]
    assert removed(core(generator(44)) + twins, "merge") == count


@pytest.mark.parametrize(("neighbors", "count"), [(3, 20), (4, 0)])
def test_a_set_of_twenty_goes_if_it_has_three_neighbours(neighbors, count):
    rng = generator(44)
    graph = nx.circulant_graph(20, [1, 2, 5])
    edges = [(100 + u, 100 + v, rng.integers(1, 9)) for u, v in graph.edges]
    edges += [(100 + u, u % neighbors, 2) for u in graph]
    assert removed(core(rng) + edges, "eliminate") == count


@pytest.mark.parametrize("hubs", [1, 2, 5])
def test_hubs(hubs):
    rng = generator(45)
    spokes = np.arange(hubs, 5000).repeat(hubs)
    signs = rng.choice([-1.0, 1.0], (len(spokes) // hubs, hubs))
    couplings = spokes, np.arange(len(spokes)) % hubs, signs.ravel()
    bqm = dimod.BQM.from_numpy_vectors(np.zeros(5000), couplings, 0, "SPIN")
    result = dp.linearize(bqm, rules=BOTH, drop_fixed=True)
    states = np.array(list(itertools.product([-1, 1], repeat=hubs)))
    assert result.bqm.num_variables == 0
    assert result.bqm.offset == -np.abs(signs @ states.T).sum(axis=0).max()


def test_tables_that_would_not_fit_in_memory_are_declined():
    """Each spoke leaves a table of 8 MB, and all would wait for the first hub."""
    rng = generator(45)
    edges = [(100 + k, hub, rng.integers(1, 99)) for k in range(200) for hub in range(20)]
    assert dp.linearize(from_edges(edges), rules=["eliminate"], effort=1e6).fixed == {}


@pytest.mark.parametrize("rules", [["merge"], ["eliminate"]], ids=str)
def test_fractions_stay_within_the_error_bound(rules):
    rng, inexact = generator(46), 0
    for _ in range(50):
        bqm = graph_model(rng, rng.integers(4, 8))
        bqm.scale(rng.choice([0.1, 1 / 3, 1e-200, 1e200]))
        for u, v, bias in list(bqm.iter_quadratic()):
            bqm.set_quadratic(u, v, bias * rng.choice([1, 1, 1, 1 + 2**-52, 1e-9]))
        result = dp.linearize(bqm, rules=rules, drop_fixed=True, effort=rng.integers(2))
        bound, states = result.report["error_bound"], all_states(result.bqm)
        energies = exact_energies(result.bqm, states)
        assert abs(energies.min() - exact_energies(bqm, all_states(bqm)).min()) <= bound
        assert max(exact_energies(bqm, result.restore(states)) - energies) <= bound
        assert bound <= 1e-12 * max(map(abs, (1e-300, *all_states(bqm).record.energy)))
        inexact += bound > 0
    assert inexact > 20


def test_decisions_see_the_last_bit():
    """In floats 1 + 2^-60 is 1, so that both values of b would seem as good."""
    for tiny in 2.0**-60, -(2.0**-60):
        bqm = from_edges([("a", "b", 1), ("b", "c", -1)], {"a": 4, "b": tiny, "c": 4})
        for rule in BOTH:
            assert dp.linearize(bqm, rules=[rule]).incumbent.first.sample["b"] == -np.sign(tiny)


def test_a_binary_cut_with_fractional_weights_has_no_fields():
    rng = generator(47)
    cut = from_edges([(u, v, rng.random()) for u, v in nx.random_regular_graph(3, 300, 0).edges])
    spin, binary = (
        dp.linearize(bqm, rules=["eliminate"], effort=0).report["variables"]["after"]
        for bqm in (cut, cut.change_vartype("BINARY", inplace=False))
    )
    assert spin == binary < 200


def test_halved_integers_stay_exact():
    bqm = from_edges([(u, v, 1) for u, v in nx.petersen_graph().edges])
    result = dp.linearize(bqm, rules=["eliminate"], effort=0, drop_fixed=True)
    assert {Fraction(bias).denominator for bias in result.bqm.quadratic.values()} >= {2}
    assert_restores(bqm, result)


def test_integers_that_would_round_are_left_alone():
    large = 2**53 - 1
    star = [("star", k, large) for k in range(3)]
    bqm = from_edges([*star, *((u, v, -large) for u in range(6) for v in range(u))])
    assert dp.linearize(bqm, rules=["eliminate"], effort=0).bqm == bqm


@pytest.mark.parametrize("biases", [(1e-40, 1), (5e-324, 1e-320), (1e300, 1e299)], ids=str)
def test_extreme_biases_are_left_alone(biases):
    bqm = from_edges([(0, 1, biases[0]), (1, 2, biases[1])])
    assert dp.linearize(bqm, rules=BOTH).bqm == bqm


def test_threads_do_not_matter_and_effort_does():
    bqm = band(generator(48), 400, 9)
    one, two, idle = (
        dp.linearize(bqm, rules=BOTH, **options)
        for options in ({"num_threads": 1}, {"num_threads": 2}, {"effort": 0})
    )
    assert one.bqm == two.bqm
    assert one.report["variables"]["after"] < idle.report["variables"]["after"] < 400


def test_what_was_done_before_the_time_ran_out_is_sound():
    """The effort allows tables that take long to fill, so the clock must end it."""
    rng = generator(49)
    lattice = nx.convert_node_labels_to_integers(nx.grid_2d_graph(11, 3000))
    bqm = from_edges([(u, v, rng.choice([-1, 1])) for u, v in lattice.edges])
    result = dp.linearize(bqm, rules=["eliminate"], effort=1e9, max_seconds=0.3, drop_fixed=True)
    assert result.report["stopped"] == "max_seconds"
    assert_accounted_for(result)
    reads = dimod.RandomSampler().sample(result.bqm, num_reads=3, seed=0)
    assert np.array_equal(result.restore(reads).record.energy, reads.record.energy)
