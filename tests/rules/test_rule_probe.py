"""The rule "probe", against brute force and against HiGHS."""

import itertools

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler
from scipy import optimize, sparse

import dimod_poset as dp
import families
from datasets import conflict_graphs, max_cut
from instances import from_matrix, knapsack
from models import add_inequality, generator, penalised_models, shuffled, small_cqms, tied_models
from oracle import all_states, assert_bounds_hold, assert_sound, assert_sound_at_low_efforts

ALONE = ["probe"]
AFTER_DOMINANCE = ["constraints", "order", "signed", "fix", "probe"]


@pytest.mark.parametrize("rules", [ALONE, AFTER_DOMINANCE, ["order", "signed", "probe"]], ids=str)
@pytest.mark.parametrize("scale", [1, 0.1, 2.0**-60, 1e15])
def test_small_models_keep_their_optimum(rules, scale):
    fired = 0
    for bqm in itertools.chain(tied_models(30, (5, 8)), penalised_models(25)):
        if bqm.num_variables > 8:
            continue
        bqm.scale(scale)
        result = dp.linearize(bqm, rules=rules, effort=2)
        assert_sound(bqm, result, rational=True)
        assert_bounds_hold(bqm, result)
        assert scale != 1 or result.report["error_bound"] == 0
        fired += result.report["rules"]["probe"]["couplings"] > 0
    assert fired >= (15 if rules is ALONE else 2)


def dense_model(rng, is_real):
    """With enough couplings for the ascent, and an inequality that may be too weak."""
    shift = rng.choice([0, -2])
    couplings = rng.integers(shift - 3, shift + 4, (14, 14)) + is_real * rng.random((14, 14))
    bqm = from_matrix(rng.integers(-9, 10, 14), couplings + (couplings == 0))
    bqm.add_quadratic_from((14, v, -1) for v in range(14))
    if rng.random() < 0.6:
        add_inequality(bqm, rng.integers(1, 3, 14), 5, 8, rng.choice([0.5, 64]))
    return bqm


@pytest.mark.parametrize("is_real", [False, True])
def test_searches_that_run_out_of_work_keep_the_optimum(is_real):
    rng = generator()
    models = (dense_model(rng, is_real) for _ in range(5))
    assert sum(assert_sound_at_low_efforts(bqm, ALONE) for bqm in models) >= 1


@pytest.mark.filterwarnings("ignore:.*too weak")
def test_cqms_keep_their_minimum():
    for cqm in small_cqms(60, convertible=True):
        whole = dp.linearize_cqm(cqm, 40, rules=[]).bqm
        if whole.num_variables <= 12:
            result = dp.linearize_cqm(cqm, 40, rules=AFTER_DOMINANCE, effort=2)
            assert all_states(result.bqm).first.energy == all_states(whole).first.energy


@pytest.mark.parametrize("name", families.LINEAR_FAMILIES)
def test_everyday_families_against_highs(name):
    rng = generator()
    program = families.LINEAR_FAMILIES[name](rng, 0.6)
    optimum = round(program.solve().fun)
    bqm = shuffled(program.bqm(), rng)
    tenths = bqm.change_vartype("SPIN", inplace=False)
    tenths.scale(0.1)
    for scale, result in [
        (1, dp.linearize(bqm, drop_fixed=True)),
        (0.1, dp.linearize(tenths, drop_fixed=True)),
        (1, dp.linearize_cqm(program.cqm(), drop_fixed=True)),
    ]:
        bounds = result.report["bounds"]
        assert bounds["lower"] <= scale * optimum + 1e-6
        assert bounds["upper"] == pytest.approx(scale * optimum)
        # Bins can be renumbered, so a bound that does not close rules next to nothing out.
        assert name == "bin packing" or result.bqm.num_interactions <= 0.1 * bqm.num_interactions
        assert result.report["penalties"]["optimum_is_feasible"]


def penalised_minimum(program, strength, fixed):
    """Each row pays for its violation v through the chords of strength * v^2, up to v = 12."""
    limits, n = program.constraints(), len(program.costs)
    pieces = sparse.kron(sparse.eye_array(len(program.rows)), np.ones((1, 12)))
    slopes = np.tile(strength * (2 * np.arange(12) + 1), 2 * len(program.rows))
    low, high = np.zeros(n + len(slopes)), np.ones(n + len(slopes))
    for v in range(n):
        low[v], high[v] = fixed.get(v, 0), fixed.get(v, 1)
    matrix = sparse.hstack([limits.A, pieces, -pieces])
    return optimize.milp(
        np.append(program.costs, slopes),
        constraints=optimize.LinearConstraint(matrix, limits.lb, limits.ub),
        integrality=np.arange(len(low)) < n,
        bounds=(low, high),
        options={"mip_rel_gap": 0},
    ).fun


@pytest.mark.parametrize("name", ["assignment", "set cover", "facility location"])
def test_weak_penalties_keep_both_the_minimum_and_the_best_feasible_state(name):
    program = families.LINEAR_FAMILIES[name](generator(), 0.7)
    minimum, best_feasible = penalised_minimum(program, 4, {}), program.solve().fun
    assert minimum < best_feasible - 0.5
    result = dp.linearize(program.bqm(4), rules=ALONE, effort=0.5)
    assert result.fixed
    assert penalised_minimum(program, 4, result.fixed) == pytest.approx(minimum)
    assert (
        result.report["bounds"]["lower"]
        <= minimum + 1e-6
        <= result.report["bounds"]["upper"] + 2e-6
    )

    with pytest.warns(UserWarning, match="too weak"):
        result = dp.linearize_cqm(program.cqm(), 4, rules=ALONE, effort=0.5)
    assert result.report["penalties"]["optimum_is_feasible"] is False
    assert penalised_minimum(program, 1e4, result.fixed) == pytest.approx(best_feasible)


def test_the_graph_rules_leave_a_sampler_the_best_feasible_state():
    problem = knapsack(40)
    program = families.from_knapsack(problem)
    sampler = dp.LinearizeComposite(dimod.ExactSolver(), rules="all", drop_fixed=True)
    sampleset = sampler.sample(problem.bqm(2**-6))
    assert sampleset.info["linearization"]["penalties"]["optimum_is_feasible"] is False
    assert program.best_feasible(sampleset) == round(program.solve().fun) > sampleset.first.energy


def test_cliques_of_a_max_cut_do_not_hold_the_graph_rules_back():
    for graph in conflict_graphs(None).values():
        alone, together = (
            dp.linearize(max_cut(graph), rules=rules).report["variables"]["after"]
            for rules in (["merge", "eliminate"], "all")
        )
        assert together <= min(alone + 5, len(graph) - 1)


@pytest.mark.parametrize("strength", [1e10, 1e11, 4e11])
@pytest.mark.parametrize("rules", [ALONE, dp.DEFAULT_RULES], ids=str)
def test_costs_under_a_very_steep_square_are_not_taken_for_rounding(strength, rules):
    rng = generator()
    for _ in range(5):
        program, weights = families.Program(rng.integers(1, 100, 40)), rng.integers(1, 20, 40)
        program.require(np.arange(40), "==", 120, weights)
        result = dp.linearize(program.bqm(strength), rules=rules)
        assert result.fixed
        assert penalised_minimum(program, 1e4, result.fixed) == pytest.approx(program.solve().fun)


def test_a_huge_effort_does_not_hold_an_easy_model_up():
    bqm = families.multiple_choice_knapsack(generator()).bqm()
    assert dp.linearize(bqm, effort=1e9).report["variables"]["after"] == 0


def test_a_quadratic_knapsack_shrinks_to_its_core():
    bqm = families.quadratic_knapsack(generator()).bqm()
    result = dp.linearize(bqm, rules=AFTER_DOMINANCE, effort=3, drop_fixed=True)
    assert result.bqm.num_variables <= bqm.num_variables / 2
    annealed = SimulatedAnnealingSampler().sample(bqm, num_reads=3, seed=1).first.energy
    assert result.report["bounds"]["upper"] <= annealed


def test_annealing_gains_on_knapsacks_that_are_not_solved():
    bqm, annealer = knapsack(60, 10).bqm(), SimulatedAnnealingSampler()
    # Most reads of either model are far from feasible, so the best of a few would be chance.
    ours = dp.LinearizeComposite(annealer, effort=0.1).sample(bqm, num_reads=60, seed=1)
    report, plain = ours.info["linearization"], annealer.sample(bqm, num_reads=60, seed=1)
    assert report["rules"]["probe"]["couplings"] > 0 < report["couplings"]["after"]
    assert report["bounds"]["lower"] <= ours.first.energy < plain.first.energy


def test_parts_are_bounded_one_by_one():
    part = families.assignment(generator(), 0.1)
    bqm = dimod.BQM("BINARY")
    for copy in range(50):
        bqm.update(part.bqm().relabel_variables({v: (copy, v) for v in range(len(part.costs))}))
    result = dp.linearize(bqm, rules=ALONE)
    assert set(result.report["bounds"].values()) == {50 * round(part.solve().fun)}


@pytest.mark.parametrize("family", [families.tour, families.quadratic_assignment])
def test_where_nothing_is_proven_the_model_is_unchanged(family):
    program = family(generator())
    result = dp.linearize(program.bqm())
    assert result.bqm == program.bqm()
    assert program.best_feasible(result.incumbent) == result.report["bounds"]["upper"]
