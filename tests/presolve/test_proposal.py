"""With `exact=False`, HiGHS proposes states of a CQM, and nothing false comes of it."""

import itertools
import json
import pickle
import signal
import sys
import threading

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
import mixed_models
from cqm_shorthand import model
from dimod_poset.presolve import _proposal
from dimod_poset.solvers import _mip
from mixed_integer import solve_with_highs
from mixed_models import KINDS, SMALL_M
from models import generator

pytestmark = pytest.mark.filterwarnings("ignore:All bqm biases")

# The rule "probe" is off, so the sampler is called whatever HiGHS has found.
SAMPLED = {"rules": ["fix", "constraints"], "effort": 0.25}


def sample(cqm, child=None, **options):
    sampler = dp.LinearizeComposite(child or SimulatedAnnealingSampler(), exact=False, **options)
    return sampler.sample_cqm(cqm, **({} if child else {"num_reads": 5, "seed": 1}))


def least(cqm, sampleset):
    """The best feasible energy, as dimod judges the rows afresh."""
    record = dimod.SampleSet.from_samples_cqm(sampleset, cqm).record
    return record.energy[record.is_feasible].min(initial=np.inf)


def assert_true_of(cqm, result, optimum):
    lower, upper = result.report["bounds"].values()
    assert lower is None or lower <= optimum + 1e-6
    assert upper is None or upper >= optimum - 1e-6
    if fixed := {v: a for v, a in result.fixed.items() if v in cqm.variables}:
        assert solve_with_highs(cqm.fix_variables(fixed, inplace=False)) == pytest.approx(optimum)


@pytest.fixture
def runs(monkeypatch):
    """The outcomes of HiGHS's runs."""
    honest, outcomes = _proposal.solve_mip, []

    def solve(*arguments):
        outcomes.append(honest(*arguments))
        return outcomes[-1]

    monkeypatch.setattr(_proposal, "solve_mip", solve)
    return outcomes


@pytest.mark.parametrize("big", [SMALL_M, 1e6, 1e9, 1e15])
@pytest.mark.parametrize("kind", KINDS)
def test_small_models_get_their_optimum_whatever_the_m(kind, big):
    for size in 3, 5:
        cqm = kind(generator(size), size, big)
        optimum, rows = solve_with_highs(kind(generator(size), size, SMALL_M)), sample(cqm)
        assert least(cqm, rows) == pytest.approx(optimum)
        report = json.loads(json.dumps(rows.info["linearization"]))
        assert report["bounds"]["upper"] == pytest.approx(optimum)


@pytest.mark.parametrize("kind", [own for own in KINDS if own is not mixed_models.battery])
def test_integers_behind_a_big_m_keep_an_exact_model(kind):
    small, cqm = (kind(generator(), 3, big, dimod.Integer) for big in (SMALL_M, 1e9))
    result, optimum = dp.linearize_cqm(cqm, exact=False), solve_with_highs(small)
    assert result.report["exact"]
    assert least(cqm, result.incumbent) == pytest.approx(optimum)
    assert_true_of(small, result, optimum)


@pytest.mark.parametrize("kind", KINDS)
def test_a_sampler_gets_a_grid_of_the_right_size(kind):
    cqm, optimum = kind(generator(), 5, 1e8), solve_with_highs(kind(generator(), 5, SMALL_M))
    sampler = dp.LinearizeComposite(SimulatedAnnealingSampler(), exact=False, **SAMPLED)
    rows = sampler.sample_cqm(cqm, num_reads=30, seed=1)  # on a network, few reads can be mended
    assert len(rows) == 30
    assert optimum - 1e-6 <= least(cqm, rows) <= optimum + 0.2 * abs(optimum)


def plants(rng, scale):
    """A demand that is just more than some of the plants can meet."""
    count = rng.integers(2, 5)
    sizes, on = scale * rng.integers(1000, 1500, count), list(dimod.Binaries(range(count)))
    made = [dimod.Real(("made", k)) for k in range(count)]
    fixed, unit = scale * rng.integers(100, 9000, count), rng.integers(1, 9, count)
    rows = [own - size * is_on <= 0 for own, size, is_on in zip(made, sizes, on, strict=True)]
    demand = sizes[: rng.integers(1, count)].sum() + scale
    return model(fixed @ on + unit @ made, *rows, dimod.quicksum(made) >= demand)


@pytest.mark.parametrize("scale", [1, 1e-3, 1e4])
def test_a_grid_decides_nothing(scale):
    rng = generator()
    for _ in range(8):
        cqm = plants(rng, scale)
        optimum = solve_with_highs(cqm)
        for effort in 0, 1:
            result = dp.linearize_cqm(cqm, exact=False, effort=effort)
            assert_true_of(cqm, result, optimum)
        assert least(cqm, sample(cqm)) == pytest.approx(optimum)


@pytest.mark.parametrize("capacity", [5e3, 5e6, 5e9])
def test_a_setup_that_pays_only_at_a_large_amount_is_found(capacity):
    amount, setup = dimod.Real("amount"), dimod.Binary("setup")
    other = dimod.Real("other")
    rows = amount - 1e12 * setup <= 0, 2 * amount + 3 * other <= 2 * capacity
    cqm = model(0.5 * capacity * setup - amount - 0.25 * other, *rows)
    assert least(cqm, sample(cqm)) == pytest.approx(-0.5 * capacity)


def test_flows_that_cost_nothing_are_bounded_by_no_cutoff():
    small, cqm = (mixed_models.network_design(generator(), 7, big) for big in (SMALL_M, 1e12))
    for own in small, cqm:
        own.set_objective([(v, a) for v, a in own.objective.iter_linear() if v[0] == "built"])
    assert least(cqm, sample(cqm)) == pytest.approx(solve_with_highs(small))


@pytest.mark.parametrize("kind", [dimod.Integer, dimod.Real])
def test_start_times_need_no_horizon(kind):
    lengths = [4, 2, 7, 3]
    starts, rows = [kind(k) for k in range(4)], []
    for j, k in itertools.combinations(range(4), 2):
        first = dimod.Binary((j, k))
        rows.append(starts[j] + lengths[j] - starts[k] - 1e7 * (1 - first) <= 0)
        rows.append(starts[k] + lengths[k] - starts[j] - 1e7 * first <= 0)
    cqm = model(dimod.quicksum(starts), *rows)
    assert least(cqm, sample(cqm)) == 0 + 2 + 5 + 9


def ellipsoid(rng, count, scale):
    """It lies within 4 of a centre that is not 0. Returns the model and its optimum."""
    factor, centre = rng.integers(-1, 2, (count, count)), rng.integers(-9, 10, count)
    matrix, costs = factor @ factor.T + 4 * np.eye(count), rng.integers(-9, 10, count)
    x = [dimod.Integer(k, lower_bound=-20, upper_bound=20) - centre[k] for k in range(count)]
    lhs, limit = x @ (scale * matrix) @ x, scale * 90.5
    points = np.array(list(itertools.product(range(-4, 5), repeat=count)))
    optimum = (points[((points @ matrix) * points).sum(axis=1) <= 90] @ costs).min()
    return model(costs @ x, lhs <= limit if scale > 0 else lhs >= limit), optimum


@pytest.mark.parametrize(("count", "scale"), [(2, 1), (3, 0.1), (4, -1), (5, 1)])
def test_integers_in_an_ellipsoid_get_their_optimum(count, scale):
    cqm, optimum = ellipsoid(generator(), count, scale)
    rows = sample(cqm)
    assert least(cqm, rows) == optimum
    assert (rows.info["linearization"]["bounds"]["lower"] or -np.inf) <= optimum + 1e-6


def test_tangents_that_let_a_state_pass_are_tightened():
    a, b = (dimod.Integer(v, upper_bound=2000) for v in "ab")
    cqm = model(-3 * a - 4 * b, a * a + b * b <= 10**6)
    assert -5000 <= least(cqm, sample(cqm)) <= -4995


def test_any_quadratic_constraint_on_few_variables_gets_its_optimum():
    rng, checked = generator(), 0
    kinds = dimod.Spin, dimod.Binary, lambda v: dimod.Integer(v, lower_bound=-3, upper_bound=4)
    for _ in range(25):
        x = [kinds[min(k, 2)](v) for v, k in enumerate(rng.integers(4, size=3))]
        objective, lhs = (
            x @ rng.integers(-2, 4, (3, 3)) @ x + rng.integers(-7, 8, 3) @ x for _ in range(2)
        )
        cqm = model(objective)
        cqm.add_constraint_from_model(lhs, rng.choice(["<=", ">=", "=="]), rng.integers(12))
        optimum = least(cqm, dimod.ExactCQMSolver().sample_cqm(cqm))
        proposer = _proposal.Proposer(_proposal.GivenCQM.read(cqm, {}), 1, True)
        proposer.search(lambda: np.inf)
        assert proposer.is_settled == (optimum < np.inf)
        if proposer.is_settled:
            assert least(cqm, ([proposer.state], cqm.variables)) == optimum
            checked += 1
    assert checked > 10


def digits(size):
    """Few permutations meet the equation, and no local search comes near one."""
    rng, cqm = generator(), dimod.CQM()
    weights, pairs = rng.integers(-100_000, 100_000, size), list(np.ndindex(size, size))
    cqm.add_variables("BINARY", pairs)
    for axis, k in np.ndindex(2, size):
        cqm.add_constraint([(v, 1) for v in pairs if v[axis] == k], "==", 1)
    total = weights @ rng.permutation(size)
    cqm.add_constraint([((k, digit), weights[k] * digit) for k, digit in pairs], "==", total)
    return cqm


class Zeros(dimod.RandomSampler):
    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm([dict.fromkeys(bqm.variables, 0)] * 3, bqm)


@pytest.mark.parametrize("has_products", [False, True])
def test_a_feasible_row_comes_back_where_repair_fails(has_products, runs):
    cqm = digits(7)
    if has_products:
        cqm.set_objective(
            [(u, v, u[0] - v[1]) for u, v in itertools.combinations(cqm.variables, 2)]
        )
    rows = sample(cqm, Zeros(), **SAMPLED)
    assert runs
    assert least(cqm, rows) < np.inf
    assert len(rows) == 3
    assert (rows.record.num_repairs[rows.record.is_feasible] > 0).all()


def test_the_nearest_feasible_state_is_not_just_the_best():
    (a, b, c), size = dimod.Binaries("abc"), dimod.Integer("size", upper_bound=9)
    cqm = model(a + b + c + size, a + b + c + size >= 1, 3 * size + a <= 20)
    proposer = _proposal.Proposer(_proposal.GivenCQM.read(cqm, {}), 1, True)
    assert proposer.nearest(np.ones(4)) is None
    proposer.offer(np.array([1.0, 0, 0, 0]))
    assert proposer.nearest(np.array([0.0, 1, 1, 9])).tolist() == [0, 1, 1, 6]


@pytest.mark.parametrize("drop_fixed", [True, False])
def test_a_settled_model_claims_nothing(drop_fixed):
    cqm = mixed_models.lot_sizing(generator(), 4, 1e6)
    result = pickle.loads(pickle.dumps(dp.linearize_cqm(cqm, exact=False, drop_fixed=drop_fixed)))
    assert (result.fixed, result.relations, result.report["exact"]) == ({}, [], False)
    assert result.report["bounds"] == {"lower": None, "upper": result.incumbent.first.energy}
    assert "not proven" in str(result).splitlines()[0]
    assert bool(result.bqm.num_variables) != drop_fixed
    reads = dimod.SampleSet.from_samples([dict.fromkeys(result.bqm.variables, 1)], "BINARY", 0)
    for repair in True, False:
        assert result.restore(reads, repair=repair).first.sample == result.incumbent.first.sample


def test_clamps_and_given_states_reach_highs():
    cqm = mixed_models.warehouses(generator(), 4, 1e7)
    free = dp.linearize_cqm(cqm, exact=False).incumbent
    site = next(("open", k) for k in range(4) if free.first.sample["open", k])
    sampler = dp.LinearizeComposite(SimulatedAnnealingSampler(), exact=False)
    rows = sampler.sample_cqm(cqm, fixed_variables={site: 0})
    small = mixed_models.warehouses(generator(), 4, SMALL_M).fix_variables({site: 0}, inplace=False)
    assert least(cqm, rows) == pytest.approx(solve_with_highs(small))
    late = dp.linearize_cqm(cqm, exact=False, incumbent=free, max_seconds=0)
    assert late.incumbent.first.energy == pytest.approx(free.first.energy)
    assert late.report["stopped"] == "max_seconds"


def test_a_false_proposal_is_not_believed(monkeypatch):
    def lie(program, *_):
        return _mip.Outcome(np.zeros(len(program.is_integer)), optimum=0.0)

    monkeypatch.setattr(_proposal, "solve_mip", lie)
    cqm = mixed_models.warehouses(generator(), 3, SMALL_M)
    result = dp.linearize_cqm(cqm, exact=False, effort=0.1)
    assert result.report["bounds"]["upper"] == least(cqm, result.incumbent)
    assert_true_of(cqm, result, solve_with_highs(cqm))


def test_highs_stays_out_where_it_is_not_wanted_or_needed(runs):
    cqm = mixed_models.lot_sizing(generator(), 3, SMALL_M)
    dp.linearize_cqm(cqm, exact=False, effort=0)
    dp.linearize_cqm(cqm, exact=False, effort=1e-4)  # for which the model is too large
    dp.linearize_cqm(digits(6), rules="all", effort=0.01)
    costs = generator().integers(1, 10, (2, 7, 7))
    dp.linearize_cqm(dimod.generators.quadratic_assignment(*costs), exact=False, effort=0.1)
    assert not runs


def test_the_work_is_counted_and_repeats(runs):
    cqm = mixed_models.network_design(generator(), 25, SMALL_M)
    first, second = (dp.linearize_cqm(cqm, exact=False, effort=0.01) for _ in range(2))
    assert [own.optimum for own in runs] == [-np.inf] * 2
    assert first.bqm == second.bqm
    assert first.incumbent == second.incumbent
    assert first.incumbent.first.is_feasible


def test_what_cannot_be_converted_still_gets_a_feasible_row():
    a, b = dimod.Integers("ab")
    cqm = model(a - b, a - b >= 3)
    assert least(cqm, sample(cqm)) == 3
    with pytest.warns(UserWarning, match="without bounds.*a state that HiGHS found"):
        assert least(cqm, sample(cqm, rules=[])) == 3


@pytest.mark.parametrize("kind", [dimod.Integer, dimod.Real])
def test_an_objective_without_a_minimum_is_refused(kind):
    cqm = model(-kind("x"), kind("x") - kind("y") + dimod.Binary("a") <= 1)
    with pytest.raises(ValueError, match="without bounds"):
        dp.linearize_cqm(cqm, exact=False)


def test_without_highspy_there_is_a_warning(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.warns(UserWarning, match="highspy could not be loaded"):
        result = dp.linearize_cqm(plants(generator(), 1), exact=False)
    assert not result.fixed


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_an_interrupt_ends_the_search(monkeypatch, request):
    honest, outcomes = _mip._run, []
    # A shell's background job ignores this signal.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))

    def run(highs, program, budget, is_cancelled):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        is_cancelled.wait(10)
        outcomes.append(honest(highs, program, budget, is_cancelled))

    monkeypatch.setattr(_mip, "_run", run)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        dp.linearize_cqm(mixed_models.network_design(generator(), 25, SMALL_M), exact=False)
    assert [own.optimum for own in outcomes] == [-np.inf]
    assert threading.active_count() == threads


def test_a_decomposition_starts_from_the_proposal():
    child = dimod.TrackingComposite(SimulatedAnnealingSampler())
    cqm = mixed_models.lot_sizing(generator(), 4, 1e8)
    optimum = solve_with_highs(mixed_models.lot_sizing(generator(), 4, SMALL_M))
    rows = dp.DecomposeComposite(child, max_variables=20).sample_cqm(cqm)
    assert least(cqm, rows) == pytest.approx(optimum)
    assert not child.inputs
    sampler = dp.DecomposeComposite(child, max_variables=20, num_calls=2, **SAMPLED)
    assert least(cqm, sampler.sample_cqm(cqm)) == pytest.approx(optimum)
    assert least(digits(7), sampler.sample_cqm(digits(7))) == 0
