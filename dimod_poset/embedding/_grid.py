"""A lattice seen as a grid of crossing tracks, with its defects."""

from dataclasses import dataclass

import numpy as np

from dimod_poset.embedding._graph import Indices, Mask
from dimod_poset.embedding._lattice import Lattice


@dataclass(frozen=True)
class Tracks:
    """The parallel tracks of one axis, indexed by track and then by crossing.

    Attributes:
        qubit: The qubit at each crossing, or -1 where it is broken.
        cut: Whether the track is interrupted between a crossing and the next.
    """

    qubit: Indices
    cut: Mask

    @classmethod
    def of(cls, lattice: Lattice, axis: int) -> "Tracks":
        """The vertical (0) or horizontal (1) tracks, without the lattice's ragged border."""
        segments, own, other = (
            lattice.segments,
            lattice.shape.core(axis),
            lattice.shape.core(1 - axis),
        )
        (qubits,) = np.nonzero(segments.axis == axis)
        margin = 2 * segments.length
        qubit = np.full((own.stop + margin, other.stop + margin), -1, np.intp)
        for step in range(segments.length):
            qubit[segments.track[qubits], segments.start[qubits] + step] = qubits
        qubit = qubit[own.start : own.stop, other.start : other.stop]
        here, there = qubit[:, :-1], qubit[:, 1:]
        return cls(qubit, (here < 0) | ((here != there) & ~lattice.target.joins(here, there)))

    def flipped(self, across: int, along: int) -> "Tracks":
        """A mirror image, by a step of 1 or -1 in each direction."""
        return Tracks(self.qubit[::across, ::along], self.cut[::across, ::along])

    def line(self, track: int, crossings: Indices) -> list[int]:
        """The qubits of the shortest line on `track` that covers `crossings`."""
        qubits = self.qubit[track, crossings.min() : crossings.max() + 1]
        return list(dict.fromkeys(qubits.tolist()))


@dataclass(frozen=True)
class Grid:
    """Columns, rows, and whether column `x` is coupled to row `y` at `coupled[x, y]`."""

    columns: Tracks
    rows: Tracks
    coupled: Mask

    @classmethod
    def of(cls, lattice: Lattice) -> "Grid":
        """The grid of a lattice."""
        columns, rows = Tracks.of(lattice, 0), Tracks.of(lattice, 1)
        return cls(columns, rows, lattice.target.joins(columns.qubit, rows.qubit.T))

    def orientations(self) -> list["Grid"]:
        """The eight rotations and reflections, each of which meets the defects differently."""
        return [
            Grid(grid.columns.flipped(x, y), grid.rows.flipped(y, x), grid.coupled[::x, ::y])
            for grid in (self, Grid(self.rows, self.columns, self.coupled.T))
            for x in (1, -1)
            for y in (1, -1)
        ]
