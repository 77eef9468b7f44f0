"""A chain strength that linearization does not dilute.

Ocean's default grows with the root of the mean degree. Every decided variable lowers that, and so
does every coupling made linear, though the chains that remain are pulled apart as hard as before.
benchmarks/chain_strength.py measures both.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import dimod
import numpy as np

from dimod_poset.composite._stack import leaves_open
from dimod_poset.presolve._result import Linearization

# Beyond this, stronger chains cost more in precision than they save in breaks.
_MOST_GAIN_IN_DEGREE = 2.0


def adapt_chain_strength(child: Any, result: Linearization, parameters: dict[str, Any]) -> None:
    """Have the default, or a function, see the coupled variables only. A number stays."""
    given, bqm = parameters.get("chain_strength"), result.bqm
    is_worked_out = callable(given) or (given is None and leaves_open(child, "chain_strength"))
    if not is_worked_out or bqm.is_linear():
        return
    labels = result._original.labels
    is_coupled = np.zeros(len(labels), bool)
    is_coupled[[labels.index(v) for v in bqm.variables if bqm.degree(v)]] = True
    folded = np.count_nonzero(is_coupled[result._relations // 2].all(axis=1))
    # The embedder calls these, so they also see what the composites in between have done.
    if given is None and folded:
        gain = min(1 + folded / bqm.num_interactions, _MOST_GAIN_IN_DEGREE)
        given = parameters["chain_strength"] = partial(_oceans_default, math.sqrt(gain))
    if np.count_nonzero(is_coupled) < bqm.num_variables:
        rule = partial(_oceans_default, 1) if given is None else given
        parameters["chain_strength"] = partial(_for_coupled, rule)


def _oceans_default(factor: float, bqm: Any, embedding: Any = None) -> float:
    from dwave.embedding.chain_strength import uniform_torque_compensation

    return factor * float(uniform_torque_compensation(bqm, embedding))


def _for_coupled(rule: Callable[..., Any], bqm: Any, embedding: Any = None) -> Any:
    coupled = dimod.BinaryQuadraticModel(bqm.vartype)
    coupled.add_linear_from((v, bias) for v, bias in bqm.iter_linear() if bqm.degree(v))
    coupled.add_quadratic_from(bqm.iter_quadratic())
    strength = rule(coupled, embedding)
    if not isinstance(strength, Mapping):
        return strength
    # Nothing pulls an uncoupled variable's chain apart.
    own = {v: strength[v] for v in coupled.variables}
    return dict.fromkeys(bqm.variables, min(own.values(), default=1.0)) | own
