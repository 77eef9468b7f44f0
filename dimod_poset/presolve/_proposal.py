"""States that HiGHS proposes for a constrained model as it was given, with `exact=False`.

A proposal counts only after its integers are rounded, its reals solved for anew, and every
constraint checked. HiGHS's claim that a state is optimal is never reported as a fact: it only
spares the sampler a model on which nothing is left to gain.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from dimod_poset.models._arrays import Reals
from dimod_poset.models.cqm._given import GivenCQM
from dimod_poset.models.cqm._program import Extent, ProgramBuilder
from dimod_poset.models.cqm._recourse import Recourse
from dimod_poset.solvers._mip import Budget, solve_mip
from dimod_poset.solvers._shifted_programs import solve_shifted

# The limits at an effort of 1. A model's size is its variables, constraints and terms together.
_LARGEST_MODEL = 100_000
# The search for a first feasible state has this many nodes, divided by the size.
_NODES_TIMES_SIZE = 10_000_000
_MOST_NODES = 40_000
# Improving on it has this much of a `Budget`'s work, and less if the kernel has searched already.
_WORK, _FURTHER_WORK = 8e6, 2e6
# The work to see whether a larger M changes an optimum.
_CONFIRMING_WORK = 5e5

# With more products of a bit and a variable, the relaxation is too weak to optimise over.
_MOST_PRODUCTS = 300
# An integer with more values than this is worth narrowing before it is written in bits.
_WIDE = 256
# On a binary model, the gap between the kernel's bounds from which HiGHS is worth its time.
_WIDE_GAP = 0.05
# Big Ms are cut to each of these in turn, for as long as that restricts the model.
_LARGEST_MS = 1e4, 1e6, 1e8, math.inf
# A checked state bears HiGHS's optimum out if it is within this share of its terms' magnitudes.
_AGREEMENT = 1e-7


def solve_for_reals(recourse: Recourse, values: Reals) -> Reals:
    """The rows with the best reals for their other values, where HiGHS finds any."""
    optima = solve_shifted(recourse.program, recourse.held_activities(values))
    return recourse.with_reals(values, optima)


class Proposer:
    """The best checked state of a model, and the searches for a better one."""

    def __init__(self, given: GivenCQM, effort: float, may_settle: bool) -> None:
        self.state: Reals | None = None
        self.is_settled = False  # whether HiGHS holds the state to be optimal
        self.is_late = False  # whether `max_seconds` has cut a search short
        self._given, self._effort, self._may_settle = given, effort, may_settle
        self._energy = math.inf
        self._has_searched = False
        self._ranges: Reals | None = None  # those that the state's energy implies, once known

    def goes_first(self) -> bool:
        """Whether the conversion needs a good state, to tell how large the values are.

        HiGHS also goes first on a convex constraint, since the rules do badly on its product bits.
        """
        domains = self._given.domains
        is_real = domains.are_reals & (domains.spans() > 0)
        is_wide = is_real | (domains.spans() >= _WIDE)
        for row in self._given.constraints if domains.reals else ():
            # The only real of an equality is substituted out.
            reals = row.lhs.variables[is_real[row.lhs.variables]]
            if len(reals) == 1 and row.low == row.high and not row.is_soft:
                is_wide[reals] = False
        return bool(is_wide.any() or (domains.integers and self._extent.has_tangents))

    def may_improve(self, lower: float | None) -> bool:
        """Whether HiGHS is likely to beat the kernel, which has reached this lower bound."""
        if self.state is None:
            return True
        if not (self._may_settle and self._can_search() and self._is_faithful):
            return False
        if self._given.domains.integers:
            return True
        # The kernel's tree has no cuts, which is felt on rows of uneven weights.
        sizes = (np.abs(row.lhs.terms.linear) for row in self._given.constraints)
        has_gap = lower is None or self._energy - lower > _WIDE_GAP * abs(self._energy)
        return has_gap and any(len(own) and own.min() < own.max() for own in sizes)

    def offer(self, values: Reals) -> bool:
        """Solve for a state's reals, keep it if it is better, and say whether it is feasible."""
        state, energy = self._checked(values)
        if energy < (before := self._energy):
            self.state, self._energy, self._ranges = state, energy, None
            self.is_settled &= self._is_at(before)
        return energy < math.inf

    def offer_best(self, rows: Reals) -> None:
        """Offer the best of some states."""
        if len(rows):
            self.offer(min(rows, key=self._given.energy))

    def search(self, seconds_left: Callable[[], float]) -> None:
        """Look for a feasible state, and then for better ones.

        Once a run has closed its gap, those with a larger M only try briefly to beat it.
        """
        if not self._can_search():
            return
        self._has_searched = True
        if self.state is None and self._extent.products:
            # Among McCormick's inequalities, HiGHS may miss even this state.
            self.offer(np.zeros(len(self._given.domains.bounds)))
        budget = self._budget(_WORK if self.goes_first() else _FURTHER_WORK)
        is_closed = False
        for largest_m in _LARGEST_MS:
            own = self._budget(_CONFIRMING_WORK, has_sub_mips=False) if is_closed else budget
            before = self._energy
            builder = ProgramBuilder(self._given, self._best_ranges(), largest_m)
            optimum, is_refused = self._minimise(builder, own, seconds_left())
            if is_refused and builder.has_tangents:
                builder = ProgramBuilder(self._given, self._best_ranges(), largest_m, is_inner=True)
                own.work = max(own.work, self._effort * _FURTHER_WORK)
                optimum, _ = self._minimise(builder, own, seconds_left())
            is_closed = self._is_at(optimum) or (is_closed and self._is_at(before))
            self.is_settled = is_closed and self._may_settle and self._is_faithful
            if self.is_late or budget.nodes <= 0 or (budget.work < 0 and not is_closed):
                return
            if builder.is_restricted and self._energy < before:  # its ranges may be narrower
                builder = ProgramBuilder(self._given, self._best_ranges(), largest_m)
            if not builder.is_restricted:
                return

    def nearest(self, target: Reals) -> Reals | None:
        """A feasible state near `target`: at worst the best one known, and None without one."""
        if self.state is None or self._extent.size > _LARGEST_MODEL * self._effort:
            return self.state
        ranges = self._given.domains.ranges
        builder = ProgramBuilder(self._given, ranges, _LARGEST_MS[1], is_inner=True)
        builder.add_distance(target)
        found = solve_mip(builder.build(), self.state, self._budget(_FURTHER_WORK), math.inf)
        state, energy = self._checked(self.state if found.values is None else found.values)
        return state if energy < math.inf else self.state

    def narrowed(self, state: Reals) -> GivenCQM:
        """The model within ranges that hold an optimum and `state`, which is the best one."""
        return self._given.within(self._best_ranges(), state, self._idle_reals(state))

    def _minimise(
        self, builder: ProgramBuilder, budget: Budget, seconds: float
    ) -> tuple[float, bool]:
        """One run of HiGHS: the optimum that it claims, and whether its state proved infeasible."""
        if seconds <= 0:
            self.is_late = True
            return -math.inf, False
        builder.add_energy(self._extent.products <= _MOST_PRODUCTS)
        values, optimum, self.is_late = solve_mip(builder.build(), self.state, budget, seconds)
        is_refused = values is not None and not self.offer(values)
        return optimum + self._given.objective.terms.offset, is_refused

    def _idle_reals(self, state: Reals) -> set[int]:
        """The reals that lie at the same bound in the state and in the linear relaxation.

        Leaving those off the grid is the neighbourhood of RINS. It is most of a network's flows.
        """
        domains = self._given.domains
        if not domains.reals or self.is_settled or not (self._has_searched and self._is_faithful):
            return set()
        builder = ProgramBuilder(self._given, self._best_ranges(), _LARGEST_MS[0])
        builder.add_energy(True)
        relaxation = builder.build().relaxation
        relaxed = solve_shifted(relaxation, np.zeros((1, len(relaxation.row_lower))))[0]
        is_at_bound = (domains.ranges == state[:, None]).any(axis=1)
        is_idle = domains.are_reals & is_at_bound & (relaxed[: len(state)] == state)
        return set(np.flatnonzero(is_idle).tolist())

    def _can_search(self) -> bool:
        return not self._has_searched and self._extent.size <= _LARGEST_MODEL * self._effort

    def _budget(self, work: float, has_sub_mips: bool = True) -> Budget:
        nodes = self._effort * min(_NODES_TIMES_SIZE / max(self._extent.size, 1), _MOST_NODES)
        return Budget(math.ceil(min(nodes, 2**31)), self._effort * work, has_sub_mips)

    def _best_ranges(self) -> Reals:
        if self.state is None:
            return self._given.domains.ranges
        if self._ranges is None:
            self._ranges = self._given.ranges_below(self.state, self._energy)
        return self._ranges

    def _is_at(self, optimum: float) -> bool:
        """Whether the state has the energy that HiGHS claims as the least."""
        if self.state is None:
            return False
        size = self._given.objective.magnitude(np.abs(self.state)) + abs(self._energy)
        return abs(self._energy - optimum) <= _AGREEMENT * (size or 1)

    def _checked(self, values: Reals) -> tuple[Reals, float]:
        """The state in a program's first columns, and its energy or infinity."""
        given = self._given
        values = values[: len(given.domains.bounds)]
        whole = np.where(given.domains.are_reals, values, np.round(values))
        states = [np.clip(whole, *given.domains.ranges.T) + 0.0]
        if recourse := self._recourse:
            states.insert(0, solve_for_reals(recourse, states[0][None])[0])
        for state in states:
            if (energy := given.energy(state)) < math.inf:
                break
        return state, energy

    @cached_property
    def _recourse(self) -> Recourse | None:
        return Recourse.of(self._given)

    @cached_property
    def _extent(self) -> Extent:
        return Extent.of(self._given)

    @cached_property
    def _is_faithful(self) -> bool:
        """Whether the program minimises the model's energy, and not just something like it."""
        has_squares = any(row.is_soft and row.is_squared for row in self._given.constraints)
        return self._extent.products <= _MOST_PRODUCTS and not has_squares
