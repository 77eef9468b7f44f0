"""The weakest chain strengths that hold, found by bisection.

A chain that is too weak breaks. One that is too strong freezes before it feels the model, and
takes up the QPU's range. The best samples come from where chains only just hold.
"""

import math
from collections.abc import Hashable, Mapping
from functools import cache
from typing import Any

import dimod
import numpy as np
from dwave.embedding import EmbeddedStructure
from dwave.embedding.chain_strength import uniform_torque_compensation
from numpy.typing import NDArray

from dimod_poset.embedding._chain_trial import ChainTrial, Outcome

# Chains hold if a smaller share than this breaks. A majority vote mends so few at little cost.
_MOST_BROKEN = 0.04
# A long chain has more places to break, and a break often leaves its majority right. So weaker
# strengths are also compared by energy, as long as the share of broken chains is under the first
# number times the couplers in a chain, and under the second.
_TOLERATED_PER_COUPLER, _MOST_TOLERATED = 0.025, 0.1
# The share tolerated for each coupler when Ocean's default is raised, and not measured anew.
_TOLERATED_IN_RAISING = 0.0125
# The weaker strengths are tried in a few steps of this ratio.
_MOST_STEPS, _STEP = 3, 1.35
# Breaks that are only frozen-in domain walls grow slowly from step to step. A rise by this factor
# means that breaking lowers the embedded energy, so a longer anneal would break far more chains.
_MOST_RISE = 3.0
# The range of the search, in multiples of a chain's load. Ocean's default is 1.414 times the root
# mean square of all loads.
_WEAKEST, _STRONGEST = 0.35, 22.0
# The search ends when its bounds are within this ratio, which takes six trials over that range.
_RESOLUTION = 1.07
# No chain is weaker than this part of the strongest, or a QPU's noise would break it.
_LEAST_PART = 1 / 3


def measured_chain_strength(
    bqm: dimod.BinaryQuadraticModel, embedding: Mapping[Hashable, Any] | None = None
) -> float | dict[Hashable, float]:
    """Find the weakest chain strengths that hold, by annealing the embedded model on the CPU.

    Give the function itself to any of Ocean's embedders, as ``chain_strength``. Each chain's
    strength is proportional to the norm of its variable's couplings, and at least a third of the
    strongest. The common factor is the least at which under 4% of the chains, weighted by those
    norms, break in a few short anneals. Long chains get less if that gives lower energies, and
    up to 10% of them may then break. The same arguments give the same result.

    Args:
        bqm: The model, which is not changed. Its fields are spread over the chains in its own
            vartype. ``EmbeddingComposite`` spreads them in spins, so pass ``bqm.spin`` if you call
            this by hand for it.
        embedding: A ``dwave.embedding.EmbeddedStructure``, as the embedders pass. A plain mapping
            of chains lacks the couplers, so nothing can be measured with it.

    Returns:
        A strength for each variable, as a coupling between spins. Without the couplers, or if no
        coupled variable has more than one qubit, it is one number: Ocean's default,
        ``uniform_torque_compensation``, or 1 where that is zero.

    Raises:
        TypeError: If ``bqm`` is no binary quadratic model, or ``embedding`` no mapping.
        ValueError: If a bias of the model to be measured is NaN or infinite.
        dwave.embedding.exceptions.EmbeddingError: If the structure lacks a chain or a coupler that
            the model needs.

    Examples:
        >>> import dimod
        >>> from dwave.system import EmbeddingComposite
        >>> from dwave.system.testing import MockDWaveSampler
        >>> from dimod_poset.embedding import measured_chain_strength
        >>> sampler = EmbeddingComposite(MockDWaveSampler())
        >>> bqm = dimod.generators.ran_r(1, 8, seed=0)
        >>> sampleset = sampler.sample(bqm, chain_strength=measured_chain_strength)
    """
    if not isinstance(bqm, dimod.BinaryQuadraticModel):
        given = f"{type(bqm).__module__}.{type(bqm).__qualname__}"
        raise TypeError(f"bqm must be a dimod.BinaryQuadraticModel, not {given}")
    if not (embedding is None or isinstance(embedding, Mapping)):
        raise TypeError(
            f"embedding must map variables to chains, not be a {type(embedding).__name__}"
        )
    if (trial := _prepare_trial(bqm, embedding)) is None:
        return float(uniform_torque_compensation(bqm, embedding)) or 1.0
    strengths = scale_to_hold(trial, np.maximum(trial.loads, _LEAST_PART * trial.loads.max()))
    uncoupled = dict.fromkeys(bqm.variables, float(strengths.min()))
    return uncoupled | dict(zip(trial.variables, strengths.tolist(), strict=True))


def scale_to_hold(trial: ChainTrial, profile: NDArray[np.float64]) -> NDArray[np.float64]:
    """The least multiple of `profile` at which chains hold. `profile` is on the loads' scale."""
    tolerated = _tolerated_share(trial, _TOLERATED_PER_COUPLER)
    return profile * _search(trial, profile, _WEAKEST, _STRONGEST, tolerated)


def raise_until_chains_hold(
    strength: float, bqm: dimod.BinaryQuadraticModel, embedding: Any
) -> float:
    """The given strength, unless chains break at it: then a measured number, no less."""
    if not 0 < strength < math.inf or (trial := _prepare_trial(bqm, embedding)) is None:
        return strength
    uniform = np.full(len(trial.variables), strength)
    tolerated = _tolerated_share(trial, _TOLERATED_IN_RAISING)
    if trial.run(uniform).broken < tolerated:
        return strength
    most = max(_STRONGEST * float(trial.loads.max()) / strength, 1.0)
    return strength * _search(trial, uniform, 1.0, most, tolerated)


def _prepare_trial(bqm: dimod.BinaryQuadraticModel, embedding: Any) -> ChainTrial | None:
    """None if the couplers are unknown, or no chain can be pulled apart."""
    if not isinstance(embedding, EmbeddedStructure):
        return None
    trial = ChainTrial(bqm, embedding)
    return trial if trial.loads.any() else None


def _search(
    trial: ChainTrial, profile: NDArray[np.float64], low: float, high: float, tolerated: float
) -> float:
    """The best multiple of `profile` between `low` and `high`. See `_tolerated_share`."""

    @cache
    def outcome(factor: float) -> Outcome:
        return trial.run(factor * profile)

    # Bisection, on a logarithmic scale, for the least factor at which the chains hold.
    breaks, holds = low, high
    while holds > _RESOLUTION * breaks:
        middle = math.sqrt(breaks * holds)
        if outcome(middle).broken < _MOST_BROKEN:
            holds = middle
        else:
            breaks = middle

    # Line search below it. Energy alone would mislead: where most chains break, the votes can
    # favor one trivial state, which beats the reads of a short anneal.
    if tolerated == _MOST_BROKEN:
        return holds
    candidates, broken = [holds], _MOST_BROKEN
    for step in range(1, _MOST_STEPS + 1):
        weaker = max(holds / _STEP**step, low)
        if outcome(weaker).broken >= min(tolerated, _MOST_RISE * broken):
            break
        broken = max(broken, outcome(weaker).broken)
        candidates.append(weaker)
    return min(candidates, key=lambda factor: outcome(factor).energy)


def _tolerated_share(trial: ChainTrial, per_coupler: float) -> float:
    """The share of broken chains past which a strength is too weak, whatever its energies."""
    couplers = float(np.average(trial.lengths - 1, weights=trial.loads))
    return min(max(per_coupler * couplers, _MOST_BROKEN), _MOST_TOLERATED)
