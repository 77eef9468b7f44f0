"""Real variables, against SciPy's HiGHS on the same mixed-integer programs."""

import math
import pickle
import sys
import tracemalloc

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
from cqm_kinds import unit_commitment
from cqm_shorthand import best, model
from mixed_integer import solve_with_highs
from models import generator
from oracle import all_states

A, B, C = dimod.Binaries("abc")
R, S = dimod.Real("r"), dimod.Real("s")


def assert_within_bounds(cqm, sampleset):
    for v, column in zip(sampleset.variables, sampleset.record.sample.T, strict=True):
        assert ((cqm.lower_bound(v) <= column) & (column <= cqm.upper_bound(v))).all()


def random_model(rng, scale):
    """Three bits and up to three reals, with any bounds, in equalities, differences and sums."""
    ranges = [(0, 1e30), (0, 1e30), (-1e30, 1e30), (-1e30, 2), (0, 3), (-1, 1.5), (0.5, 0.5)]
    drawn = [ranges[k] for k in rng.integers(len(ranges), size=rng.integers(1, 4))]
    reals = [
        dimod.Real(k, lower_bound=max(scale * low, -1e30), upper_bound=min(scale * high, 1e30))
        for k, (low, high) in enumerate(drawn)
    ]
    cqm = model(dimod.quicksum(int(rng.integers(-2, 4)) * v for v in [A, B, C, *reals]))
    for _ in range(rng.integers(1, 4)):
        lhs = dimod.quicksum(scale * int(rng.integers(-2, 3)) * v for v in (A, B, C))
        first, *others = rng.permutation(len(reals))
        lhs += int(rng.choice([1, 1, 1, 2, -1])) * reals[first]
        lhs -= dimod.quicksum(reals[k] for k in others if rng.random() < 0.3)
        sense, softness = rng.choice(["<=", ">=", ">=", "=="]), rng.choice([None, None, None, 4])
        cqm.add_constraint_from_model(lhs, sense, scale * int(rng.integers(3)), weight=softness)
    return cqm


@pytest.mark.parametrize("scale", [1, 0.1, math.pi])
@pytest.mark.parametrize("options", [{"rules": []}, {"rules": "all", "effort": 2}], ids=str)
def test_what_is_accepted_keeps_the_optimum_that_highs_finds(scale, options):
    rng, checked, refusals = generator(), 0, []
    for _ in range(150):
        cqm = random_model(rng, scale)
        if (optimum := solve_with_highs(cqm)) is None:
            continue
        try:
            result = dp.linearize_cqm(cqm, 1000, drop_fixed=True, **options)
        except ValueError as error:
            refusals.append(str(error))
            continue
        if result.bqm.num_variables <= 16:
            restored = result.restore(all_states(result.bqm).lowest())
            assert restored.record.is_feasible.all()
            assert restored.record.energy == pytest.approx(optimum, abs=1e-5)
            assert_within_bounds(cqm, restored)
            lower, upper = result.report["bounds"].values()
            assert lower is None or lower <= optimum + 1e-5
            assert upper is None or upper >= optimum - 1e-5
            checked += 1
    assert checked > 40
    assert all("exact=False" in text or "give it its own" in text for text in refusals)


@pytest.mark.parametrize(
    ("cqm", "sample", "num_bits"),
    [
        (model(4 * dimod.Real("r", lower_bound=0.3, upper_bound=0.3) - A), {"r": 0.3, "a": 1}, 1),
        (model(-R, 3 * R - A - math.e * B == 0), {"r": (1 + math.e) / 3, "a": 1, "b": 1}, 2),
        (model(-R, R - 2.5 * A * B == 0), {"r": 2.5, "a": 1, "b": 1}, 2),
        (model(-R, R + S - 3 * A == 0, R - S - B == 0), {"r": 2, "s": 1, "a": 1, "b": 1}, 4),
        (model(R - A, R - 0.3 * A >= 0, R + 0.1 * A >= 0.1), {"r": 0.3, "a": 1}, 7),
        (model(R + S - 3 * A, R - S + 5 * A == 3), {"r": 0, "s": 2, "a": 1}, 6),
        (model(R), {"r": 0}, 0),
    ],
)
def test_reals_cost_few_bits(cqm, sample, num_bits):
    assert best(cqm).sample == sample
    assert dp.linearize_cqm(cqm, rules=[]).bqm.num_variables <= num_bits


def test_the_bounds_of_a_defined_real_become_one_row():
    r = dimod.Real("r", lower_bound=2, upper_bound=5)
    cqm = model(-r, r - A - 2 * B - 4 * C == 0)
    result = dp.linearize_cqm(cqm, rules=[])
    assert result.report["penalties"]["kinds"]["inequality"] == 1
    rows = result.restore(all_states(result.bqm))
    assert rows.record.sample.dtype == np.float64
    assert_within_bounds(cqm, rows)
    feasible = rows.filter(lambda row: row.is_feasible)
    assert {sample["r"] for sample in feasible.samples()} == {2, 3, 4, 5}


def test_bounds_that_leave_a_defined_real_one_value_become_an_equality():
    r = dimod.Real("r", lower_bound=0.5, upper_bound=1.5)
    cqm = model(-r - A - 2 * B, r - A - B - 0.25 * A * B == 0.25)
    assert best(cqm).sample == {"r": 1.25, "a": 0, "b": 1}
    cqm = model(-r - A - 2 * B, r - A * B - C - dimod.Binary("d") * A == 0)
    assert best(cqm).energy == -4


def test_states_and_clamps_give_reals_as_they_are():
    cqm = model(R - A, R - 0.3 * A >= 0, R + 0.1 * A >= 0.1)
    result = dp.linearize_cqm(cqm, rules=[], incumbent={"r": 0.1 + 0.2, "a": 1})
    assert pickle.loads(pickle.dumps(result)).incumbent.first.sample == {"r": 0.3, "a": 1}
    assert result.report["bounds"]["upper"] == pytest.approx(-0.7)
    for value in -1, math.nan:
        with pytest.raises(ValueError, match=r"'r' is .* which it cannot be"):
            dp.linearize_cqm(cqm, incumbent={"r": value, "a": 1})
    sampler = dp.LinearizeComposite(SimulatedAnnealingSampler(), rules=[])
    start = {"r": 0.2, "a": 0}
    assert sampler.sample_cqm(cqm, initial_states=start, num_sweeps=0).first.sample == start
    rows = sampler.sample_cqm(cqm, fixed_variables={"r": 0.123456789}, seed=1)
    assert rows.first.sample == {"r": 0.123456789, "a": 0}


@pytest.mark.parametrize(
    ("cqm", "message"),
    [
        (model(-R), "'r': it is a real without bounds.*upper_bound"),
        (model(-R - S, R + 2 * S <= 3, 2 * R + S - A <= 2), "'r'.*exact=False"),
        (model(R - A - B, R - math.pi * A - math.e * B >= 0), "'r'.*exact=False"),
        (model(R, R + A <= -1), "constraint 0: it can never hold"),
    ],
)
def test_refusals_say_what_to_do(cqm, message):
    with pytest.raises(ValueError, match=message):
        dp.linearize_cqm(cqm)


def test_a_real_in_a_product_must_be_a_constant(monkeypatch):
    monkeypatch.setattr(dimod, "REAL_INTERACTIONS", True)
    with pytest.raises(ValueError, match="'r': it is a real in a product"):
        dp.linearize_cqm(model(A * dimod.Real("r", upper_bound=1)), exact=False)
    assert best(model(A * dimod.Real("r", lower_bound=-2.5, upper_bound=-2.5))).energy == -2.5


def anneal(result, **settings):
    return SimulatedAnnealingSampler().sample(result.bqm, seed=1, **settings)


@pytest.mark.filterwarnings("ignore:All bqm biases")
def test_reals_on_a_grid_come_near_the_optimum_and_the_report_stays_true():
    for seed in range(3):
        cqm = unit_commitment(generator(seed), is_small=True)
        optimum, result = solve_with_highs(cqm), dp.linearize_cqm(cqm, exact=False)
        rows = pickle.loads(pickle.dumps(result)).restore(anneal(result, num_reads=10))
        assert_within_bounds(cqm, rows)
        assert optimum - 1e-6 <= rows.record.energy[rows.record.is_feasible].min() <= 1.05 * optimum
        report, incumbent = result.report, result.incumbent.first
        assert not report["exact"]
        assert report["penalties"]["optimum_is_feasible"] is None
        assert incumbent.is_feasible
        assert report["bounds"] == {"lower": None, "upper": incumbent.energy}


BLEND = R + math.sqrt(2) * S - 3 * A == math.pi, R - S <= 0.5, math.e * R + S - 2 * B >= 1


@pytest.mark.parametrize("weight", [None, 0.25])
def test_repair_gives_each_row_its_best_reals(weight):
    cqm = model(R + 2 * S - A - B, *BLEND)
    cqm.add_constraint(R - math.pi * S >= 0 if weight else R - math.pi * S <= 0, weight=weight)
    result = dp.linearize_cqm(cqm, exact=False, rules=[], effort=0)
    states = anneal(result, num_reads=8, num_sweeps=0)
    raw, rows = result.restore(states, repair=False), result.restore(states)
    assert not result.report["exact"]
    assert rows.record.is_feasible.all()
    assert (rows.record.num_repairs == (rows.record.sample != raw.record.sample).sum(axis=1)).all()
    for row in rows.data():
        held = cqm.fix_variables({v: row.sample[v] for v in "ab"}, inplace=False)
        assert row.energy == pytest.approx(solve_with_highs(held))
    assert len(result.restore(states.truncate(0))) == 0


def test_a_given_state_off_the_grid_bounds_the_minimum():
    cqm = model(R + 2 * S - A - B, *BLEND, R - math.pi * S <= 0)
    first = dp.linearize_cqm(cqm, exact=False).incumbent
    again = dp.linearize_cqm(cqm, exact=False, max_rounds=0, incumbent=first)
    assert again.report["bounds"]["upper"] == pytest.approx(solve_with_highs(cqm))


def test_a_lattice_is_still_exact_under_exact_false():
    result = dp.linearize_cqm(model(R - A, R - 0.3 * A >= 0), exact=False)
    assert result.report["exact"]
    assert result.incumbent.first.sample == {"r": 0.3, "a": 1}


def test_without_highspy_the_reals_stay_as_sampled(monkeypatch):
    cqm = model(R - A - B, R - math.pi * A - math.e * B >= 0)
    result = dp.linearize_cqm(cqm, exact=False, rules=[], effort=0)
    states = all_states(result.bqm).lowest()
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.warns(UserWarning, match="highspy could not be loaded"):
        assert not result.restore(states).record.num_repairs.any()


def stocks(periods, kind="REAL", decay=1):
    cqm = dimod.CQM()
    for t in range(periods):
        cqm.add_variable("INTEGER", ("made", t), upper_bound=7)
        cqm.add_variable(kind, ("stock", t), upper_bound=15)
        balance = [(("stock", t), 1), (("made", t), -1)] + [(("stock", t - 1), -decay)] * (t > 0)
        cqm.add_constraint(balance, "==", -(t % 6))
    cqm.set_objective([(v, 1 + k % 5) for k, v in enumerate(cqm.variables)])
    return cqm


def test_a_long_chain_of_equalities_stays_sparse_and_exact():
    real, whole = (dp.linearize_cqm(stocks(100, kind), rules=[]) for kind in ("REAL", "INTEGER"))
    assert real.report["exact"]
    assert real.bqm.num_interactions < 4 * whole.bqm.num_interactions


@pytest.mark.parametrize("decay", [1, -1, 0.5])
def test_a_chain_that_is_cut_keeps_its_optimum(decay):
    cqm = stocks(12, decay=decay)
    optimum, state = solve_with_highs(cqm), dp.linearize_cqm(cqm, exact=False).incumbent
    result = dp.linearize_cqm(cqm, rules=[], incumbent=state)
    assert result.incumbent.first.is_feasible
    assert result.report["bounds"]["upper"] == pytest.approx(optimum, abs=1e-3)


def test_restoring_a_defined_real_takes_no_memory_for_each_product():
    cqm = model(R)
    cqm.add_variables("BINARY", 60)
    cqm.add_constraint([("r", -1)] + [(u, v, 1) for u in range(60) for v in range(u)], "==", 0)
    result = dp.linearize_cqm(cqm, rules=[])
    reads = dimod.RandomSampler().sample(result.bqm, num_reads=1000, seed=0)
    tracemalloc.start()
    rows = result.restore(reads)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rows.record.is_feasible.all()
    assert peak < 10 * rows.record.sample.nbytes
