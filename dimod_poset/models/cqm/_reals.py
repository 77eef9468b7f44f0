"""A constrained model as one of bounded integers.

A real with equal bounds is a constant, and one that an equality defines is substituted out. Each of
the others becomes `origin + step * k` for an integer `k`, in one of two ways.

*A lattice* loses no optimum. Suppose that each constraint has one real, or the difference of two.
With all other variables held, the reals then form a linear program whose matrix is totally
unimodular, so a vertex of it lies on any lattice that holds its bounds and right-hand sides. The
elastic variable of a soft constraint, a column with one entry, does not change that.

*A grid* divides the range evenly. It may miss the optimum, and so needs `exact=False`. A range that
comes from a big M is first cut down to the size of the values in a good state, and a real that is
idle there keeps its value.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Set
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from dimod.variables import Variables

from dimod_poset.models._rounding import NOISE, denoise
from dimod_poset.models.cqm._bounds import imply_bounds
from dimod_poset.models.cqm._given import GivenCQM
from dimod_poset.models.cqm._intervals import UNBOUNDED, Bounds, is_unbounded
from dimod_poset.models.cqm._read import Expression
from dimod_poset.models.cqm._real_map import IntegerModel, RealMap, Scale
from dimod_poset.models.cqm._scaling import least_integers
from dimod_poset.models.cqm._substitution import Substitution

# A makespan needs a fine grid to tell good states apart. Many reals anneal better on a coarse one.
_FINE_STEPS = 255
_COARSE_STEPS = 63
_MOST_FINE_REALS = 7
# With `exact=False`, a lattice of more steps than this gives way to the grid.
_MOST_LATTICE_STEPS = 4_095
# A grid reaches this many times as far from zero as the largest real of a good state.
_GRID_REACH = 2
# Substituting along a chain, such as the stocks of lot sizing, makes each row longer than the last.
# So a real is kept after this many equalities.
_LONGEST_CHAIN = 8


def to_integers(cqm: GivenCQM, exact: bool) -> IntegerModel:
    """Replace the reals by integers, and bound every variable.

    Raises a ValueError that names a variable if it stays unbounded or, with `exact`, if it is a
    real that needs a grid.
    """
    labels, given, reals = cqm.domains.variables, cqm.domains.bounds, cqm.domains.reals
    objective, rows = cqm.objective, cqm.constraints
    if not reals:
        bounds = imply_bounds(given, reals, objective, rows, not exact)
        _check_bounded(labels, bounds, reals)
        return IntegerModel(objective, rows, _whole(bounds), RealMap())
    constants = {v: float(given[v][0]) for v in reals if given[v][0] == given[v][1]}
    _check_linear(labels, reals - constants.keys(), [objective, *(row.lhs for row in rows)])

    def convert(
        keep_sparse: Set[int], longest: float = _LONGEST_CHAIN
    ) -> tuple[_Conversion, list[int]]:
        model = Substitution(objective, rows, reals, constants)
        model.eliminate(given, keep_sparse, longest)
        conversion = _Conversion(cqm, model, exact)
        return conversion, conversion.put_on_lattices()

    try:
        conversion, others = convert(set())
        needs_whole_chains = exact and bool(others)
    except ValueError:  # a real that is kept may have no bounds
        needs_whole_chains = True
    if needs_whole_chains:
        conversion, others = convert(set(), math.inf)
    if others and exact:
        raise ValueError(
            f"cannot convert variable {labels[others[0]]!r}: it is a real whose best values lie on "
            "no grid that is known; pass exact=False to sample it on a grid and let repair solve "
            "for it, or make it an integer in units of your choice"
        )
    if others and conversion.model.definitions:
        # An equality that is spread over other constraints would seldom be met on the grid.
        model = Substitution(objective, rows, reals, constants)
        groups = _groups(model.reals, map(model.reals_in, model.rows_with_reals()))
        missed = set(others)
        with suppress(ValueError):  # with its equality in place, a real may get no bounds
            conversion, others = convert({v for own in groups if missed & set(own) for v in own})
    conversion.put_on_grid(others)
    return conversion.finish()


class _Conversion:
    """Bounds the reals that no equality defines, and makes integers of them."""

    def __init__(self, cqm: GivenCQM, model: Substitution, exact: bool) -> None:
        labels, given, reals = cqm.domains.variables, cqm.domains.bounds, cqm.domains.reals
        self.model, self._exact, self._guidance = model, exact, cqm.guidance
        limits = {v: (float(given[v][0]), float(given[v][1])) for v in sorted(reals)}
        self._map = RealMap(limits, definitions=model.definitions)
        gone, defined = reals - model.reals, {own.variable for own in model.definitions}
        self._map.scales = {v: Scale(Fraction(given[v][0])) for v in gone - defined}
        bounds = [(0, 0) if v in gone else own for v, own in enumerate(given)]
        self._bounds = imply_bounds(bounds, model.reals, *model.model(), not exact)
        ranges = [self._range(v) for v in range(len(given))]
        # With a good state in hand, a real that has no bounds can still go on a grid.
        spared = cqm.guidance.values.keys()
        _check_bounded(labels, [(0, 0) if v in spared else r for v, r in enumerate(ranges)], reals)
        self._sizes = np.abs(np.array(ranges, np.float64)).max(axis=1)

        for v in sorted(model.reals):
            low, high = self._bounds[v]
            if high - low <= NOISE * self._sizes[v] and not is_unbounded((low, high)):
                self._rescale(v, Scale(Fraction(low)), 0, 0)
        for k in model.rows_with_reals():
            if self._always_holds(k):
                model.drop(k)

    def put_on_lattices(self) -> list[int]:
        """Put each connected group of reals on a lattice, and return the reals that have none."""
        rows_of = defaultdict(list)
        weights = {k: self.model.reals_in(k) for k in self.model.rows_with_reals()}
        for k, own in weights.items():
            rows_of[min(own)].append(k)
        others = []
        for group in _groups(self.model.reals, weights.values()):
            step = self._lattice(group, [k for v in group for k in rows_of[v]])
            most = UNBOUNDED if self._exact else _MOST_LATTICE_STEPS
            ranges = [self._range(v) for v in group]
            if step is None or any(is_unbounded(r) or r[1] - r[0] > most * step for r in ranges):
                others += group
                continue
            for v, (low, high) in zip(group, ranges, strict=True):
                # An end that is not on the lattice rounds to a point that does no harm.
                self._rescale(v, Scale(Fraction(0), step), round(low / step), round(high / step))
        return others

    def put_on_grid(self, reals: list[int]) -> None:
        """Put these reals on even grids.

        A grid includes both bounds, or else 0 and the bound further from it, since big-M
        constraints often force a real to one of those.
        """
        self._map.is_on_grid = bool(reals)
        for v in sorted(self._guidance.idle & set(reals)):
            self._rescale(v, Scale(Fraction(self._guidance.values[v])), 0, 0)
        reals = [v for v in reals if v in self.model.reals]
        scales = {}
        steps = _FINE_STEPS if len(reals) <= _MOST_FINE_REALS else _COARSE_STEPS
        self._cut_to_size(reals)
        for v in reals:
            low, high = map(Fraction, self._bounds[v])
            if low < 0 < high:
                further = max(-low, high)
                scales[v] = Scale(Fraction(0), further / int(steps * further / (high - low)))
            else:
                scales[v] = Scale(low, (high - low) / steps)
        for k in self.model.rows_with_reals():
            row, weights = self.model.rows[k], self.model.reals_in(k)
            strides = [abs(weight) * float(scales[v].step) for v, weight in weights.items()]
            if row.low < row.high or row.is_soft:
                self.model.rows[k] = replace(row, resolution=min(strides))
                continue
            # An equality is widened by the coarsest real's step, so that some grid point meets it.
            # The margin lies on the side that costs more, or the best states would be those that
            # only seem feasible.
            lean = np.sign(sum(weight * self.model.cost(v) for v, weight in weights.items()))
            margins = max(strides) * (1 - lean) / 2, max(strides) * (1 + lean) / 2
            self.model.rows[k] = replace(row, resolution=max(strides) / 2, margins=margins)
        for v, scale in scales.items():
            low, high = ((end - scale.origin) / scale.step for end in self._bounds[v])
            self._rescale(v, scale, math.ceil(low), math.floor(high))

    def finish(self) -> IntegerModel:
        """The integer model. Call this once every real is on a lattice or a grid."""
        sizes = np.maximum(self._sizes, np.abs(np.array(self._bounds, np.float64)).max(axis=1))
        return IntegerModel(*self.model.model(sizes), _whole(self._bounds), self._map)

    def _range(self, v: int) -> Bounds:
        """Its bounds, within the range that an optimum keeps to."""
        low, high = self._bounds[v]
        if v not in self.model.reals or v not in self._guidance.ranges:
            return low, high
        least, most = self._guidance.ranges[v]
        return min(max(low, least), high), max(min(high, most), low)

    def _cut_to_size(self, reals: list[int]) -> None:
        if not (self._guidance.values and reals):
            return
        reach = Fraction(_GRID_REACH * max(abs(self._guidance.values[v]) for v in reals))
        for v in reals:
            low, high = map(Fraction, self._range(v))
            if low == high:  # a grid needs a step
                low, high = map(Fraction, self._bounds[v])
            if reach or is_unbounded((low, high)):
                origin, radius = min(max(Fraction(0), low), high), reach or Fraction(1)
                low, high = max(low, origin - radius), min(high, origin + radius)
            self._bounds[v] = low, high

    def _rescale(self, v: int, scale: Scale, low: int, high: int) -> None:
        self.model.substitute(v, {(): scale.origin, (v,): scale.step})
        self._map.scales[v], self._bounds[v] = scale, (low, high)

    def _always_holds(self, k: int) -> bool:
        least = most = size = 0.0
        for term, bias in self.model.lhs[k].items():
            corners = [bias]
            for v in term:
                corners = [corner * float(end) for corner in corners for end in self._bounds[v]]
            least, most = least + min(corners), most + max(corners)
            size += max(map(abs, corners))
        row = self.model.rows[k]
        noise = 0 if row.is_soft else min(NOISE * size, row.tolerance / 2)
        return row.low - noise <= least and most <= row.high + noise

    def _lattice(self, group: list[int], rows: list[int]) -> Fraction | None:
        """The longest step that holds the group's data, if its constraints are differences."""
        ends = (float(end) for v in group for end in self._bounds[v])
        data = [end for end in ends if abs(end) < UNBOUNDED]
        for k in rows:
            row, lhs = self.model.rows[k], self.model.lhs[k]
            first, *others = self.model.reals_in(k).values()
            if others and (len(others) > 1 or abs(first + others[0]) > NOISE * abs(first)):
                return None
            constant = lhs.get((), 0.0)
            data.append(denoise(row.rhs - constant, abs(row.rhs) + abs(constant)) / first)
            data += [
                b / first for term, b in lhs.items() if term and term[0] not in self.model.reals
            ]
        scaled = least_integers(np.array([value for value in data if value]))
        return scaled and scaled.step


def _groups(reals: Set[int], rows: Iterable[Iterable[int]]) -> list[list[int]]:
    """The connected components of the reals, joined by the constraints that they share."""
    group_of = {v: [v] for v in sorted(reals)}
    for first, *others in rows:
        for v in others:
            small, large = sorted((group_of[first], group_of[v]), key=len)
            if small is not large:
                large += small
                group_of.update(dict.fromkeys(small, large))
    return [sorted(group) for v, group in group_of.items() if group[0] == v]


def _whole(bounds: list[Bounds]) -> list[tuple[int, int]]:
    return [(int(low), int(high)) for low, high in bounds]


def _check_bounded(labels: Variables, bounds: list[Bounds], reals: Set[int]) -> None:
    if missing := [v for v, own in enumerate(bounds) if is_unbounded(own)]:
        widest = max(missing, key=lambda v: max(-bounds[v][0], bounds[v][1]))
        side = "upper_bound" if bounds[widest][1] >= UNBOUNDED else "lower_bound"
        raise ValueError(
            f"cannot convert variable {labels[widest]!r}: it is "
            f"{'a real' if widest in reals else 'an integer'} without bounds, and none follow from "
            f"the hard constraints and the objective; give it its own {side}"
        )


def _check_linear(labels: Variables, reals: Set[int], expressions: list[Expression]) -> None:
    """Refuse a real in a product, which dimod allows only under `REAL_INTERACTIONS`."""
    for own in expressions:
        ends = np.stack([own.terms.rows, own.terms.columns])[:, own.terms.biases != 0]
        for v in sorted(reals & set(own.variables[np.unique(ends)].tolist()))[:1]:
            raise ValueError(
                f"cannot convert variable {labels[v]!r}: it is a real in a product; make it an "
                "integer in units of your choice"
            )
