"""From a constrained model to a sparse binary one."""

from collections.abc import Hashable, Mapping
from typing import Any

import dimod
import numpy as np

from dimod_poset._warnings import warn
from dimod_poset.models._arrays import Input
from dimod_poset.models.cqm._binary import BinaryCQM
from dimod_poset.models.cqm._given import GivenCQM
from dimod_poset.presolve._job import INCUMBENT, Job
from dimod_poset.presolve._options import Options
from dimod_poset.presolve._original_cqm import OriginalCQM
from dimod_poset.presolve._proposal import Proposer
from dimod_poset.presolve._result import Linearization
from dimod_poset.presolve._run import write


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

    With ``exact=False``, if the constraints are linear and HiGHS finds a feasible state within its
    work, repair returns a feasible row. At ``effort=1`` that work is 10**7 nodes divided by the
    model's size, and at most 40,000. The size is the variables, constraints and constraint terms
    together, and may be up to 100,000. All three limits grow with ``effort``. If HiGHS holds its
    state to be optimal, no variable is left to sample, but nothing is reported as proven.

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
            bits, and a constraint that spans 2**52 units or more than 92,682 bits. Unless
            ``exact=False``, also for a real that needs a grid and a hard inequality that can never
            hold. Each is named. And as for :func:`linearize`.
        MemoryError: If the penalties do not fit in memory. It names the widest constraint.

    Warns:
        UserWarning: If the optimum of an exact binary model is proven to be infeasible, or if
            the penalties are so steep that their rounding may hide the objective.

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
    job = prepare_cqm(cqm, lagrange_multiplier, checked, {}, None, as_dimod=checked.exact)
    return Linearization(write(job))


def prepare_cqm(
    cqm: Any,
    lagrange_multiplier: Any,
    options: Options,
    clamps: Mapping[Hashable, int],
    hints: Any,
    *,
    as_dimod: bool,
) -> Job:
    """The job of reducing a constrained model, with `clamps` and `hints` as for `prepare_bqm`."""
    job = Job(options)
    given, proposer = GivenCQM.read(cqm, clamps), None
    if not options.exact:
        given = given.with_implied_bounds()
    if not options.exact and options.effort:
        may_settle = "probe" in options.rules and options.max_rounds != 0
        proposer = Proposer(given, options.effort, may_settle)
        if proposer.goes_first():
            if options.incumbent is not None:
                proposer.offer_best(given.domains.read(options.incumbent, INCUMBENT))
            proposer.search(lambda: job.seconds_left() / 2)
    if proposer and proposer.state is not None:
        binary = _convert_around(proposer, lagrange_multiplier)
    else:
        binary = BinaryCQM(given, lagrange_multiplier, as_dimod, options.exact)
    job.original = OriginalCQM(cqm, binary, job.num_threads, options.exact, proposer)
    job.input = Input(rows=binary.model, derived=binary.derived, error=binary.error)
    job.has_integers = binary.bits.has_integers
    job.may_raise_strength = lagrange_multiplier is None
    job.take_starts(options.incumbent, hints)
    if proposer and proposer.state is not None:
        job.starts = np.vstack([job.starts, binary.to_bits(proposer.state[None])])
        job.expects_final_proposal = proposer.is_settled
    return job


def _convert_around(proposer: Proposer, lagrange_multiplier: Any) -> BinaryCQM:
    """Convert a model on the ranges that a proposed state implies, or else as that state alone."""
    assert proposer.state is not None
    given, refusal = proposer.narrowed(proposer.state), None
    try:
        binary = BinaryCQM(given, lagrange_multiplier, False, False)
        if binary.is_exact or not proposer.is_settled:  # the rules can prove nothing on a grid
            return binary
    except ValueError as error:
        refusal = error
    binary = BinaryCQM(given.at(proposer.state), lagrange_multiplier, False, False)
    if not proposer.is_settled:
        warn(f"{refusal}. So the only row is a state that HiGHS found")
    return binary
