"""minorminer, held to a deadline."""

import math
import time
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import minorminer
import numpy as np

from dimod_poset.embedding._graph import Chains, Graph
from dimod_poset.embedding._process import call_until

# A pass searches the whole target once from each end of each source edge. This rough cost only
# decides its timeout and whether it runs in a child process, not what it is asked to find.
_SECONDS_PER_EDGE_PAIR = 4e-8
# An overrun of this many seconds is tolerated, so a shorter pass needs no child process.
_HARMLESS_OVERRUN = 0.25
# A child process is killed this many seconds after the deadline.
_GRACE = 0.5
_STEERING = (
    "skip_initialization",
    "initial_chains",
    "fixed_chains",
    "restrict_chains",
    "suspend_chains",
)


class Outcome(NamedTuple):
    """Chains, which may overlap or be missing unless they are valid."""

    chains: Chains
    valid: bool


@dataclass(frozen=True)
class Miner:
    """One embedding problem, with minorminer's keywords and a `time.monotonic` deadline."""

    source: Graph
    target: Graph
    options: dict[str, Any]
    deadline: float

    @property
    def time_left(self) -> float:
        """Seconds until the deadline."""
        return max(0.0, self.deadline - time.monotonic())

    @property
    def pass_seconds(self) -> float:
        """An estimate of the time between minorminer's looks at the clock."""
        return _SECONDS_PER_EDGE_PAIR * len(self.source.edges) * len(self.target.edges)

    @cached_property
    def hub_seconds(self) -> float:
        """The extra time of a chain-shortening pass for hubs, whose chains grow from many roots."""
        degrees = np.bincount(self.source.edges.ravel(), minlength=1).astype(float)
        one_qubit = 2 * len(self.target.edges) / len(self.target)
        hubs = degrees[degrees > max(2 * degrees.mean(), one_qubit)]
        return _SECONDS_PER_EDGE_PAIR * float(hubs @ hubs) * len(self.target.edges)

    @property
    def is_quick(self) -> bool:
        """Whether minorminer keeps to its timeout by itself, until it has valid chains."""
        return self.pass_seconds < _HARMLESS_OVERRUN

    @property
    def is_steered(self) -> bool:
        """Whether the caller passed `skip_initialization` or any of the `*_chains` arguments."""
        return any(self.options.get(name) for name in _STEERING)

    def search(self, hopeless: float = math.inf) -> Outcome:
        """Embed from scratch. Slow shortening is skipped at `hopeless` qubits or more."""
        if self._runs_here(self.options):
            return self._run()
        # Killing the child process loses its chains, so get valid ones before shortening them.
        first = self._run(chainlength_patience=0, stop_early=self.options["return_overlap"])
        qubits = sum(map(len, first.chains.values()))
        if not first.valid or qubits >= hopeless or self.options["chainlength_patience"] == 0:
            return first
        # Resuming can hang on restricted chains; with the same seed, a new run retraces the first.
        second = self._run() if self.is_steered else self.resume(first.chains)
        return second if second.valid else first

    def resume(self, chains: Chains, **overrides: Any) -> Outcome:
        """Remove overlaps from chains that already cover every source edge, and shorten them."""
        if not (self.time_left and self._accepts(chains)):
            return Outcome({}, False)
        return self._run(initial_chains=chains, skip_initialization=True, tries=1, **overrides)

    def extend(self, chains: Chains, variables: list[int]) -> Chains:
        """Add chains for `variables`, overlapping where need be. Returns none if it cannot."""
        if not self._accepts(chains):
            return {}
        miner = minorminer.miner(
            self.source.pairs,
            self.target.pairs,
            initial_chains=chains,
            random_seed=self.options["random_seed"],
        )
        for v in variables:
            if not self.time_left:
                return {}
            chains = miner.quickpass([v], overlap_bound=len(variables), clear_first=False)
        return chains if len(chains) == len(self.source) else {}

    def _accepts(self, chains: Chains) -> bool:
        # minorminer works in the target's largest component, and calls other chains corrupt.
        return all(self.target.mainland[chain].all() for chain in chains.values())

    def _seconds_per_pass(self, options: dict[str, Any]) -> float:
        return self.pass_seconds + (self.hub_seconds if options["chainlength_patience"] else 0)

    def _runs_here(self, options: dict[str, Any]) -> bool:
        # Progress messages and interactive interrupts belong to the caller's process.
        is_harmless = self._seconds_per_pass(options) < _HARMLESS_OVERRUN
        return bool(is_harmless or options["verbose"] or options["interactive"])

    def _run(self, *, stop_early: bool = True, **overrides: Any) -> Outcome:
        timeout = self.time_left
        graphs = self.source.pairs, self.target.pairs
        options = self.options | overrides | {"return_overlap": True}
        if (per_pass := self._seconds_per_pass(options)) < _HARMLESS_OVERRUN:
            timeout = max(timeout, _HARMLESS_OVERRUN)
        elif stop_early:
            timeout -= min(timeout / 2, 3 * per_pass)
        if self._runs_here(options):
            result = minorminer.find_embedding(*graphs, timeout=timeout, **options)
        else:
            deadline = self.deadline + _GRACE
            result = call_until(
                deadline, "minorminer", "find_embedding", *graphs, timeout=timeout, **options
            )
        chains, valid = result or ({}, False)
        return Outcome(chains, bool(valid))
