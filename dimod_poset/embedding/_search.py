"""Decide which embeddings to try on a lattice, and in what order.

What is tried depends on the graphs and the seed alone. The clock only ever cuts it short.
"""

import math
import random
from functools import cached_property

import numpy as np

from dimod_poset.embedding._band import Band
from dimod_poset.embedding._clique import Clique, deal, native
from dimod_poset.embedding._graph import Chains
from dimod_poset.embedding._grid import Grid
from dimod_poset.embedding._lattice import Lattice
from dimod_poset.embedding._layout import lay_out
from dimod_poset.embedding._miner import Miner, Outcome
from dimod_poset.embedding._pool import Pool, Size

# The spectral ordering takes cubic time. A larger source fits only if it is very sparse, and then
# minorminer does better anyway.
_MAX_BAND = 1500
# minorminer can beat straight lines on small or sparse sources...
_FEW_EDGES = 500
_LOW_DEGREE = 20
# ...and on those of middling size that are not bands, such as bicliques.
_MIDDLING_EDGES = 4000
_LOW_FILL = 0.6
# How many of the layouts are worth trimming.
_SHORTLIST = 3
# A layout that fell short is worth completing only if it holds this share of the variables.
_NEARLY_ALL = 0.9
# Shortening seldom makes up for a start that has this many times the qubits of its rival.
_FAR_BEHIND = 1.4


def search(miner: Miner, lattice: Lattice) -> Outcome:
    """Embed the miner's source in its target, which is `lattice`."""
    state = _Search(miner, lattice)
    try:
        state.run()
    except KeyboardInterrupt:
        if not miner.options["interactive"]:
            raise
    best = state.pool.best()
    return Outcome(best, True) if best else Outcome(state.overlapping, False)


class _Search:
    def __init__(self, miner: Miner, lattice: Lattice) -> None:
        self.miner, self.lattice, self.source = miner, lattice, miner.source
        self.pool = Pool(miner.source, miner.target)
        self.coupled = len(np.unique(self.source.edges))
        self.partial: Chains = {}
        self.overlapping: Chains = {}

    @cached_property
    def band(self) -> Band:
        return Band.of(self.source)

    def run(self) -> None:
        edges = len(self.source.edges)
        if not edges and len(self.source) <= len(self.miner.target):
            self.pool.add({})
            return
        if not 0 < self.coupled <= _MAX_BAND:
            self.try_minorminer()
            return
        if qubits := native(self.coupled, self.miner.target):
            variables = self.band.variables.tolist()
            self.pool.add({v: [q] for v, q in zip(variables, qubits, strict=True)})
            if self.pool.best():
                return
        # Layouts come first, since minorminer may use up the time and find nothing.
        self.try_layouts()
        sparse = edges <= max(_FEW_EDGES, _LOW_DEGREE * self.coupled / 2)
        # A tiny source often needs no chains at all, which nothing can improve on.
        tiny = sparse and self.miner.is_quick
        if tiny:
            self.try_minorminer()
            if self.pool.has_within(Size(len(self.source), 1)):
                return

        self.try_clique()
        if not self.pool.best():
            self.try_completing()
        seed = self.pool.best()
        shapeless = edges <= _MIDDLING_EDGES and self.band.fill < _LOW_FILL
        if not tiny and (sparse or shapeless or not seed):
            self.try_minorminer()
        if sparse and seed:
            self.try_shortening(seed)

    def try_layouts(self) -> None:
        bands = self.band, self.band.reversed()
        variants = [
            (band, grid, fold)
            for grid in Grid.of(self.lattice).orientations()
            for band in bands
            for fold in (True, False)
        ]
        random.Random(self.miner.options["random_seed"]).shuffle(variants)
        layouts = [
            lay_out(band, grid, fold=fold, deadline=self.miner.deadline)
            for band, grid, fold in variants
            if self.miner.time_left
        ]
        self.partial = max(layouts, key=len, default={})
        complete = [chains for chains in layouts if len(chains) == self.coupled]
        for chains in sorted(complete, key=lambda chains: Size.of(chains.values()))[:_SHORTLIST]:
            self.pool.add(chains)

    def try_clique(self) -> None:
        clique = Clique(self.coupled, self.lattice)
        if not clique.flawless:
            return
        # Defects do not shorten a clique, so a layout well inside the flawless one saves a search
        # that can be slow. A flawless target's clique is quick, and often trims best of all.
        self.pool.clique = limit = self._with_uncoupled(clique.flawless)
        if clique.is_slow and self.pool.has_within(Size(limit.qubits * 9 // 10, limit.longest)):
            return
        chains = clique.find(self.miner.deadline)
        self.pool.clique = self._with_uncoupled(chains) if chains else None
        for dealt in deal(chains, self.band, self.lattice) if chains else ():
            self.pool.add(dealt)
            if not self.miner.time_left:
                break

    def try_completing(self) -> None:
        if len(self.partial) < _NEARLY_ALL * self.coupled or not self.miner.time_left:
            return
        variables = dict.fromkeys([*self.band.variables.tolist(), *range(len(self.source))])
        chains = self.miner.extend(self.partial, [v for v in variables if v not in self.partial])
        if chains:
            self._record(self.miner.resume(chains, chainlength_patience=0))

    def try_minorminer(self) -> None:
        if self.miner.time_left or self.miner.is_quick:
            rival = Size.of(self.pool.best().values()).qubits or math.inf
            outcome = self.miner.search(hopeless=_FAR_BEHIND * rival)
            self._record(outcome)
            if outcome.valid:
                self.pool.plain = Size.of(outcome.chains.values())

    def try_shortening(self, chains: Chains) -> None:
        # minorminer swallows an interactive Ctrl-C, so it must not be started a second time.
        if self.miner.options["interactive"]:
            return
        rival = self.pool.plain.qubits if self.pool.plain else math.inf
        if Size.of(chains.values()).qubits < _FAR_BEHIND * rival:
            self._record(self.miner.resume(chains))

    def _record(self, outcome: Outcome) -> None:
        if outcome.valid:
            self.pool.add(outcome.chains)
        elif outcome.chains:
            self.overlapping = outcome.chains

    def _with_uncoupled(self, chains: list[list[int]]) -> Size:
        qubits, longest = Size.of(chains)
        return Size(qubits + len(self.source) - self.coupled, longest)
