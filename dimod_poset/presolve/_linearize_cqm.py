"""From a constrained model to a sparse binary one."""

from typing import Any

import dimod

from dimod_poset import _core
from dimod_poset.models._bqm import build_bqm, naming_bad_biases
from dimod_poset.models._cqm_penalties import penalise
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._linearize import conclude, kept_labels, read_starts
from dimod_poset.presolve._options import Options
from dimod_poset.presolve._originals import OriginalCQM
from dimod_poset.presolve._result import Linearization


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
    return reduce_cqm(cqm, lagrange_multiplier, Options.read(**options))


def reduce_cqm(
    cqm: Any, lagrange_multiplier: Any, options: Options, hints: Any = None
) -> Linearization:
    """:func:`linearize_cqm`, with `hints` as for `reduce_bqm`."""
    job = Job(options)
    penalised = penalise(cqm, lagrange_multiplier)
    original = OriginalCQM(cqm, penalised)
    job.starts = read_starts(original, options.incumbent, hints)
    with naming_bad_biases(penalised.labels, penalised.model.objective):
        reduced, reduction = _core.reduce_constrained(penalised.model, job)
    sparse = build_bqm(kept_labels(penalised.labels, reduction, job), reduced)
    return conclude(sparse, reduction, original, job)
