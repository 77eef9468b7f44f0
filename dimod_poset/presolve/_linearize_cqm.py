"""From a constrained model to a sparse binary one."""

import math
import warnings
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import dimod
import numpy as np

from dimod_poset import _core
from dimod_poset.models._arrays import Values
from dimod_poset.models._bqm import build_bqm, naming_bad_biases
from dimod_poset.models.cqm._binary import BinaryCQM
from dimod_poset.models.cqm._given import GivenCQM
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._linearize import conclude, kept_labels, read_starts
from dimod_poset.presolve._options import Options
from dimod_poset.presolve._original_cqm import OriginalCQM
from dimod_poset.presolve._reduction import Reduction
from dimod_poset.presolve._result import Linearization


def linearize_cqm(
    cqm: dimod.ConstrainedQuadraticModel, lagrange_multiplier: float | None = None, **options: Any
) -> Linearization:
    """Turn a constrained model into a sparse binary one, never building the couplings that go.

    Each constraint becomes a squared penalty. Fractional weights are first scaled to the least
    integers, or put on a grid that tells the same states apart as dimod's tolerance. A soft
    constraint costs what it does in ``cqm``. A quadratic constraint becomes linear ones, over new
    bits for its products where it must. An integer or a real without bounds gets those that the
    constraints and the objective imply. A real is substituted out, or counted in steps that lose no
    optimum; failing both it needs ``exact=False``, and goes on a grid.

    A linear model with no real, no fractional weight in an inequality, no soft constraint and no
    unbounded integer gets exactly the penalties of :func:`dimod.cqm_to_bqm`, and has that model's
    minimum. Its fractional equalities are therefore not scaled, unless ``exact=False``.

    Integers and reals become the bits ``(v, 1)``, ``(v, 2)``, ..., ``(v, rest, "msb")``, counted
    from their lower bound. The product of the bits ``u`` and ``v`` is ``("product", u, v)``. Slack
    bits are labelled ``("slack", constraint, k)``, and the bits that measure a soft constraint's
    violation ``("excess", constraint, k)`` and ``("shortfall", constraint, k)``.

    Args:
        cqm: The model, which is not changed.
        lagrange_multiplier: What it costs to miss a hard constraint by one unit, after scaling.
            The default is ten times the largest bias of the objective, or ten times the most
            that one bit changes a soft penalty if that is more. It is raised if an infeasible state
            is then seen to beat the feasible ones.
        **options: The keyword options of :func:`linearize`, ``exact`` and ``repair`` among them.
            Here ``incumbent`` holds samples of ``cqm``, without slack, and repair also solves for
            the reals.

    Returns:
        The sparse, binary model. Its samples restore to samples of ``cqm``, with feasibility.

    Raises:
        TypeError: If an argument has the wrong type or an option is unknown.
        ValueError: For a variable that stays unbounded, a real in a product, too many products of
            bits, and a constraint that spans 2**52 units. Unless ``exact=False``, also for a real
            that needs a grid and a hard inequality that can never hold. Each is named. And as for
            :func:`linearize`.

    Warns:
        UserWarning: If the optimum of the binary model is proven to be infeasible, or if the
            penalties are so steep that their rounding may hide the objective. With
            ``exact=False``, if no feasible state was found.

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
    checked = Options.read(**options)
    return reduce_cqm(cqm, lagrange_multiplier, checked, {}, None, as_dimod=checked.exact)


def reduce_cqm(
    cqm: Any,
    lagrange_multiplier: Any,
    options: Options,
    clamps: Mapping[Hashable, int],
    hints: Any,
    *,
    as_dimod: bool,
) -> Linearization:
    """:func:`linearize_cqm`, with `clamps` and `hints` as for `reduce_bqm`."""
    job = Job(options)
    binary = BinaryCQM(GivenCQM.read(cqm, clamps), lagrange_multiplier, as_dimod, options.exact)
    original = OriginalCQM(cqm, binary, job.num_threads)
    job.input_error = binary.error
    job.is_input_exact = not binary.bits.reals.is_on_grid
    job.has_integers = binary.bits.has_integers
    job.may_raise_strength = lagrange_multiplier is None
    job.starts = read_starts(original, options.incumbent, hints)
    with job.solvers, naming_bad_biases(binary.labels, binary.objective):
        reduced, reduction = _core.reduce_rows(binary.model, job)
    sparse = build_bqm(kept_labels(binary.labels, reduction, job), reduced)
    binary.model = reduction.rows or binary.model
    binary.multiplier *= reduction.raised
    result = conclude(sparse, _with_complete_incumbent(reduction, binary), original, job)
    penalties = result.report["penalties"]
    penalties["on_grid"] = len(binary.on_grid)
    penalties["kinds"]["soft"] += binary.num_soft_in_objective
    is_infeasible = reduction.leads_to_infeasible
    if not job.is_input_exact:
        penalties["optimum_is_feasible"], is_infeasible = None, False
        found = [] if reduction.incumbent is None else [reduction.incumbent]
        _take_incumbent_off_grid(result, original, np.vstack([*found, job.starts]))
    elif is_infeasible and _dimod_accepts_optimum(result):
        penalties["optimum_is_feasible"], is_infeasible = True, False
    found_none = not options.exact and binary.has_hard_constraints and _lacks_feasible_state(result)
    messages = list(_warnings(binary, result.report, is_infeasible and not found_none))
    if found_none:
        messages.append(
            "no feasible state was found, so the rows returned may be only the least broken; "
            "check that the constraints can all be met"
            + (
                ""
                if lagrange_multiplier is None
                else ", and that lagrange_multiplier is not too weak"
            )
        )
    for message in messages:
        warnings.warn(message, stacklevel=3)
    return result


def _with_complete_incumbent(reduction: Reduction, binary: BinaryCQM) -> Reduction:
    """Give the incumbent its best product, elastic and slack bits, and update the upper bound.

    A search leaves the bits that it did not visit at 0, which may not be their best. And a wrong
    product bit gives an energy that no state of the caller's model has.
    """
    if reduction.incumbent is None or reduction.upper is None:
        return reduction
    best = binary.complete(reduction.incumbent[None])
    upper = binary.model.energy_above(best)
    if error := binary.error * reduction.raised:
        upper = math.nextafter(upper + error, math.inf)
    if upper < reduction.upper or binary.products:
        return replace(reduction, incumbent=best[0], upper=upper)
    return reduction


def _take_incumbent_off_grid(result: Linearization, original: OriginalCQM, known: Values) -> None:
    """Solve for the reals of the known states, and take the best as incumbent and upper bound.

    The kernel's upper bound holds for the model on the grid, whose energies differ from the
    caller's.
    """
    bounds = result.report["bounds"]
    bounds["upper"] = None
    if len(known):
        result.incumbent = best = original.best_off_grid(known)
        if best.record.is_feasible[0]:
            bounds["upper"] = float(best.record.energy[0])


def _lacks_feasible_state(result: Linearization) -> bool:
    return result.incumbent is None or not result.incumbent.record.is_feasible[0]


def _dimod_accepts_optimum(result: Linearization) -> bool:
    """Whether the incumbent is proven optimal and dimod finds it feasible.

    The kernel may call it infeasible, since its tolerance on a fractional equality is far tighter
    than dimod's.
    """
    bounds, best = result.report["bounds"], result.incumbent
    if best is None or bounds["lower"] is None:
        return False
    is_optimal = bounds["upper"] - bounds["lower"] <= 2 * result.report["error_bound"]
    return bool(is_optimal and best.record.is_feasible[0])


def _warnings(binary: BinaryCQM, report: dict[str, Any], is_infeasible: bool) -> Iterator[str]:
    if is_infeasible:
        article = "the" if report["penalties"]["optimum_is_feasible"] is False else "an"
        yield (
            f"lagrange_multiplier={binary.multiplier:g} is too weak, unless the constraints cannot "
            f"all be met: {article} optimum of the penalised model is infeasible"
        )
    if report["stopped"] == "rounding" or 0 < binary.steepest < report["error_bound"]:
        cause, cure = "the penalties are so steep", "use coarser units or a lower multiplier"
        if binary.on_grid:
            cause = f"the weights of constraint {binary.on_grid[0]!r} need so fine a grid"
            cure = "round them to fewer digits"
        yield (
            f"{cause} that rounding may hide the objective (the error bound is "
            f"{report['error_bound']:.1e}); {cure}"
        )
