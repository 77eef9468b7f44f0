"""From a model to a sparser one with the same optimum."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset import _core
from dimod_poset.models._arrays import FREE, Terms, Values
from dimod_poset.models._bqm import build_bqm, naming_bad_biases, read_bqm
from dimod_poset.models._cqm_penalties import penalise
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._options import DEFAULT_RULES, Options
from dimod_poset.presolve._originals import Original, OriginalBQM, OriginalCQM
from dimod_poset.presolve._report import make_report
from dimod_poset.presolve._result import Linearization
from dimod_poset.structure._order import Pair, read_order

# How long past `max_seconds` dimod may go on building the result before it is given up.
_GRACE_SECONDS = 0.6
# What it may take to write out or copy a model, for which the rules must leave time.
_SECONDS_PER_COUPLING = 7e-8


def linearize(
    bqm: dimod.BinaryQuadraticModel,
    order: Iterable[Pair] | None = None,
    *,
    rules: Iterable[str] = DEFAULT_RULES,
    drop_fixed: bool = False,
    max_rounds: int | None = None,
    max_seconds: float | None = None,
    num_threads: int | None = None,
    progress: bool = False,
) -> Linearization:
    """Make a model sparser without changing its minimum.

    The result has a subset of the couplings, and each of its ground states is one of `bqm`. Tied
    ground states may be lost and excited states move, so this is for optimisation only.

    Args:
        bqm: The model, which is not changed.
        order: Pairs `(u, v)` that you know one optimum to respect, `u = 1` implying `v = 1`. If
            given, their positive couplings are made linear (Algorithm 2 of Ohno and Togawa) and
            no rule runs.
        rules: Any of `"constraints"`, `"order"`, `"signed"`, `"fix"` and `"roof_duality"`. They
            run in rounds until nothing changes.
        drop_fixed: Whether to leave the decided variables out. By default they stay, uncoupled,
            with a bias towards their value.
        max_rounds: Stop after this many rounds. The result is valid.
        max_seconds: Stop after about this long. The result is valid.
        num_threads: The most threads to use. The default is one for each CPU. The result does not
            depend on it.
        progress: Whether to show a progress line on standard error.

    Returns:
        The sparse model, with the means to restore its samples.

    Raises:
        TypeError: If an argument has the wrong type.
        ValueError: If a bias is not finite, an option is out of range, or `order` has a cycle or
            an unknown label.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> bqm = dimod.BQM([[-3, 2, 7], [0, -5, 7], [0, 0, -8]], "BINARY")
        >>> dp.linearize(bqm, dp.find_order(bqm)).bqm.num_interactions
        1
        >>> dp.linearize(bqm).fixed
        {0: 0, 1: 0, 2: 1}
    """
    options = Options.read(
        rules=rules,
        drop_fixed=drop_fixed,
        max_rounds=max_rounds,
        max_seconds=max_seconds,
        num_threads=num_threads,
        progress=progress,
    )
    return reduce_bqm(bqm, order, options, {})


def linearize_cqm(
    cqm: dimod.ConstrainedQuadraticModel, lagrange_multiplier: float | None = None, **options: Any
) -> Linearization:
    """Turn a constrained model into a sparse binary one, never building the couplings that go.

    The penalties are those of :func:`dimod.cqm_to_bqm`, and the result has that model's minimum.
    Integers become the bits `(v, 1)`, `(v, 2)`, ..., `(v, rest, "msb")`, counted from their lower
    bound. Slack bits are labelled `("slack", constraint, k)`.

    Args:
        cqm: The model, which is not changed.
        lagrange_multiplier: The strength of the penalties. The default is ten times the largest
            bias of the objective.
        **options: The keyword options of :func:`linearize`.

    Returns:
        The sparse, binary model. Its samples restore to samples of `cqm`, with feasibility.

    Raises:
        TypeError: If an argument has the wrong type or an option is unknown.
        ValueError: For a real variable, a quadratic or soft constraint, an inequality with
            fractional weights or one that can never hold, and as for :func:`linearize`.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> a, b, c = dimod.Binaries("abc")
        >>> cqm = dimod.CQM()
        >>> cqm.set_objective(-4 * a - 5 * b - 7 * c)
        >>> _ = cqm.add_constraint(3 * a + 4 * b + 6 * c <= 10)
        >>> result = dp.linearize_cqm(cqm)
        >>> best = result.restore(dimod.ExactSolver().sample(result.bqm)).first
        >>> print(best.energy, best.is_feasible)
        -12.0 True
    """
    job = Job(Options.read(**options))
    penalised = penalise(cqm, lagrange_multiplier)
    with naming_bad_biases(penalised.labels, penalised.model.objective):
        reduction = _core.reduce_constrained(penalised.model, job)
    sparse = _build(reduction, penalised.labels, job, may_give_up=False)
    return _conclude(sparse, reduction, OriginalCQM(cqm, penalised), job)


def reduce_bqm(
    bqm: Any, order: Any, options: Options, clamps: Mapping[Hashable, int]
) -> Linearization:
    """:func:`linearize`, after first giving the variables in `clamps` their values."""
    job = Job(options if order is None else replace(options, rules=("order",)))
    labels, terms, conversion_error = read_bqm(bqm)
    job.reserved_seconds = max(_SECONDS_PER_COUPLING * len(terms.biases) - _GRACE_SECONDS, 0)
    pairs = None if order is None else read_order(order, labels)
    with naming_bad_biases(labels, terms):
        reduction = _core.reduce(terms, _read_clamps(clamps, labels, bqm.vartype), pairs, job)
    sparse = _build(reduction, labels, job, may_give_up=not clamps)
    if sparse is None:
        sparse = bqm.copy()
    else:
        reduction["error_bound"] += 2 * conversion_error
    return _conclude(sparse, reduction, OriginalBQM(bqm, labels, terms, job.num_threads), job)


def _read_clamps(clamps: Mapping[Hashable, int], labels: Variables, vartype: Any) -> Values:
    values = np.full(len(labels) if clamps else 0, FREE, np.int8)
    for label, value in clamps.items():
        if label not in labels:
            raise ValueError(f"fixed_variables names {label!r}, which is not in the model")
        if value not in vartype.value:
            raise ValueError(f"fixed_variables sets {label!r} to {value!r}, not {vartype.name}")
        values[labels.index(label)] = value == 1
    return values


def _build(reduction: _core.Reduction, labels: Variables, job: Job, may_give_up: bool) -> Any:
    """The sparse model, or None if the input stands. Giving up makes `reduction` say so."""
    if reduction["terms"] is None:
        return None
    free = reduction["values"] == FREE
    if job.drop_fixed and not free.all():
        labels = Variables(labels[position] for position in np.flatnonzero(free).tolist())

    seconds = job.seconds_left() + _GRACE_SECONDS if may_give_up else math.inf
    sparse = build_bqm(labels, Terms(*reduction["terms"]), seconds)
    if sparse is None:
        reduction["values"][:] = FREE
        reduction["relations"] = np.empty((0, 2), np.int32)
        reduction["rules"] = {name: {"couplings": 0, "variables": 0} for name in job.rules}
        reduction["range_after"] = list(reduction["range_before"])
        reduction["stopped"], reduction["error_bound"] = "max_seconds", 0.0
    reduction["terms"] = None  # frees the arrays before any copy is made
    return sparse


def _conclude(
    sparse: dimod.BinaryQuadraticModel, reduction: _core.Reduction, original: Original, job: Job
) -> Linearization:
    report = make_report(reduction, sparse.num_interactions, job)
    job.show_progress(report["rounds"], report["couplings"]["after"], end="\n")
    return Linearization(sparse, report, original, reduction["values"], reduction["relations"])
