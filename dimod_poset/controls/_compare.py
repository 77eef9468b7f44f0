"""Runs a composite once, and then each control in its child's place."""

from typing import Any

import dimod

from dimod_poset.composite._composite import LinearizeComposite, submit
from dimod_poset.composite._keywords import warn_of_misplaced_options
from dimod_poset.controls._comparison import Comparison
from dimod_poset.controls._one_call import compare_reads
from dimod_poset.controls._runs import compare_runs
from dimod_poset.decompose._composite import DecomposeComposite, decompose


def compare_with_controls(
    sampler: LinearizeComposite | DecomposeComposite,
    model: dimod.BinaryQuadraticModel | dimod.ConstrainedQuadraticModel,
    **parameters: Any,
) -> Comparison:
    """Sample a model, and say whether the child did better than trivial samplers would have.

    The composite runs once as usual. Then each control takes the child's place, on the same
    reduction and with the same repair. The child is not called again.

    Args:
        sampler: A :class:`LinearizeComposite` or a :class:`DecomposeComposite`.
        model: A binary or a constrained quadratic model, which is not changed.
        **parameters: The keywords of the composite's ``sample`` or ``sample_cqm``.

    Returns:
        The samples, the energies of the sampler and of each control, and a verdict.

    Raises:
        TypeError: If ``sampler`` is neither composite. Errors of the composite pass through.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> from dwave.samplers import SimulatedAnnealingSampler
        >>> sampler = dp.LinearizeComposite(SimulatedAnnealingSampler())
        >>> bqm = dimod.generators.ran_r(1, 200, seed=1)
        >>> dp.compare_with_controls(sampler, bqm, num_reads=20, seed=1).verdict
        'better'
    """
    if isinstance(sampler, LinearizeComposite):
        warn_of_misplaced_options(sampler.child, parameters)
        return compare_reads(submit(sampler, model, parameters))
    if isinstance(sampler, DecomposeComposite):
        return compare_runs(*decompose(sampler, model, **parameters))
    raise TypeError(
        "sampler must be a LinearizeComposite or a DecomposeComposite, so wrap yours in one; "
        f"got {type(sampler).__name__}"
    )
