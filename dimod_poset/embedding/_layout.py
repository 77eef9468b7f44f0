"""Lay a band across the grid as crosses of two straight lines.

As in a native clique, a variable gets one row and one column, and an edge is the crossing of the
earlier variable's row with the later one's column. Unlike there, a line stops at its last neighbor,
so the rest of its track is free for other variables.

Rows are dealt out in turn, down the grid and back up again, and each variable takes the leftmost
column that is free. The band thus folds into strips, each packed against the one before. Nothing
is routed: a line that would meet a defect is given another track.
"""

import time

import numpy as np

from dimod_poset.embedding._band import Band
from dimod_poset.embedding._graph import Chains, Indices
from dimod_poset.embedding._grid import Grid

# Bounds the work spent on starting over around defects.
_STEPS_PER_VARIABLE = 40


def lay_out(band: Band, grid: Grid, *, fold: bool, deadline: float) -> Chains:
    """Return chains for as many variables as fit, from the start of the band.

    Args:
        band: The variables to place.
        grid: The tracks to place them on.
        fold: Whether to reuse columns. If not, the band runs down the diagonal, where lines are
            shortest but there is room for no more variables than tracks.
        deadline: The `time.monotonic` at which to stop.
    """
    layout = _Layout(band, grid, fold)
    for _ in range(_STEPS_PER_VARIABLE * len(band)):
        if layout.count == len(band) or time.monotonic() > deadline or not layout.step():
            break
    return layout.chains()


class _Layout:
    """A layout of the first `count` variables, which are named by their position in the band."""

    def __init__(self, band: Band, grid: Grid, fold: bool) -> None:
        self.band, self.grid, self.fold = band, grid, fold
        self.count = 0
        n, self.height = len(band), grid.coupled.shape[1]
        # Each variable's column and row, its row's number among all strips, and the leftmost
        # column to which that row is free.
        self.x, self.y, self.turn, self.start = np.zeros((4, n), np.intp)
        # The first unused column of each row, as it stood when each variable came to be placed.
        self.skyline = np.zeros((n + 1, self.height), np.intp)
        # The variable that holds each crossing of each column, or n.
        self.owner = np.full(grid.coupled.shape, n)
        # The turns whose row met a defect, which are skipped after backtracking.
        self.spoiled_turns: set[int] = set()
        # A row is unbroken between two crossings that have the same piece number.
        self.piece = np.pad(grid.rows.cut.cumsum(axis=1), ((0, 0), (1, 0)))
        # A broken qubit in a row counts against the row, not against the columns that cross it.
        self.crossable = grid.coupled | (grid.rows.qubit < 0).T

    def step(self) -> bool:
        """Place the next variable, or go back to avoid a defect. False if there is no room."""
        v = self.count
        if not (self._choose_row(v) and self._choose_column(v)):
            return False
        met = self.band.earlier[v]
        x, rows = self.x[v], self.y[met]
        broken = self.grid.rows.qubit[rows, x] < 0
        spoiled = met[broken | (self.piece[rows, x] != self.piece[rows, self.x[met]])]
        if len(spoiled):
            self.spoiled_turns.update(self.turn[spoiled].tolist())
            self.count = int(spoiled[0])
            self.owner[self.owner >= self.count] = len(self.band)
        else:
            self._claim(v, rows)
            self.count += 1
        return True

    def _choose_row(self, v: int) -> bool:
        held = set(self.y[:v][self.band.last[:v] >= v].tolist())
        first = int(self.turn[v - 1]) + 1 if v else 0
        for turn in range(first, first + 2 * self.height):
            strip, y = divmod(turn, self.height)
            if strip % 2:
                y = self.height - 1 - y
            if y not in held and turn not in self.spoiled_turns:
                self.y[v], self.turn[v], self.start[v] = y, turn, self.skyline[v, y]
                return True
        return False

    def _choose_column(self, v: int) -> bool:
        met = self.band.earlier[v]
        rows = self.y[met]
        top, bottom = rows.min(), rows.max()
        left = self.start[met].max()
        if v and not self.fold:
            left = max(left, self.x[min(met[0], v - 1)])
        (free,) = np.nonzero(
            (self.owner[left:, top : bottom + 1] > v).all(axis=1)
            & ~self.grid.columns.cut[left:, top:bottom].any(axis=1)
            & self.crossable[left:, rows].all(axis=1)
        )
        if len(free):
            self.x[v] = left + free[0]
        return bool(len(free))

    def _claim(self, v: int, rows: Indices) -> None:
        """Mark whole qubits as used, though the lines may need only a part of them."""
        x = self.x[v]
        column, top, bottom = self.grid.columns.qubit[x], rows.min(), rows.max()
        self.owner[x, top:bottom] = v
        self.owner[x, (column == column[top]) | (column == column[bottom])] = v
        ahead = self.grid.rows.qubit[rows, x:]
        ends = x + (ahead == ahead[:, :1]).sum(axis=1)
        self.skyline[v + 1] = self.skyline[v]
        self.skyline[v + 1, rows] = np.maximum(self.skyline[v, rows], ends)

    def chains(self) -> Chains:
        """The qubits of each placed variable."""
        chains = {}
        for v, variable in enumerate(self.band.variables[: self.count].tolist()):
            later = v + np.append(np.flatnonzero(self.band.adjacency[v, v : self.count]), 0)
            column = self.grid.columns.line(self.x[v], self.y[self.band.earlier[v]])
            chains[variable] = column + self.grid.rows.line(self.y[v], self.x[later])
        return chains
