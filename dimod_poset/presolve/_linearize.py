"""From a model to a sparser one with the same optimum."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset.models._arrays import FREE, Input, Values
from dimod_poset.models._bqm import read_bqm
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._options import UNSET, Options
from dimod_poset.presolve._original_bqm import OriginalBQM
from dimod_poset.presolve._result import Linearization
from dimod_poset.presolve._run import write
from dimod_poset.structure._order import Pair, read_order


def linearize(
    bqm: dimod.BinaryQuadraticModel,
    order: Iterable[Pair] | None = None,
    *,
    rules: Iterable[str] = UNSET,
    drop_fixed: bool = UNSET,
    max_rounds: int | None = None,
    max_seconds: float | None = None,
    num_threads: int | None = None,
    progress: bool = False,
    effort: float = 1.0,
    incumbent: Any = None,
    exact: bool = True,
    repair: bool = UNSET,
) -> Linearization:
    """Make a model sparser without changing its minimum.

    With the default rules the result has a subset of the couplings, and each of its ground states
    is one of ``bqm``. Tied ground states may be lost and excited states move, so this is for
    optimisation only.

    Args:
        bqm: The model, which is not changed.
        order: Pairs ``(u, v)`` that you know one optimum to respect, ``u = 1`` implying ``v = 1``.
            If given, their positive couplings are made linear (Algorithm 2 of Ohno and Togawa) and
            no rule runs.
        rules: The names of the rules, in any order, or ``"all"``. They run in rounds until nothing
            changes, and each also works alone. The default, :data:`DEFAULT_RULES`, and
            ``"roof_duality"`` only remove couplings. ``"rows"``, ``"rescale"``, ``"merge"`` and
            ``"eliminate"`` may change or add some, so their samples must go through
            :meth:`Linearization.restore`.
        drop_fixed: Whether to leave out the variables that are decided, merged or eliminated. By
            default they stay, uncoupled, and a decided one has a bias towards its value.
        max_rounds: Stop after this many rounds. The result is valid.
        max_seconds: Stop after about this long. The result is valid.
        num_threads: The most threads to use. The default is one for each CPU. The result does not
            depend on it.
        progress: Whether to show a progress line on standard error.
        effort: Scales the work that the searching rules, such as ``"probe"`` and ``"convex"``, may
            do. Work is counted and not timed, so a call repeats its result. At 0 they do not run,
            and under 32 variables they run only above 1.
        incumbent: Known states, in any form that :func:`dimod.as_samples` takes, with a value for
            every variable. The best of them starts the bounds, and a better one removes more.
        exact: If False, penalties are written anew, slack-free and tuned for a sampler, where that
            gives better answers. The sparse model may then have another minimum, but restored
            energies and the bounds stay true. The defaults become ``rules="all"``,
            ``drop_fixed=True`` and ``repair=True``, and models of any size are searched.
        repair: Whether :meth:`Linearization.restore` moves each row that breaks a constraint to a
            feasible state nearby. It never raises a row's energy. Off by default.

    Returns:
        The sparse model, with the means to restore its samples.

    Raises:
        TypeError: If an argument has the wrong type, or a bias is not a real number.
        ValueError: If a bias is not finite, a rule is unknown, an option is out of range, ``order``
            has a cycle or an unknown label, or ``incumbent`` lacks a variable or has a value
            outside the vartype.

    Warns:
        UserWarning: If HiGHS or LAPACK is needed and cannot be loaded. The result is still valid.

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
        effort=effort,
        incumbent=incumbent,
        exact=exact,
        repair=repair,
    )
    return Linearization(write(prepare_bqm(bqm, order, options, {})))


def prepare_bqm(
    bqm: Any, order: Any, options: Options, clamps: Mapping[Hashable, int], hints: Any = None
) -> Job:
    """The job of reducing a model, in which the variables in `clamps` first get their values.

    `hints` are further states to start from, which are passed over if they do not fit the model.
    """
    job = Job(options if order is None else replace(options, rules=("order",), exact=True))
    labels, terms, error = read_bqm(bqm)
    job.original = OriginalBQM(bqm, labels, terms, job.num_threads, job.repair)
    job.bqm = bqm
    job.take_starts(options.incumbent, hints)
    pairs = None if order is None else read_order(order, labels)
    job.input = Input(terms, _read_clamps(clamps, labels, bqm.vartype), pairs, error=error)
    return job


def _read_clamps(clamps: Mapping[Hashable, int], labels: Variables, vartype: Any) -> Values:
    values = np.full(len(labels) if clamps else 0, FREE, np.int8)
    for label, value in clamps.items():
        if label not in labels:
            raise ValueError(f"fixed_variables names {label!r}, which is not in the model")
        if value not in vartype.value:
            raise ValueError(f"fixed_variables sets {label!r} to {value!r}, not {vartype.name}")
        values[labels.index(label)] = value == 1
    return values
