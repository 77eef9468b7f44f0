"""Sparser binary quadratic models with the same optimum, for any Ocean sampler."""

from dimod_poset._composite import LinearizeComposite
from dimod_poset._find_order import add_order_constraints, find_order
from dimod_poset._inequalities import Inequality, find_constraints
from dimod_poset._linearize import linearize, linearize_cqm
from dimod_poset._options import DEFAULT_RULES
from dimod_poset._order import Order
from dimod_poset._result import Linearization

__all__ = [
    "DEFAULT_RULES",
    "Inequality",
    "Linearization",
    "LinearizeComposite",
    "Order",
    "add_order_constraints",
    "find_constraints",
    "find_order",
    "linearize",
    "linearize_cqm",
]
