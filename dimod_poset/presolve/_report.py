"""The account of a reduction, as plain data."""

from typing import Any

import numpy as np

from dimod_poset.models._arrays import FREE
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._reduction import Reduction, Tally

_KINDS = ("inequality", "equality", "conflict", "soft")


def make_report(reduction: Reduction, upper: float | None, job: Job) -> dict[str, Any]:
    """`Linearization.report`, as a dict that JSON can hold."""
    values, penalties, original = reduction.values, reduction.penalties, job.original
    kinds = dict(zip(_KINDS, penalties.counts, strict=True))
    kinds["soft"] += original.num_soft_in_objective
    return {
        "exact": reduction.is_exact and original.is_exact,
        "variables": {"before": len(values), "after": int(np.count_nonzero(values == FREE))},
        "couplings": {"before": reduction.couplings_before, "after": reduction.couplings_after},
        "zero_couplings": reduction.zero_couplings,
        "bias_range": {"before": [*reduction.range_before], "after": [*reduction.range_after]},
        "rules": {name: reduction.tallies.get(name, Tally())._asdict() for name in job.rules},
        "bounds": {
            "lower": reduction.lower if original.is_exact else None,
            "upper": upper,
        },
        "penalties": {
            "kinds": kinds,
            "strength": {
                "before": [*penalties.strength_before],
                "after": [*penalties.strength_after],
            },
            "rescaled": penalties.rescaled,
            "on_grid": original.num_on_grid,
            "optimum_is_feasible": penalties.optimum_is_feasible if original.is_exact else None,
        },
        "rounds": reduction.rounds,
        "stopped": reduction.stopped,
        "seconds": job.seconds(),
        "error_bound": reduction.error_bound,
    }
