"""The composite warns about the rows that it returns, and about nothing else."""

import dimod
import numpy as np
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import dimod_poset as dp
import families
from models import generator

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Zeros(dimod.RandomSampler):
    def sample(self, bqm):
        return dimod.SampleSet.from_samples_bqm(dict.fromkeys(bqm.variables, 0), bqm)


def tour():
    return families.tour(generator(114), 2).cqm()


def test_a_feasible_incumbent_beside_infeasible_rows_is_pointed_out():
    with pytest.warns(UserWarning, match="the incumbent is; pass add_incumbent=True"):
        dp.LinearizeComposite(Zeros(), effort=0.25).sample_cqm(tour())
    sampleset = dp.LinearizeComposite(Zeros(), effort=0.25, add_incumbent=True).sample_cqm(tour())
    assert sampleset.record.is_feasible.tolist() == [False, True]


def test_feasible_rows_bring_no_warning_although_no_search_found_any():
    sampler = dp.LinearizeComposite(SimulatedAnnealingSampler(), exact=False, max_seconds=0)
    assert sampler.sample_cqm(tour(), num_reads=3, seed=0).record.is_feasible.any()


def test_an_incumbent_that_meets_the_lower_bound_is_the_answer():
    rng, digit_at = generator(115), families.table(6, 6)
    weights, program = rng.integers(-100_000, 100_000, 6), families.Program(np.zeros(36))
    program.require_each([*digit_at, *digit_at.T], "==", 1)
    digits = rng.permutation(6)
    program.require(digit_at, "==", weights @ digits, np.outer(weights, range(6)).ravel())
    known = dict(enumerate(np.eye(6, dtype=int)[digits].ravel().tolist()))
    child = dimod.TrackingComposite(Zeros())
    sampler = dp.LinearizeComposite(child, exact=False, incumbent=known)
    assert sampler.sample_cqm(program.cqm()).record.is_feasible.all()
    assert not child.inputs
