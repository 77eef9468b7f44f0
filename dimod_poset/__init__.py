"""Sparser binary quadratic models with the same optimum, for any Ocean sampler."""

from dimod_poset import _checkout  # noqa: F401 (it must run before the kernel is imported)
from dimod_poset.composite._composite import LinearizeComposite
from dimod_poset.controls._compare import compare_with_controls
from dimod_poset.decompose._composite import DecomposeComposite
from dimod_poset.presolve._linearize import linearize
from dimod_poset.presolve._linearize_cqm import linearize_cqm
from dimod_poset.presolve._options import DEFAULT_RULES
from dimod_poset.presolve._result import Linearization
from dimod_poset.structure._find_order import add_order_constraints, find_order
from dimod_poset.structure._inequalities import Inequality, find_constraints
from dimod_poset.structure._order import Order

__version__ = "0.4.0"

__all__ = [
    "DEFAULT_RULES",
    "DecomposeComposite",
    "Inequality",
    "Linearization",
    "LinearizeComposite",
    "Order",
    "add_order_constraints",
    "compare_with_controls",
    "find_constraints",
    "find_order",
    "linearize",
    "linearize_cqm",
]
