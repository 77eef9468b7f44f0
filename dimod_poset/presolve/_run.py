"""The two ways through the kernel: to a model for a sampler, or only to the presolved one."""

import math

import numpy as np
from dimod.variables import Variables

from dimod_poset import _core
from dimod_poset._warnings import warn
from dimod_poset.models._arrays import FREE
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
        model, reduction = _core.presolve(job.input, job)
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
        terms, reduction = _core.linearize(job.input, job)
        if terms is not None:
            seconds = job.seconds_left() + _GRACE_SECONDS if may_give_up else math.inf
            bqm = build_bqm(_kept_labels(job, reduction), terms, seconds)
            del terms  # frees the arrays before any copy is made
            reduction = reduction.abandoned() if bqm is None else reduction
    bqm = job.bqm.copy() if bqm is None else bqm
    _conclude(job, reduction)
    return SparseModel(job, reduction, bqm)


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
