"""Runs a composite once, and then each control in its child's place."""

import zlib
from typing import Any

import dimod
import numpy as np

from dimod_poset.composite._composite import LinearizeComposite, Submission, submit
from dimod_poset.composite._keywords import warn_of_misplaced_options
from dimod_poset.controls._comparison import Comparison, Progress
from dimod_poset.controls._samplers import CONTROLS, REFERENCES
from dimod_poset.controls._verdict import SOLVED, judge_reads
from dimod_poset.models._arrays import Reals


def compare_with_controls(
    sampler: LinearizeComposite,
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
        return _compare_reads(submit(sampler, model, parameters))
    raise TypeError(
        "sampler must be a LinearizeComposite or a DecomposeComposite, so wrap yours in one; "
        f"got {type(sampler).__name__}"
    )


def _compare_reads(call: Submission) -> Comparison:
    sparse, report = call.sparse, call.sparse.report
    energies = {
        "sampler": _energies(call.sampleset),
        "as read": _energies(sparse.restore(call.reads, repair=False)),
    }
    num_reads, seed = max(len(energies["sampler"]), 1), _seed_from(call.reads)
    for name, control in (CONTROLS | REFERENCES).items():
        reads = control(sparse.bqm, num_reads, seed)
        energies[name] = _energies(sparse.restore(reads, sparse.repairs))
    energies["incumbent"] = _energies(sparse.incumbent)
    if not report["variables"]["after"] or (report["exact"] and not report["couplings"]["after"]):
        verdict = SOLVED
    else:
        verdict = judge_reads(energies["sampler"], {name: energies[name] for name in CONTROLS})
    curves = {name: _expected_best(own) for name, own in energies.items()}
    return Comparison(call.sampleset, energies, verdict, Progress("read", curves))


def _energies(sampleset: dimod.SampleSet | None) -> Reals:
    """The energy of each read, or infinity for one that is infeasible."""
    if sampleset is None:
        return np.empty(0)
    record = sampleset.record
    is_feasible = record.is_feasible if "is_feasible" in record.dtype.names else True
    energies = np.where(is_feasible, record.energy.astype(np.float64), np.inf)
    return np.repeat(energies, record.num_occurrences.astype(np.intp))


def _seed_from(sampleset: dimod.SampleSet) -> int:
    """A seed that repeats with the child's answer.

    With one seed for all comparisons, one unlucky draw of a control would flatter every sampler.
    """
    return zlib.crc32(sampleset.record.sample.tobytes()) >> 2


def _expected_best(energies: Reals) -> Reals:
    """For each k, the median of the best of k reads that are drawn from these.

    The reads' own order would not do, since many samplers sort them by energy.
    """
    counts = np.arange(1, len(energies) + 1)
    places = np.ceil(len(energies) * (1 - 0.5 ** (1 / counts))).astype(np.intp) - 1
    return np.sort(energies)[places]
