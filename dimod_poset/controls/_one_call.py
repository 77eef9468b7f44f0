"""Controls for `LinearizeComposite`, whose one call gives many reads to compare."""

import numpy as np

from dimod_poset.composite._composite import Submission
from dimod_poset.controls._comparison import Comparison, Progress, energies_of
from dimod_poset.controls._samplers import CONTROLS, REFERENCES, seed_from
from dimod_poset.controls._verdict import SOLVED, judge_reads
from dimod_poset.models._arrays import Reals


def compare_reads(call: Submission) -> Comparison:
    """Wait for the child, and then give each control the same model and the same repair."""
    sparse, report = call.sparse, call.sparse.report
    energies = {
        "sampler": energies_of(call.sampleset),
        "as read": energies_of(sparse.restore(call.reads, repair=False)),
    }
    num_reads, seed = max(len(energies["sampler"]), 1), seed_from(call.reads)
    for name, control in (CONTROLS | REFERENCES).items():
        reads = control(sparse.bqm, num_reads, seed)
        energies[name] = energies_of(sparse.restore(reads, sparse.repairs))
    energies["incumbent"] = energies_of(sparse.incumbent)
    if not report["variables"]["after"] or (report["exact"] and not report["couplings"]["after"]):
        verdict = SOLVED
    else:
        verdict = judge_reads(energies["sampler"], {name: energies[name] for name in CONTROLS})
    curves = {name: _typical_best(own) for name, own in energies.items()}
    return Comparison(call.sampleset, energies, verdict, Progress("read", curves))


def _typical_best(energies: Reals) -> Reals:
    """For each k, the median of the best of k reads that are drawn from these.

    The reads' own order would not do, since many samplers sort them by energy.
    """
    counts = np.arange(1, len(energies) + 1)
    places = np.ceil(len(energies) * (1 - 0.5 ** (1 / counts))).astype(np.intp) - 1
    return np.sort(energies)[places]
