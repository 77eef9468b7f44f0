"""The caller's keywords, where they name variables that the child may not see."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from dataclasses import fields
from functools import partial
from typing import Any

import dimod
import numpy as np

from dimod_poset._warnings import warn
from dimod_poset.composite._stack import embeds, names_keyword, recipients
from dimod_poset.presolve._options import Options

# Keywords that hold a value for each variable.
STATES = ("initial_states", "initial_state", "initial_sample", "init_sample")
_CHAINS = ("initial_chains", "fixed_chains", "restrict_chains", "suspend_chains")
_OPTIONS = (*(field.name for field in fields(Options)), "add_incumbent")


def warn_of_misplaced_options(child: Any, parameters: Mapping[str, Any]) -> None:
    """Warn of our own options among the child's keywords, which many samplers ignore silently."""
    for name in parameters:
        if name in (*_OPTIONS, "lagrange_multiplier") and not names_keyword(child, name):
            place = "the composite's constructor" if name in _OPTIONS else "sample_cqm"
            warn(f"{name}= goes to the child, which does not list it; it is an option of {place}")


def read_keywords(parameters: dict[str, Any], drop_fixed: bool) -> Mapping[Any, int]:
    """Check the child's keywords, turn iterators into lists, and return `fixed_variables`."""
    if drop_fixed and parameters.get("srts") is not None:
        raise ValueError(
            "srts has a column for every variable, so it cannot be used with drop_fixed=True; "
            "pass num_spin_reversal_transforms instead"
        )
    for name in STATES:
        if isinstance(parameters.get(name), Iterator):  # both we and the child read them
            parameters[name] = list(parameters[name])
    clamps = parameters.get("fixed_variables")
    try:
        return {} if clamps is None else dict(clamps)
    except (TypeError, ValueError):
        raise TypeError(f"fixed_variables must map variables to values, not {clamps!r}") from None


def known_states(parameters: Mapping[str, Any]) -> Any:
    """The child's initial states, or None. A callable is skipped: only the child may call it."""
    given = (parameters.get(name) for name in STATES)
    return next((states for states in given if states is not None and not callable(states)), None)


def count_starts(parameters: Mapping[str, Any]) -> int:
    """The number of `initial_states`, or 1: callers expect a row for each initial state."""
    try:
        return max(len(dimod.as_samples(parameters["initial_states"])[0]), 1)
    except (KeyError, TypeError, ValueError):
        return 1


def convert_states(
    states: Any, convert: Callable[[Any], tuple[Any, list[Any]]], vartype: Any = None
) -> Any:
    """Apply a function from samples to `(rows, labels)`, keeping the form that a child expects.

    A sample set keeps its energies, and its vartype unless one is given.
    """
    if callable(states):
        return lambda: convert_states(states(), convert, vartype)
    if isinstance(states, dimod.SampleSet):
        vartype = vartype or states.vartype
        return dimod.SampleSet.from_samples(
            convert(states), vartype, info=states.info, sort_labels=False, **states.data_vectors
        )
    if isinstance(states, Sequence) and states and all(isinstance(s, Mapping) for s in states):
        rows, labels = convert(list(states))
        return [dict(zip(labels, row, strict=True)) for row in rows.tolist()]
    if isinstance(states, Mapping):
        return convert_states([states], convert)[0]
    if isinstance(states, list | np.ndarray) and np.ndim(states) == 1 and len(states):
        return convert_states(dict(enumerate(states)), convert)  # one state, as dimod labels it
    return convert(states)


def leave_out(child: Any, gone: Set[Any], parameters: dict[str, Any]) -> None:
    """Take the dropped variables out of every keyword that can do without them."""
    for name in STATES:
        if parameters.get(name) is not None and not _must_be_whole(child, name):
            parameters[name] = convert_states(parameters[name], partial(_project, gone))
    if isinstance(embedding := parameters.get("embedding_parameters"), Mapping):
        parameters["embedding_parameters"] = {
            name: _without(gone, value) if name in _CHAINS and isinstance(value, Mapping) else value
            for name, value in embedding.items()
        }
    if (order := parameters.get("elimination_order")) is not None:
        parameters["elimination_order"] = [v for v in order if v not in gone]
    if (components := parameters.get("components")) is not None:
        parts = [components] if isinstance(components, Set) else components
        parameters["components"] = [rest for part in parts if (rest := set(part) - gone)]


def relabel(names: Mapping[Any, int], parameters: dict[str, Any]) -> None:
    """Give the variables other names in the keywords of a child that does not embed."""

    def rename(states: Any) -> tuple[Any, list[Any]]:
        rows, labels = dimod.as_samples(states)
        kept = [column for column, label in enumerate(labels) if label in names]
        return np.ascontiguousarray(rows[:, kept]), [names[labels[column]] for column in kept]

    for name in STATES:
        if parameters.get(name) is not None:
            parameters[name] = convert_states(parameters[name], rename)
    if clamps := parameters.get("fixed_variables"):
        parameters["fixed_variables"] = {names[v]: value for v, value in dict(clamps).items()}
    if (components := parameters.get("components")) is not None:
        parts = [components] if isinstance(components, Set) else components
        parameters["components"] = [{names[v] for v in part} for part in parts]


def for_model(method: Any, bqm: dimod.BinaryQuadraticModel) -> Any:
    """A `chain_break_method` in which each `MinimizeEnergy` has the model that the child sees."""
    from dwave.embedding.chain_breaks import MinimizeEnergy

    if isinstance(method, list | tuple):
        return [for_model(one, bqm) for one in method]
    if isinstance(method, MinimizeEnergy):
        method = copy.copy(method)
        method.bqm = bqm
    return method


def _must_be_whole(child: Any, name: str) -> bool:
    """Whether the states go to an embedder or a QPU that may need a value for every chain."""
    return any(
        getattr(sampler, "embeddings", None)
        or (name == "initial_state" and (embeds(sampler) or isinstance(sampler, dimod.Structured)))
        for sampler in recipients(child, name)
    )


def _without(gone: Set[Any], values: Mapping[Any, Any]) -> dict[Any, Any]:
    return {label: value for label, value in values.items() if label not in gone}


def _project(gone: Set[Any], states: Any) -> tuple[Any, list[Any]]:
    samples, labels = dimod.as_samples(states)
    kept = [column for column, label in enumerate(labels) if label not in gone]
    return np.ascontiguousarray(samples[:, kept]), [labels[column] for column in kept]
