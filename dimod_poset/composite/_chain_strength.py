"""The `chain_strength` that the composite passes to an embedding child.

Ocean's default, uniform torque compensation, grows with the root of the mean degree. Every decided
variable lowers that mean, and so does every coupling made linear, though the chains that remain
are pulled apart as hard as before. So the default is corrected for both. No formula suits every
model, so it is then raised if chains break in trial anneals of the embedded model.
docs/benchmarks.md compares the strengths.
"""

import inspect
import math
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any

import dimod
import numpy as np

from dimod_poset.composite._stack import embeds, leaves_open, names_keyword, recipients
from dimod_poset.presolve._reduced import SparseModel

# Beyond this, stronger chains cost more in precision than they save in breaks.
_MOST_GAIN_IN_DEGREE = 2.0


def adapt_chain_strength(
    child: Any, result: SparseModel, parameters: dict[str, Any], *, outright: bool = False
) -> None:
    """Set `parameters["chain_strength"]`, unless the caller gave numbers.

    A caller's function is applied to the coupled variables only. If nothing is given, `outright`
    selects `measured_chain_strength`. Otherwise the strength is one number: Ocean's default,
    corrected for the lower degree and raised if chains would break at it. With
    `auto_scale=False`, either stays within the QPU's range.
    """
    given, bqm = parameters.get("chain_strength"), result.bqm
    is_worked_out = callable(given) or (given is None and leaves_open(child, "chain_strength"))
    if not is_worked_out or bqm.is_linear():
        return
    labels = result.original.labels
    is_coupled = np.zeros(len(labels), bool)
    is_coupled[[labels.index(v) for v in bqm.variables if bqm.degree(v)]] = True
    folded = np.count_nonzero(is_coupled[result.relations // 2].all(axis=1))
    has_uncoupled = np.count_nonzero(is_coupled) < bqm.num_variables
    # The embedder calls these, so they also see what the composites in between have done.
    if given is not None:
        rule = given
    elif outright:
        rule = _measured
    elif folded or has_uncoupled or _reaches_oceans_embedder(child):
        gain = min(1 + folded / bqm.num_interactions, _MOST_GAIN_IN_DEGREE)
        rule = partial(_raised_default, math.sqrt(gain))
    else:
        return  # the degree needs no correction, and this child may have a default of its own
    if given is None and (most := _strongest_in_range(child, parameters)) < math.inf:
        rule = partial(_capped, rule, most)
    parameters["chain_strength"] = partial(_for_coupled, rule) if has_uncoupled else rule


def _strongest_in_range(child: Any, parameters: Mapping[str, Any]) -> float:
    """The strongest chain that the QPU takes, which is finite only if nothing scales it."""
    if parameters.get("auto_scale") is None or parameters["auto_scale"]:
        return math.inf
    stack = list(recipients(child, "auto_scale"))
    properties = getattr(stack[-1], "properties", None) or {}
    while "child_properties" in properties:
        properties = properties["child_properties"]
    least, _ = properties.get("extended_j_range") or properties.get("j_range") or (-math.inf, 0)
    is_scaled = any(names_keyword(own, "scalar") and not embeds(own) for own in stack)
    # An embedder that is `scale_aware` exempts its chains from the scaling below it.
    if is_scaled and not any(getattr(own, "scale_aware", False) for own in stack):
        scalar = parameters.get("scalar")
        return float(-least / abs(scalar)) if scalar else math.inf
    return float(-least)


def _capped(rule: Callable[..., Any], most: float, bqm: Any, embedding: Any = None) -> Any:
    strength = rule(bqm, embedding)
    if isinstance(strength, Mapping):
        return {v: min(own, most) for v, own in strength.items()}
    return min(strength, most)


def _reaches_oceans_embedder(child: Any) -> bool:
    """Whether the first `sample` to name the keyword, inherited ones included, is Ocean's."""
    for sampler in recipients(child, "chain_strength"):
        for cls in type(sampler).__mro__:
            sample = vars(cls).get("sample")
            if (
                inspect.isfunction(sample)
                and "chain_strength" in inspect.signature(sample).parameters
            ):
                return cls.__module__.startswith("dwave.system.")
    return False


# These two import late, since the embedding package loads minorminer and dwave.embedding.
def _measured(bqm: Any, embedding: Any = None) -> float | dict[Hashable, float]:
    from dimod_poset.embedding import measured_chain_strength

    return measured_chain_strength(bqm, embedding)


def _raised_default(factor: float, bqm: Any, embedding: Any = None) -> float:
    from dwave.embedding.chain_strength import uniform_torque_compensation

    from dimod_poset.embedding._chain_strength import raise_until_chains_hold

    default = factor * float(uniform_torque_compensation(bqm, embedding))
    return raise_until_chains_hold(default, bqm, embedding)


def _for_coupled(rule: Callable[..., Any], bqm: Any, embedding: Any = None) -> Any:
    """Apply a strength function without the uncoupled variables, which lower the mean degree."""
    coupled = dimod.BinaryQuadraticModel(bqm.vartype)
    coupled.add_linear_from((v, bias) for v, bias in bqm.iter_linear() if bqm.degree(v))
    coupled.add_quadratic_from(bqm.iter_quadratic())
    strength = rule(coupled, embedding)
    if not isinstance(strength, Mapping):
        return strength
    # Nothing pulls an uncoupled variable's chain apart.
    own = {v: strength[v] for v in coupled.variables}
    return dict.fromkeys(bqm.variables, min(own.values(), default=1.0)) | own
