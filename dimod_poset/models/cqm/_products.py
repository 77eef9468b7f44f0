"""Product bits, which make a quadratic constraint a linear row.

`z = x y` is the row `0 <= x + y - 2 z <= 1`. Its slack-free penalty is Rosenberg's,
`x y - 2 x z - 2 y z + 3 z`, which is 0 if `z` is the product and at least 1 if not.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from dimod_poset.models._arrays import Indices, Limits
from dimod_poset.models.cqm._read import Constraint
from dimod_poset.models.cqm._rows import BitRow

MOST_PRODUCTS = 100_000
# A row's penalty couples all its bits, so the cost is quadratic in its product bits. The sum over
# the rows of their squared counts may reach the square of this, which is 12.5 million couplings.
MOST_PRODUCTS_IN_A_ROW = 5_000

_DEFINITION = np.array([1.0, 1.0, -2.0])


def too_many_products(row: Constraint, count: int) -> ValueError:
    """The error for a constraint that passes either limit."""
    return row.refusal(
        f"with its {count:,} products of bits the model passes the limit on product bits "
        f"({MOST_PRODUCTS:,} in all; {MOST_PRODUCTS_IN_A_ROW:,} in one constraint, and fewer if "
        "several are that large); tighten the integers' bounds, write it as linear constraints, "
        "or move it into the objective"
    )


class ProductBits:
    """One bit for each pair of factors, shared between rows and numbered after the caller's."""

    def __init__(self, first_position: int) -> None:
        self._first = first_position
        self._positions: dict[tuple[int, int], int] = {}
        self._soft_gains: dict[int, float] = {}
        self._squared_counts = 0

    def bind(self, own: BitRow, factors: Indices) -> BitRow:
        """Put product bits in the row, in which `first_position + k` stands for `factors[k]`."""
        is_product = own.bits >= self._first
        pairs = factors[own.bits[is_product] - self._first]
        self._squared_counts += len(pairs) ** 2
        if self._squared_counts > MOST_PRODUCTS_IN_A_ROW**2:
            raise too_many_products(own.row, len(pairs))
        known = self._positions
        positions = [known.setdefault((x, y), self._first + len(known)) for x, y in pairs.tolist()]
        if len(known) > MOST_PRODUCTS:
            raise too_many_products(own.row, len(pairs))
        for z in positions if own.row.is_soft else ():
            self._soft_gains[z] = self._soft_gains.get(z, 0.0) + own.steepness
        bits = np.append(own.bits[~is_product], positions).astype(np.int32)
        ascending = np.argsort(bits)
        return replace(own, bits=bits[ascending], weights=own.weights[ascending])

    def labels(self, names: Sequence[Hashable]) -> list[Hashable]:
        """Their labels, given those of the factors."""
        return [("product", names[x], names[y]) for x, y in self._positions]

    def definitions(self, multiplier: float) -> Iterator[Limits]:
        """The rows that tie each product bit to its factors.

        At any multiplier, a wrong product costs more than soft constraints can gain by it.
        """
        for (x, y), z in self._positions.items():
            strength = max(multiplier, 2 * self._soft_gains.get(z, 0.0))
            yield Limits(np.array([x, y, z], np.int32), _DEFINITION, 0, 1, strength, True, True)

    def factors(self) -> Indices:
        """A row for each product bit: its position, and those of its two factors."""
        rows = [(z, x, y) for (x, y), z in self._positions.items()]
        return np.array(rows, np.int32).reshape(-1, 3)
