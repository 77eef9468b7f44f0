"""The model and the keywords as a child sampler must get them."""

from collections.abc import Mapping
from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset.models._arrays import Terms
from dimod_poset.models._bqm import build_bqm, read_bqm
from dimod_poset.presolve._result import Linearization

# Keywords that hold a value for each variable. A QPU's `initial_state` is not among them: an
# embedder takes from it what it needs.
_STATE_KEYWORDS = ("initial_states", "initial_sample", "init_sample")


def check_keywords(parameters: Mapping[str, Any], drop_fixed: bool) -> Mapping[Any, int]:
    """Refuse what cannot work, and return the values that the child would clamp."""
    if drop_fixed and parameters.get("srts") is not None:
        raise ValueError(
            "srts has a column for every variable, so it cannot be used with drop_fixed=True; "
            "pass num_spin_reversal_transforms instead"
        )
    clamps = parameters.get("fixed_variables")
    try:
        return {} if clamps is None else dict(clamps)
    except (TypeError, ValueError):
        raise TypeError(f"fixed_variables must map variables to values, not {clamps!r}") from None


def without_decided(parameters: Mapping[str, Any], result: Linearization) -> dict[str, Any]:
    """The keywords for a child that does not see the decided variables."""
    adapted = dict(parameters)
    if adapted.get("fixed_variables") is not None:
        adapted["fixed_variables"] = {}
    for name in _STATE_KEYWORDS:
        if adapted.get(name) is not None and result.fixed:
            adapted[name] = _project(adapted[name], result.fixed)
    return adapted


def in_ascending_order(
    bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]
) -> tuple[dimod.BinaryQuadraticModel, dict[str, Any]]:
    """Store the labels 0 to n - 1 in order, since roof duality takes them for positions."""
    labels, count = bqm.variables, bqm.num_variables
    if getattr(labels, "is_range", False) or not all(k in labels for k in range(count)):
        return bqm, parameters
    labels, terms, _ = read_bqm(bqm)
    positions = np.array([labels.index(k) for k in range(count)], np.intp)
    ends = np.argsort(positions).astype(np.int32)[np.stack([terms.rows, terms.columns])]
    rows, columns = ends.max(axis=0), ends.min(axis=0)
    by_row = np.argsort(rows.astype(np.int64) * count + columns)
    couplings = rows[by_row], columns[by_row], terms.biases[by_row]
    ascending = Terms(terms.linear[positions], *couplings, terms.offset, terms.spin)
    if np.shape(parameters.get("srts", ()))[1:] == (count,):
        parameters = parameters | {"srts": np.asarray(parameters["srts"])[:, positions]}
    return build_bqm(Variables(range(count)), ascending), parameters


def _project(states: Any, decided: Mapping[Any, int]) -> Any:
    if callable(states):
        return lambda: _project(states(), decided)
    if isinstance(states, Mapping):
        return {label: value for label, value in states.items() if label not in decided}
    if isinstance(states, dimod.SampleSet):
        return dimod.drop_variables(states, decided)
    samples, labels = dimod.as_samples(states)
    kept = [column for column, label in enumerate(labels) if label not in decided]
    return np.ascontiguousarray(samples[:, kept]), [labels[column] for column in kept]
