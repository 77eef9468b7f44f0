"""A chain strength that uncoupled variables do not dilute.

Ocean's default grows with the root of the mean degree, which every decided variable lowers.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import dimod

from dimod_poset.composite._stack import leaves_open


def adapt_chain_strength(
    child: Any, bqm: dimod.BinaryQuadraticModel, parameters: dict[str, Any]
) -> None:
    """Have the default, or a function, see the coupled variables only. A number stays."""
    given = parameters.get("chain_strength")
    is_worked_out = callable(given) or (given is None and leaves_open(child, "chain_strength"))
    if is_worked_out and not bqm.is_linear() and not bqm.degrees(array=True).all():
        # The embedder calls it, so it also sees what the composites in between have done.
        parameters["chain_strength"] = partial(_for_coupled, given)


def _for_coupled(rule: Callable[..., Any] | None, bqm: Any, embedding: Any = None) -> Any:
    from dwave.embedding.chain_strength import uniform_torque_compensation

    coupled = dimod.BinaryQuadraticModel(bqm.vartype)
    coupled.add_linear_from((v, bias) for v, bias in bqm.iter_linear() if bqm.degree(v))
    coupled.add_quadratic_from(bqm.iter_quadratic())
    strength = (uniform_torque_compensation if rule is None else rule)(coupled, embedding)
    if not isinstance(strength, Mapping):
        return strength
    # Nothing pulls an uncoupled variable's chain apart.
    own = {v: strength[v] for v in coupled.variables}
    return dict.fromkeys(bqm.variables, min(own.values(), default=1.0)) | own
