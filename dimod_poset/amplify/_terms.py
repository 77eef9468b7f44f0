"""A model's biases, brought into the range that the SDK keeps."""

import math
from dataclasses import dataclass, replace
from typing import Self

import dimod
import numpy as np
from numpy.typing import NDArray

# Magnitudes of biases, as powers of two.
_FLOOR = -30  # The SDK silently drops coefficients of 1e-10, about 2**-33, or less.
_LARGE = 60  # Solvers that work in 64-bit integers, or take 1e20 for infinity, fail above this.
_CEILING = 1020  # Doubles end at 2**1024, and a change of vartype can multiply a bias by 4.


@dataclass(frozen=True)
class ScaledTerms:
    """A model on positions, without its offset, and multiplied by ``2 ** exponent``."""

    vartype: dimod.Vartype
    linear: NDArray[np.float64]
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    quadratic: NDArray[np.float64]
    exponent: int = 0

    @classmethod
    def from_bqm(cls, bqm: dimod.BinaryQuadraticModel) -> Self:
        """Read the non-zero biases in double precision, refusing any that is not finite."""
        linear, (rows, columns, quadratic), offset = bqm.to_numpy_vectors(sort_labels=False)
        try:
            linear, quadratic, offset = (np.asarray(b, float) for b in (linear, quadratic, offset))
        except OverflowError:
            raise ValueError("the model has a bias too large for a float") from None
        for name, biases in ("linear bias", linear), ("coupling", quadratic), ("offset", offset):
            if not np.isfinite(biases).all():
                raise ValueError(f"the model has a NaN or infinite {name}")
        used = quadratic != 0
        rows, columns = (np.asarray(index[used], np.intp) for index in (rows, columns))
        return cls(bqm.vartype, linear, rows, columns, quadratic[used])

    def rescaled(self) -> Self:
        """Bring the biases into the SDK's range by a power of two, which rounds nothing."""
        sizes = np.abs(np.concatenate([self.linear[self.linear != 0], self.quadratic]))
        if not sizes.size:
            return self
        low, high = (math.frexp(size)[1] - 1 for size in (sizes.min(), sizes.max()))
        shift = 0
        if low < _FLOOR:
            shift = max(_FLOOR - low, -high)  # Clear the floor, and lift the largest to 1 at least.
        elif high > _LARGE:
            shift = min(0, -low)  # Come down only until the smallest is 1.
        # The sum of all the terms must not overflow either.
        shift = min(shift, _CEILING - sizes.size.bit_length() - high)
        if low + shift < _FLOOR:
            raise ValueError(
                f"the biases span {(high - low) * math.log10(2):.0f} orders of magnitude, so the "
                "Amplify SDK would drop the smallest or overflow on the largest; "
                "set the negligible ones to zero"
            )
        return replace(
            self,
            linear=np.ldexp(self.linear, shift),
            quadratic=np.ldexp(self.quadratic, shift),
            exponent=self.exponent + shift,
        )

    def in_other_vartype(self) -> Self:
        """Substitute ``s = 2 x - 1``, or its inverse."""
        n = len(self.linear)
        sums = sum(np.bincount(index, self.quadratic, n) for index in (self.rows, self.columns))
        if self.vartype is dimod.SPIN:
            vartype, linear, quadratic = dimod.BINARY, 2 * (self.linear - sums), 4 * self.quadratic
        else:
            vartype, linear, quadratic = dimod.SPIN, self.linear / 2 + sums / 4, self.quadratic / 4
        return replace(self, vartype=vartype, linear=linear, quadratic=quadratic)
