"""Multipliers for the bound, from the linear relaxation. Poor ones decide less but are safe."""

import numpy as np

from dimod_poset.models._arrays import Constraint, Reals

# Larger programs can take longer than all the rules, and leave too wide a gap to decide anything.
_MOST_CONSTRAINTS = 500


def solve_for_multipliers(costs: Reals, constraints: list[Constraint], seconds: float) -> Reals:
    """Minimise `costs . x` over the unit cube with every penalty zero. Zeros if that fails."""
    nothing = np.zeros(len(constraints))
    cost_scale = np.abs(costs).max(initial=0)
    if len(constraints) > _MOST_CONSTRAINTS or seconds <= 0 or not 0 < cost_scale < np.inf:
        return nothing

    # SciPy takes longer to import than most models take to reduce.
    from scipy.optimize import linprog
    from scipy.sparse import csr_array

    members = np.concatenate([constraint.variables for constraint in constraints])
    variables, columns = np.unique(members, return_inverse=True)
    lengths = [len(constraint.variables) for constraint in constraints]
    # The geometric mean keeps both ends of a slack's range clear of the solver's cut-offs.
    scales = np.sqrt([np.abs(constraint.weights).max(initial=1) for constraint in constraints])
    weights = np.concatenate([constraint.weights for constraint in constraints])
    matrix = csr_array((weights / scales.repeat(lengths), columns, np.cumsum([0, *lengths])))
    solution = linprog(
        costs[variables] / cost_scale,
        A_eq=matrix,
        b_eq=[-constraint.constant for constraint in constraints] / scales,
        bounds=(0, 1),
        options={"time_limit": seconds},
    )
    if not solution.success:
        return nothing
    return np.asarray(-solution.eqlin.marginals * cost_scale / scales, np.float64)
