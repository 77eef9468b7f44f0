"""A constrained model in the form that `find_order` tests for dominance between two variables."""

from typing import Any

import dimod
import numpy as np
from dimod.variables import Variables

from dimod_poset.models._arrays import Limits, Mask, Reals, Terms
from dimod_poset.models._encoding import Encoding
from dimod_poset.models._rounding import add_up
from dimod_poset.models.cqm._read import Constraint, allowed_values, read_cqm


def read_limits(cqm: Any) -> tuple[Variables, Terms, list[Limits], Mask]:
    """The labels, the objective on bits, the hard linear rows, and a mask of frozen variables.

    A variable is frozen, and so stays unordered, if the dominance test does not apply to it. It
    stands as one bit whatever its type. That is harmless, because the test of two others reads only
    their own biases and weights, and neither is coupled to a variable that is no bit.

    The kernel only needs to know which sides of a row are locks, so a limit is 0 if some state can
    violate it, and otherwise infinite.
    """
    labels, objective, rows = read_cqm(cqm)
    vartypes = [cqm.vartype(v) for v in labels]
    is_spin = np.array([vartype is dimod.SPIN for vartype in vartypes], bool)
    is_bit = is_spin | np.array([vartype is dimod.BINARY for vartype in vartypes], bool)
    encoding = Encoding([-1 if s else 0 for s in is_spin], [[2 if s else 1] for s in is_spin])
    bounds = np.reshape([(cqm.lower_bound(v), cqm.upper_bound(v)) for v in labels], (-1, 2))

    frozen = ~is_bit
    frozen[is_bit] = [
        len(allowed_values(cqm, labels[k])) < 2 for k in np.flatnonzero(is_bit).tolist()
    ]
    ends = objective.variables[np.stack([objective.terms.rows, objective.terms.columns])]
    frozen[ends[:, ~is_bit[ends].all(axis=0)]] = True
    constraints = []
    for row in rows:
        if row.is_soft or row.lhs.terms.biases.any():
            frozen[row.lhs.variables] = True
            continue
        bits, weights, _ = encoding.encode_linear(row.lhs)
        can_exceed, can_undercut = _can_break(row, bounds)
        low, high = 0 if can_undercut else -np.inf, 0 if can_exceed else np.inf
        constraints.append(Limits(bits, weights, low, high))
    terms, _ = encoding.encode(objective, len(labels))
    return labels, terms, constraints, frozen


def _can_break(row: Constraint, bounds: Reals) -> tuple[bool, bool]:
    """Whether the left-hand side can lie above its upper limit, and below its lower one."""
    products = bounds[row.lhs.variables] * row.lhs.terms.linear[:, None]
    # Products with other bounds than 0, 1 and -1 may have been rounded the wrong way.
    inexact = ~np.isin(bounds[row.lhs.variables], (-1, 0, 1)) & (products != np.round(products))
    inexact |= np.abs(products) >= 2.0**53
    margin = np.spacing(np.abs(products)) * inexact
    most, least = (products + margin).max(axis=1), (products - margin).min(axis=1)
    offset = row.lhs.terms.offset
    sizes = np.abs(row.lhs.terms.linear)
    leeway = row.leeway(sizes[sizes > 0].min(initial=np.inf))
    above, below = np.append(most, [offset, -leeway]), -np.append(least, [offset, leeway])
    return _passes(above, row.high), _passes(below, -row.low)


def _passes(terms: Reals, limit: float) -> bool:
    return limit < 0 if np.isinf(limit) else add_up(np.append(terms, -limit)) > 0
