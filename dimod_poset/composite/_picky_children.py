"""Samplers that take only some binary quadratic models, and do not say so in their properties."""

from collections.abc import Hashable
from typing import Any

import dimod

from dimod_poset.composite._stack import comes_from


def refuses_fields(child: Any, bqm: dimod.BinaryQuadraticModel) -> bool:
    """Whether the child is Ocean's planar solver, and the model has a linear bias as spins."""
    return comes_from(child, "dwave.samplers.planar") and any(bqm.spin.linear.values())


def refuses_labels(child: Any, bqm: dimod.BinaryQuadraticModel) -> bool:
    """Whether the child is an OpenJij sampler that cannot take the model's labels.

    OpenJij needs labels of one kind: all integers, all strings, or all tuples of the same number of
    integers.
    """
    if not comes_from(child, "openjij"):
        return False
    kinds = set(map(_kind_of, bqm.variables))
    return None in kinds or len(kinds) > 1


def _kind_of(label: Hashable) -> Hashable:
    if isinstance(label, tuple) and all(isinstance(part, int) for part in label):
        return len(label) if 2 <= len(label) <= 4 else None
    return type(label) if type(label) in (int, str) else None
