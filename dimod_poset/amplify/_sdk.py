"""The calls into the Amplify SDK, which is imported only when it is needed."""

import time
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

from dimod_poset.amplify._terms import ScaledTerms

_SDK_TIMINGS = ("execution_time", "response_time", "total_time")

# A matrix takes 8 n**2 bytes however few its terms, but is filled much faster than a polynomial.
_MAX_CELLS_PER_COUPLING = 32


def import_sdk() -> Any:
    """Return the SDK, or say how to install it."""
    try:
        import amplify
    except ModuleNotFoundError as error:
        if error.name != "amplify":
            raise
        raise ModuleNotFoundError(
            "AmplifySampler needs the Fixstars Amplify SDK, which has its own licence terms. "
            "Install it with `pip install amplify`, or with `pip install '.[amplify]'` in a "
            "checkout of dimod-poset.",
            name="amplify",
        ) from None
    return amplify


def solve_reads(
    bqm: dimod.BinaryQuadraticModel, client: Any, num_reads: int
) -> tuple[NDArray[np.int8], dict[str, Any]]:
    """Return the best solution of each solve, a row each, and the sample set's ``info``."""
    sdk = import_sdk()
    start = time.perf_counter()
    terms = ScaledTerms.from_bqm(bqm).rescaled()
    timing = dict.fromkeys(("build_time", *_SDK_TIMINGS), 0.0)

    if terms.linear.any() or terms.quadratic.size:
        if _needs_other_vartype(client, terms.vartype):
            # The SDK would convert too, but slowly, and drop the small biases that result.
            terms = terms.in_other_vartype().rescaled()
        variables, objective = _polynomial(terms)
        timing["build_time"] = time.perf_counter() - start

        result = sdk.solve(objective, client, num_solves=num_reads)
        timing.update({name: getattr(result, name).total_seconds() for name in _SDK_TIMINGS})
        reads = [_best(bqm, variables, solve) for solve in result.split if len(solve)]
        samples = np.array(reads, np.int8).reshape(len(reads), bqm.num_variables)
    else:
        # Every state of a constant model is optimal, so there is nothing to ask.
        samples = np.full((num_reads, bqm.num_variables), min(bqm.vartype.value), np.int8)
    return samples, {"timing": timing, "scale_exponent": terms.exponent}


def _best(bqm: dimod.BinaryQuadraticModel, variables: Any, solve: Any) -> NDArray[np.int8]:
    """Pick one read from a solve, whose solutions are a history and not independent reads."""
    # One threshold reads both vartypes, and the 0.999999 of a continuous solver.
    ones = np.array([variables.evaluate(solution.values) > 0.5 for solution in solve])
    states = np.where(ones, 1, min(bqm.vartype.value)).astype(np.int8)
    # In the other vartype a huge bias can hide small ones from the SDK's own ranking.
    best: NDArray[np.int8] = states[np.argmin(bqm.energies((states, bqm.variables)))]
    return best


def _variable_type(vartype: dimod.Vartype) -> Any:
    types = import_sdk().VariableType
    return types.Ising if vartype is dimod.SPIN else types.Binary


def _needs_other_vartype(client: Any, vartype: dimod.Vartype) -> bool:
    degree = import_sdk().Degree
    degrees = client.acceptable_degrees.objective
    accepted = [
        candidate
        for candidate in (dimod.BINARY, dimod.SPIN)
        if degrees[_variable_type(candidate)] not in (degree.Zero, degree.Linear)
    ]
    return bool(accepted) and vartype not in accepted


def _polynomial(terms: ScaledTerms) -> tuple[Any, Any]:
    """Return the SDK's array of variables and the objective over it."""
    sdk = import_sdk()
    generator, kind, n = sdk.VariableGenerator(), _variable_type(terms.vartype), len(terms.linear)

    if n * n <= _MAX_CELLS_PER_COUPLING * terms.quadratic.size:
        matrix = generator.matrix(kind, n)
        matrix.linear[:] = terms.linear
        matrix.quadratic[terms.rows, terms.columns] = terms.quadratic
        # As a polynomial, so that no client is handed the zeros.
        return matrix.variable_array, matrix.to_poly()

    x = generator.array(kind, n)
    objective = sdk.einsum("i,i->", terms.linear, x)
    if terms.quadratic.size:
        left, right = x.take(terms.rows.tolist()), x.take(terms.columns.tolist())
        objective += sdk.einsum("i,i,i->", terms.quadratic, left, right)
    return x, objective
