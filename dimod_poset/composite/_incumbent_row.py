"""The best state known, as one more row of a sample set."""

import dimod
import numpy as np


def append_incumbent(
    sampleset: dimod.SampleSet, incumbent: dimod.SampleSet | None
) -> dimod.SampleSet:
    """Append the incumbent, or a copy of the best row if there is none.

    The new row has `num_occurrences` 0, so statistics over the reads do not change. It is also 0 in
    every vector that the child added.
    """
    record = sampleset.record
    if incumbent is None and not len(record):
        return sampleset
    row = np.zeros(1, record.dtype)
    if incumbent is not None:
        best = incumbent.record
    else:
        names = record.dtype.names
        is_feasible = record.is_feasible if "is_feasible" in names else np.ones(len(record), bool)
        best = record[np.lexsort((record.energy, ~is_feasible))[:1]]
    for name in "sample", "energy", "is_satisfied", "is_feasible":
        if name in best.dtype.names:
            row[name] = best[name]
    longer = np.concatenate([np.asarray(record), row]).view(np.recarray)
    return dimod.SampleSet(longer, sampleset.variables, sampleset.info, sampleset.vartype)
