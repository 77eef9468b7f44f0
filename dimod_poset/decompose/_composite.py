"""Decomposition as a dimod composite."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import fields, replace
from functools import partial
from typing import Any

import dimod
import numpy as np

from dimod_poset._arguments import read_count
from dimod_poset._warnings import warn
from dimod_poset.composite._keywords import read_keywords, warn_of_misplaced_options
from dimod_poset.composite._stack import check_child, names_keyword
from dimod_poset.decompose._decomposition import Decomposition, Plan, Run
from dimod_poset.decompose._target import Target, read_chain_strength
from dimod_poset.presolve._job import Job
from dimod_poset.presolve._linearize import prepare_bqm
from dimod_poset.presolve._linearize_cqm import prepare_cqm
from dimod_poset.presolve._options import Options, read_amount

_OWN_OPTIONS = ("num_calls", "max_variables", "time_limit", "seed")
# Those of `linearize`, but for the three that a decomposition has settled.
_PRESOLVE_OPTIONS = tuple(
    own.name for own in fields(Options) if own.name not in ("exact", "repair", "drop_fixed")
)
# Keywords of Ocean's samplers that name the caller's variables.
_NAMING_VARIABLES = (
    "components",
    "elimination_order",
    "ignored_interactions",
    "ignored_variables",
    "init_sample",
    "initial_sample",
    "initial_state",
    "order",
    "srts",
)
# Of `time_limit`, for the rules and the start.
_SHARE_FOR_PRESOLVE = 0.5


class DecomposeComposite(dimod.ComposedSampler):  # type: ignore[misc]
    """Sample a model of any size with a sampler that holds only a part of it.

    The model is presolved, and a good state is found. Each call then gives the child a sub-model
    in which each bit is a *move*: a few flips that keep the constraints. On a QPU the sub-model
    grows with its embedding until the chip is full. The answer is never worse than the start, but
    it need not be optimal.

    Args:
        child: A structured sampler such as ``DWaveSampler``, with no ``EmbeddingComposite``
            around it, or any other sampler of binary quadratic models.
        num_calls: The most calls of the child.
        max_variables: The most variables in a sub-model. It is needed unless the child is
            structured or has a ``largest_clique_size``.
        time_limit: No call begins after this many seconds. The rules and the start get half.
        seed: For the start and the choice of sub-models. It does not seed the child.
        **options: The keyword options of :func:`linearize`, except ``exact``, ``repair`` and
            ``drop_fixed``. The default ``rules`` are ``"all"``. With ``effort=0`` the start is a
            random state, repaired, which is the setting for judging a sampler.

    Raises:
        TypeError: If ``child`` is not a sampler of binary quadratic models, or an option is
            unknown or has the wrong type.
        ValueError: If an option is out of range, or ``max_variables`` is needed.

    Examples:
        >>> import dimod, dimod_poset as dp
        >>> bqm = dimod.generators.ran_r(1, 60, seed=1)
        >>> sampler = dp.DecomposeComposite(dimod.ExactSolver(), max_variables=10, num_calls=5)
        >>> account = sampler.sample(bqm).info["decomposition"]
        >>> [call["variables"] for call in account["calls"]]
        [10, 10, 10, 10, 10]
    """

    def __init__(
        self,
        child: dimod.Sampler,
        num_calls: int = 20,
        max_variables: int | None = None,
        time_limit: float | None = None,
        seed: int = 0,
        **options: Any,
    ) -> None:
        check_child(child)
        for name in options.keys() - _PRESOLVE_OPTIONS:
            known = ", ".join(_OWN_OPTIONS + _PRESOLVE_OPTIONS)
            raise TypeError(f"{name} is not an option of DecomposeComposite, which has {known}")
        self._children = [child]
        self._options = Options.read(exact=False, **options)
        seconds = math.inf if time_limit is None else read_amount("time_limit", time_limit)
        if time_limit is not None:
            given = self._options.max_seconds
            limit = min(_SHARE_FOR_PRESOLVE * seconds, math.inf if given is None else given)
            self._options = replace(self._options, max_seconds=limit)
        self._plan = Plan(
            _read_number("num_calls", num_calls),
            _read_number("seed", seed),
            seconds,
            self._options.progress,
        )
        self._target = Target.read(child, read_count("max_variables", max_variables, least=1))

    @property
    def children(self) -> list[dimod.Sampler]:
        """The child, in a list."""
        return self._children

    @property
    def parameters(self) -> dict[str, Any]:
        """The keywords of :meth:`sample`, which are mostly the child's."""
        own = ["initial_states", "fixed_variables"]
        own += [] if self._target.chip is None else ["chain_strength"]
        given = (self.child.parameters or {}).items()
        kept = {name: value for name, value in given if name not in _NAMING_VARIABLES}
        return kept | {name: [] for name in own}

    @property
    def properties(self) -> dict[str, Any]:
        """The child's properties, under ``child_properties``."""
        return {"child_properties": dict(self.child.properties or {})}

    def sample(self, bqm: dimod.BinaryQuadraticModel, **parameters: Any) -> dimod.SampleSet:
        """Minimise a model in parts. Penalties that can be read are treated as constraints.

        Args:
            bqm: The model, which is not changed.
            **parameters: Passed to the child in every call, except these. ``fixed_variables`` are
                applied before the rules. ``initial_states`` are candidates for the start. For a
                structured child, ``chain_strength`` is a number in the model's units or a function
                as for :func:`dwave.embedding.embed_bqm`, and turns our scaling off.

        Returns:
            One row, the best state. :attr:`Linearization.report` is under
            ``info["linearization"]``, and ``info["decomposition"]`` has these keys:

            ``"start"``
                The energy of the start.
            ``"stopped"``
                ``"num_calls"``, ``"time_limit"``, ``"solved"`` if the rules left nothing to do,
                ``"no_moves"`` if no move keeps the constraints, ``"interrupted"`` or ``"error"``.
            ``"qpu_access_time"``
                The sum over the calls, in microseconds.
            ``"calls"``
                For each call, the ``"variables"`` of its sub-model, its ``"qubits"``,
                ``"longest_chain"`` and ``"chain_break_fraction"``, which are None without chains,
                and the best ``"energy"`` so far.

        Raises:
            TypeError: As for :func:`linearize`.
            ValueError: As for :func:`linearize`, and for any other keyword that names variables.
            BaseException: Whatever the child raises, and Ctrl-C. The exception's attribute
                ``sampleset`` then has the run so far.
        """
        return self._run(partial(self._prepare_bqm, bqm), parameters)[1].sampleset()

    def sample_cqm(
        self,
        cqm: dimod.ConstrainedQuadraticModel,
        lagrange_multiplier: float | None = None,
        **parameters: Any,
    ) -> dimod.SampleSet:
        """Minimise a constrained model in parts. Once a state is feasible, the answer is.

        Args:
            cqm: Any model that :func:`linearize_cqm` takes with ``exact=False``, and also one with
                a constraint too wide to square. It is not changed.
            lagrange_multiplier: As for :func:`linearize_cqm`. Only the rules use it.
            **parameters: As for :meth:`sample`.

        Returns:
            As for :meth:`sample`, with the vectors ``is_feasible`` and ``is_satisfied``. The
            energies in ``info["decomposition"]`` are infinite while no state is feasible.

        Raises:
            TypeError: As for :func:`linearize_cqm`.
            ValueError: As for :func:`linearize_cqm` and :meth:`sample`.

        Warns:
            UserWarning: If no feasible state was found.
        """
        prepare = partial(self._prepare_cqm, cqm, lagrange_multiplier)
        decomposition, run = self._run(prepare, parameters)
        sampleset = run.sampleset()
        decomposition.reduced.warn_if_infeasible(sampleset, "use a higher effort")
        return sampleset

    def _prepare_bqm(self, bqm: Any, clamps: Mapping[Hashable, int]) -> Job:
        return prepare_bqm(bqm, None, self._options, clamps)

    def _prepare_cqm(self, cqm: Any, multiplier: Any, clamps: Mapping[Hashable, int]) -> Job:
        return prepare_cqm(cqm, multiplier, self._options, clamps, None, as_dimod=False)

    def _run(
        self, prepare: Callable[[Mapping[Hashable, int]], Job], parameters: dict[str, Any]
    ) -> tuple[Decomposition, Run]:
        self._check_keywords(parameters)
        clamps = read_keywords(parameters, drop_fixed=False)
        parameters.pop("fixed_variables", None)
        strength = None if self._target.chip is None else parameters.pop("chain_strength", None)
        if strength is not None and not callable(strength):
            strength = read_chain_strength(strength)
        job = prepare(clamps)
        if (states := parameters.pop("initial_states", None)) is not None:
            starts = job.original.encode(states, "the initial states")
            job.starts = np.concatenate([job.starts, starts])
        decomposition = Decomposition(job, self._target, self._plan)
        run = decomposition.sample(partial(self.child.sample, **parameters), strength)
        return decomposition, run

    def _check_keywords(self, parameters: dict[str, Any]) -> None:
        for name, value in parameters.items():
            is_map = name == "chain_strength" and isinstance(value, Mapping)
            if is_map or (name in _NAMING_VARIABLES and value is not None):
                raise ValueError(
                    f"{name} names variables, but the child sees only sub-models, whose variables "
                    "are moves; give starts as initial_states"
                )
            if name in _OWN_OPTIONS and not names_keyword(self.child, name):
                warn(
                    f"{name}= goes to the child, which does not list it; it is an option of the "
                    "composite's constructor"
                )
        warn_of_misplaced_options(self.child, parameters)


def decompose(
    sampler: DecomposeComposite, model: Any, **parameters: Any
) -> tuple[Decomposition, Run]:
    """Sample a BQM or a CQM as usual, and keep what it takes to repeat the run."""
    if isinstance(model, dimod.ConstrainedQuadraticModel):
        multiplier = parameters.pop("lagrange_multiplier", None)
        return sampler._run(partial(sampler._prepare_cqm, model, multiplier), parameters)
    return sampler._run(partial(sampler._prepare_bqm, model), parameters)


def _read_number(name: str, value: Any) -> int:
    if (number := read_count(name, value, least=0)) is None:
        raise TypeError(f"{name} must be an integer, not None")
    return number
