"""What `DecomposeComposite` answers: true energies, feasibility, and no loss on its start."""

import itertools
import json

import dimod
import networkx as nx
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
import families
from dimod_poset.decompose._composite import decompose
from mixed_models import lot_sizing
from models import generator, penalised_models, small_cqms, tied_models
from simulated_qpu import SimulatedQPU

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


class Contrary(dimod.Sampler):
    """Makes every move at once, whatever it costs or breaks."""

    parameters = properties = None

    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 1), bqm)


def composite(child, max_variables=6, **options):
    defaults = {"effort": 0, "rules": [], "num_calls": 6}
    return dp.DecomposeComposite(child, max_variables=max_variables, **defaults | options)


def energies(sampleset):
    run = sampleset.info["decomposition"]
    return [run["start"], *(call["energy"] for call in run["calls"])]


def spin_glass(side):
    torus = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side, periodic=True))
    return dimod.generators.ran_r(1, torus, seed=0)


@pytest.mark.parametrize("rules", [[], "all"])
@pytest.mark.parametrize("child", [dimod.ExactSolver(), Contrary()])
def test_energies_are_true_and_never_rise(child, rules):
    for bqm in itertools.chain(tied_models(25), penalised_models(25)):
        sampleset = composite(child, rules=rules).sample(bqm)
        series = energies(sampleset)
        assert series == sorted(series, reverse=True)
        assert series[-1] == sampleset.first.energy == pytest.approx(bqm.energies(sampleset)[0])
        assert sampleset.vartype is bqm.vartype
        json.dumps(sampleset.info)


@pytest.mark.parametrize("child", [dimod.ExactSolver(), dimod.RandomSampler(), Contrary()])
def test_a_feasible_start_stays_feasible(child):
    tried = 0
    for cqm in small_cqms(30, convertible=True):
        feasible = dimod.ExactCQMSolver().sample_cqm(cqm).filter(lambda row: row.is_feasible)
        if not len(feasible):
            continue
        worst = feasible.slice(-1, None)
        answer = composite(child).sample_cqm(cqm, initial_states=worst)
        judged = dimod.SampleSet.from_samples_cqm(answer, cqm).first
        assert judged.is_feasible
        assert feasible.first.energy - 1e-9 <= judged.energy <= worst.first.energy + 1e-9
        assert answer.first.energy == pytest.approx(judged.energy)
        tried += 1
    assert tried > 5


def test_a_child_that_holds_the_whole_model_solves_it_in_one_call():
    for bqm in tied_models(20):
        answer = composite(dimod.ExactSolver(), 10, num_calls=1).sample(bqm)
        least = min(dimod.ExactSolver().sample(bqm).record.energy, default=bqm.offset)
        assert answer.first.energy == pytest.approx(least)


@pytest.mark.parametrize("form", ["cqm", "bqm"])
def test_a_tour_gets_short(form):
    """The cities are on a line, so the shortest tour goes out and back."""
    places = generator().permutation(16)
    program = families.round_trip(np.abs(places[:, None] - places))
    sampler = composite(SimulatedAnnealingSampler(), 60, num_calls=20)
    sample = sampler.sample_cqm if form == "cqm" else sampler.sample
    answer = sample(getattr(program, form)(), num_reads=3, num_sweeps=100, seed=0)
    assert energies(answer)[0] > program.best_feasible(answer) == 30


@pytest.mark.parametrize("penalty", ["linear", "quadratic"])
def test_a_soft_constraint_is_broken_as_far_as_that_pays(penalty):
    cqm = dimod.CQM()
    cqm.set_objective(dimod.BQM(-1.0 * np.arange(1, 11), {}, 0, "BINARY"))
    terms = [(v, 1) for v in range(10)]
    cqm.add_constraint_from_iterable(terms, "<=", 2, weight=4.5, penalty=penalty)
    best = dimod.ExactCQMSolver().sample_cqm(cqm).first
    answer = composite(dimod.ExactSolver(), 10, num_calls=10).sample_cqm(cqm).first
    assert not best.is_satisfied[0]
    assert answer.energy == best.energy


@pytest.mark.parametrize("effort", [0, 0.05])
def test_reals_get_true_energies(effort):
    cqm = lot_sizing(generator(), 5, 1000)
    answer = composite(dimod.ExactSolver(), effort=effort).sample_cqm(cqm)
    judged = dimod.SampleSet.from_samples_cqm(answer, cqm).first
    assert answer.first.is_feasible == judged.is_feasible
    assert answer.first.energy == pytest.approx(judged.energy)
    assert judged.is_feasible or not effort


def test_an_infeasible_model_is_reported():
    cqm = dimod.CQM()
    cqm.set_objective(dimod.BQM(np.arange(6.0), {}, 0, "BINARY"))
    for sense, limit in ("<=", 1), (">=", 3):
        cqm.add_constraint_from_iterable([(v, 1) for v in range(6)], sense, limit)
    with pytest.warns(UserWarning, match="no feasible state"):
        answer = composite(dimod.ExactSolver()).sample_cqm(cqm)
    assert not answer.first.is_feasible
    assert set(energies(answer)) == {np.inf}


def test_a_constraint_too_wide_to_square():
    count = 20_000
    costs = generator().random(count)
    cqm = dimod.CQM()
    cqm.set_objective(dimod.BQM(costs, {}, 0, "BINARY"))
    cqm.add_constraint_from_model(dimod.BQM(np.ones(count), {}, 0, "BINARY"), "==", count // 2)
    answer = composite(SimulatedQPU(size=2), None, rules="all", num_calls=2).sample_cqm(cqm)
    assert answer.info["linearization"]["stopped"] == "too_wide"
    assert answer.first.is_feasible
    assert answer.first.energy < energies(answer)[0]


def colouring():
    """Its conflicts give it far more slack bits than variables, and few moves."""
    x = families.table(200, 5)
    program = families.Program(generator().integers(1, 10, x.size))
    program.require_each(x, "==", 1)
    for ends in nx.gnm_random_graph(len(x), 1000, seed=0).edges:
        program.require_each(x[list(ends)].T, "<=", 1)
    return program.cqm()


@pytest.mark.parametrize("make", [lambda: families.agents(generator(), 3).cqm(), colouring])
def test_the_start_is_no_worse_than_the_incumbent_of_an_inexact_call(make):
    cqm = make()
    answer = composite(Contrary(), rules="all", effort=0.05, num_calls=0).sample_cqm(cqm)
    incumbent = dp.linearize_cqm(cqm, exact=False, effort=0.05).incumbent
    assert answer.first.energy <= incumbent.first.energy


def test_a_model_without_constraints_starts_annealed():
    bqm = spin_glass(30)
    answer = composite(Contrary(), effort=0.05, num_calls=0).sample(bqm)
    assert answer.first.energy < -1.3 * len(bqm.variables)


@pytest.mark.parametrize("scale", [2.0**-700, 2.0**700])
def test_the_units_do_not_matter(scale):
    bqm = spin_glass(8)
    plain, scaled = (
        composite(SimulatedQPU(size=2), None, num_calls=2).sample(factor * bqm)
        for factor in (1, scale)
    )
    assert scaled.first.energy / scale == pytest.approx(plain.first.energy, rel=0.1)
    assert plain.first.energy < -60


def test_a_run_is_repeated_without_its_child():
    child = dimod.TrackingComposite(SimulatedQPU(size=2))
    decomposition, run = decompose(composite(child, None, num_calls=2), spin_glass(20))
    control = dimod.TrackingComposite(dimod.RandomSampler())
    again = decomposition.repeat(control.sample, seed=0, num_calls=3)
    assert (len(child.inputs), len(control.inputs)) == (2, 3)
    assert again.energies()[0] == run.energies()[0]
    first = run.sampleset().info["decomposition"]["calls"][0]
    assert control.inputs[0]["bqm"].num_variables == first["variables"] < first["qubits"]
