"""The rule "roof_duality".

Condition: dwave-preprocessing's roof duality, in its strict form, fixes the variable.

Proof: strict persistencies hold in every optimum (Hammer, Hansen and Simeone, 1984). The library
rounds the biases to integers first, so they hold for a model whose energies are within some
`error` of ours. If ours lie on a grid coarser than twice that, its optima are among ours. If not,
the error is reported. The rule declines where it could swamp the smaller biases, and where an exact
result is promised.
"""

import dimod
import numpy as np

from dimod_poset.models._arrays import FREE, Indices, Reals, Terms, Values
from dimod_poset.models._rounding import grid_unit

# Connected parts go to the library together only if their largest biases are this many bits apart
# at most, since it rounds to the scale of the largest.
_BITS_PER_GROUP = 8
_WIDEST_RANGE = 2.0**40


def find_persistencies(terms: Terms) -> tuple[Values, float]:
    """Each variable's value or FREE, and how far rounding may have moved any energy."""
    values = np.full(len(terms.linear), FREE, np.int8)
    total_error = 0.0
    largest = _largest_bias_in_part(terms)
    groups = np.frexp(largest)[1] // _BITS_PER_GROUP
    for group in np.unique(groups[largest > 0]):
        inside = (groups == group) & (largest > 0)
        positions = (np.cumsum(inside) - 1).astype(np.int32)
        kept = inside[terms.rows]
        couplings = positions[terms.rows[kept]], positions[terms.columns[kept]], terms.biases[kept]
        fixed, error = _fix_group(terms.linear[inside], *couplings, terms.spin)
        values[np.flatnonzero(inside)[list(fixed)]] = [value > 0 for value in fixed.values()]
        total_error += error if fixed else 0
    return values, total_error


def _largest_bias_in_part(terms: Terms) -> Reals:
    # These imports, like the one below, take longer than most models take to reduce.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    count = len(terms.linear)
    graph = coo_array((np.ones(len(terms.rows), bool), (terms.rows, terms.columns)), (count, count))
    num_parts, parts = connected_components(graph, directed=False)
    largest = np.zeros(num_parts)
    np.maximum.at(largest, parts, np.abs(terms.linear))
    np.maximum.at(largest, parts[terms.rows], np.abs(terms.biases))
    return np.asarray(largest[parts])


def _fix_group(
    linear: Reals, rows: Indices, columns: Indices, biases: Reals, spin: bool
) -> tuple[dict[int, int], float]:
    from dwave.preprocessing import roof_duality

    sizes = np.abs(np.concatenate([linear, biases]))
    sizes = sizes[sizes > 0]
    # In binary form a spin model's biases add up to at most eight times as much.
    total = float(sizes.sum()) * (8 if spin else 1)
    error = total * (2.0**-51 + len(sizes) * 2.0**-59)
    unit = grid_unit(sizes)
    if 2 * error < unit:
        error = 0
    elif _must_be_exact(float(sizes.sum()), unit) or sizes.max() / _WIDEST_RANGE > sizes.min():
        return {}, 0
    # The library's own scaling overflows on very small or very large biases.
    shift = -np.frexp(sizes.max())[1]
    couplings = rows, columns, np.ldexp(biases, shift)
    vartype = dimod.SPIN if spin else dimod.BINARY
    bqm = dimod.BQM.from_numpy_vectors(np.ldexp(linear, shift), couplings, 0, vartype)
    return roof_duality(bqm, strict=True)[1], error


def _must_be_exact(total: float, unit: float) -> bool:
    """Whether the biases may stem from a model that the kernel reduces without any rounding."""
    # Integers that add up to less than 2**53 may since have been folded, or halved some times.
    return total / 2.0**50 < unit or (unit >= 2.0**-16 and total < 2.0**56)
