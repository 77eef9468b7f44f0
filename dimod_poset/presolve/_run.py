"""The two ways through the kernel: to a model for a sampler, or only to the presolved one."""

import math

import numpy as np
from dimod.variables import Variables

from dimod_poset import _core
from dimod_poset._warnings import warn
from dimod_poset.models._arrays import FREE, Terms
from dimod_poset.models._bqm import build_bqm
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._reduced import Reduced, SparseModel
from dimod_poset.presolve._reduction import Reduction

# How long past `max_seconds` dimod may go on building the result before it is given up.
_GRACE_SECONDS = 0.6
# An estimate of dimod's time to build or copy a model, which the rules must leave unused.
_SECONDS_PER_COUPLING = 7e-8


def presolve(job: Job) -> tuple[_core.Presolved, Reduced]:
    """Run the rules, and write no model. Very wide constraints are never squared."""
    with job.solvers, job.original.naming_errors():
        model, first = _core.presolve(job.input, job)
        reduction = job.original.review(first, job.seconds_left)
        if reduction.incumbent is not first.incumbent and not reduction.is_settled:
            # The presolved model must have the new incumbent, which may also decide more.
            job.add_start(reduction.incumbent)
            model, second = _core.presolve(job.input, job)
            reduction = job.original.review(second, job.seconds_left)
    _conclude(job, reduction)
    return model, Reduced(job, reduction)


def write(job: Job) -> SparseModel:
    """Run the rules, and write the exact or the tuned model for a sampler."""
    job.original.check_width()
    # The caller's own model is the fallback if time runs out, unless clamps have changed it.
    may_give_up = job.bqm is not None and not len(job.input.clamps)
    if job.input.terms is not None:
        seconds = _SECONDS_PER_COUPLING * len(job.input.terms.biases)
        job.reserved_seconds = max(seconds - _GRACE_SECONDS, 0)
    bqm = None
    with job.solvers, job.original.naming_errors():
        terms, reduction = _linearize(job)
        if terms is not None:
            seconds = job.seconds_left() + _GRACE_SECONDS if may_give_up else math.inf
            bqm = build_bqm(_kept_labels(job, reduction), terms, seconds)
            del terms  # frees the arrays before any copy is made
            reduction = reduction.abandoned() if bqm is None else reduction
    bqm = job.bqm.copy() if bqm is None else bqm
    _conclude(job, reduction)
    return SparseModel(job, reduction, bqm)


def _linearize(job: Job) -> tuple[Terms | None, Reduction]:
    if not job.needs_tuning:
        reduction = job.original.review(_core.presolve(job.input, job)[1], job.seconds_left)
        if reduction.is_settled:
            return _pointing_at_incumbent(reduction, job.drop_fixed), reduction
    terms, reduction = _core.linearize(job.input, job)
    reduction = job.original.review(reduction, job.seconds_left)
    if reduction.is_settled:
        terms = _pointing_at_incumbent(reduction, job.drop_fixed)
    return terms, reduction


def _pointing_at_incumbent(reduction: Reduction, drop_fixed: bool) -> Terms:
    """A binary model whose only ground state is the incumbent, with the incumbent's energy."""
    assert reduction.incumbent is not None
    assert reduction.upper is not None
    bits, none = reduction.incumbent[: 0 if drop_fixed else None], np.empty(0, np.int32)
    offset = reduction.upper + np.count_nonzero(bits)
    return Terms(np.where(bits, -1.0, 1.0), none, none, np.empty(0), float(offset), False)


def _kept_labels(job: Job, reduction: Reduction) -> Variables:
    labels, free = job.original.labels, reduction.values == FREE
    if not job.drop_fixed or free.all():
        return labels
    return Variables(labels[position] for position in np.flatnonzero(free).tolist())


def _conclude(job: Job, reduction: Reduction) -> None:
    job.original.adopt(reduction)
    job.show_progress(reduction.rounds, reduction.couplings_after, end="\n")
    for message in *job.solvers.warnings, *job.original.warnings(reduction):
        warn(message)
