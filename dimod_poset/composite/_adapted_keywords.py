"""Adapts the keywords of dwave-samplers that depend on a model's size, offset or biases."""

from typing import Any

import dimod
import numpy as np

from dimod_poset.composite._stack import recipients
from dimod_poset.presolve._original_bqm import OriginalBQM
from dimod_poset.presolve._reduced import SparseModel

# A bias below this fraction of the largest may be a residue: a sum that is zero but for rounding.
_RESIDUE = 2.0**-44
# A composite that takes one of these keywords changes the energies that its child sees.
_RESCALING = ("scalar", "chain_strength")


def adapt_keywords(child: Any, result: SparseModel, parameters: dict[str, Any]) -> None:
    """Keep `tenure`, `energy_threshold` and the default `beta_range` apt for the sparse model."""
    tenure, count = parameters.get("tenure"), result.bqm.num_variables
    if isinstance(tenure, int) and count <= tenure < result.report["variables"]["before"]:
        del parameters["tenure"]  # too few variables are left for it

    if parameters.get("energy_threshold") is not None and _reaches(child, "energy_threshold"):
        parameters["energy_threshold"] = parameters["energy_threshold"] - _gain_in_offset(result)

    has_schedule = any(
        parameters.get(name) is not None for name in ("beta_range", "beta_schedule", "Hp_field")
    )
    may_have_residues = result.report["error_bound"] and not has_schedule
    if may_have_residues and _reaches(child, "beta_range") and (betas := _beta_range(result)):
        parameters["beta_range"] = betas


def _reaches(child: Any, keyword: str) -> bool:
    """Whether one of dwave-samplers gets the keyword, with the energies as they are."""
    taken = getattr(child, "parameters", None) or ()
    if keyword not in taken or any(name in taken for name in _RESCALING):
        return False
    *composites, last = (type(sampler).__module__ for sampler in recipients(child, keyword))
    are_oceans = all(module.startswith(("dimod.", "dwave.")) for module in composites)
    return are_oceans and last.startswith("dwave.samplers.")


def _gain_in_offset(result: SparseModel) -> float:
    """How much higher the sparse model's offset is than the original's, in binary form.

    Tabu search compares `energy_threshold` with energies that leave this offset out.
    """
    gain = float(result.bqm.binary.offset)
    if isinstance(original := result.original, OriginalBQM):
        zeros = np.zeros((1, len(original.labels)), np.int8)
        gain -= original.sampleset(zeros, {}, {}).record.energy[0]
    return gain


def _beta_range(result: SparseModel) -> list[float] | None:
    """The default range without the residues, or None if there are none.

    The smallest bias sets the last temperature. If that is the 3e-17 left of 0.1 + 0.2 - 0.3, most
    of the sweeps are spent frozen.
    """
    from dwave.samplers.sa.sampler import default_beta_range

    spins = result.bqm.change_vartype(dimod.SPIN, inplace=False)
    linear, (rows, columns, biases), _ = spins.to_numpy_vectors(sort_labels=False)
    largest = min(result.report["error_bound"], _RESIDUE * result.report["bias_range"]["before"][1])
    sizes = np.abs(np.append(linear, biases))
    if not ((sizes > 0) & (sizes <= largest)).any() or sizes.max() <= largest:
        return None
    linear, biases = (np.where(np.abs(own) <= largest, 0, own) for own in (linear, biases))
    clean = dimod.BQM.from_numpy_vectors(linear, (rows, columns, biases), 0, dimod.SPIN)
    return [float(beta) for beta in default_beta_range(clean)]
