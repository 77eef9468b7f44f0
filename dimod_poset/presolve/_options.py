"""The keyword options of `linearize`, checked in one place."""

import math
import numbers
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any, Self

from dimod_poset import _core
from dimod_poset._arguments import read_count, read_flag

_RULES = tuple(name for name, _, _ in _core.rules())
#: The rules that run unless others are named. They only remove couplings.
DEFAULT_RULES = tuple(name for name, is_default, _ in _core.rules() if is_default)
REWRITING_RULES = tuple(name for name, _, rewrites in _core.rules() if rewrites)


class _Unset:
    def __repr__(self) -> str:
        return "<depends on exact>"


# Stands in a signature for an option whose default depends on `exact`.
UNSET: Any = _Unset()
_INEXACT_DEFAULTS = {"rules": "all", "drop_fixed": True, "repair": True}


@dataclass(frozen=True)
class Options:
    """Checked options. `None` stands for no limit, or for all the CPUs."""

    rules: tuple[str, ...] = DEFAULT_RULES
    drop_fixed: bool = False
    max_rounds: int | None = None
    max_seconds: float | None = None
    num_threads: int | None = None
    progress: bool = False
    effort: float = 1.0
    incumbent: Any = None  # checked once the model is known
    exact: bool = True
    repair: bool = False

    @classmethod
    def read(cls, **given: Any) -> Self:
        """Check a caller's keywords."""
        known = [field.name for field in fields(cls)]
        for name in given.keys() - known:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(known)}")
        given = {name: value for name, value in given.items() if value is not UNSET}
        if not read_flag("exact", given.get("exact", True)):
            given = _INEXACT_DEFAULTS | given
        options = cls(**given)
        seconds = options.max_seconds
        return cls(
            _read_rules(options.rules),
            read_flag("drop_fixed", options.drop_fixed),
            read_count("max_rounds", options.max_rounds, least=0),
            None if seconds is None else read_amount("max_seconds", seconds),
            read_count("num_threads", options.num_threads, least=1),
            read_flag("progress", options.progress),
            _read_effort(options.effort),
            _keep(options.incumbent),
            read_flag("exact", options.exact),
            read_flag("repair", options.repair),
        )


def _read_rules(rules: Any) -> tuple[str, ...]:
    if isinstance(rules, str) and rules == "all":
        return _RULES
    if isinstance(rules, str | bytes) or not isinstance(rules, Iterable):
        raise TypeError(f"rules must be 'all' or a collection of names, not {rules!r}")
    names = list(rules)
    for name in names:
        if not isinstance(name, str) or name not in _RULES:
            raise ValueError(f"unknown rule {name!r}; the rules are {', '.join(_RULES)}")
    return tuple(name for name in _RULES if name in names)


def read_amount(name: str, value: Any) -> float:
    """Check an option that is a number of at least 0."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    amount: Any = value
    if not amount >= 0:
        raise ValueError(f"{name} must be at least 0, not {value!r}")
    try:
        return float(amount)
    except OverflowError:
        return math.inf


def _read_effort(value: Any) -> float:
    effort = read_amount("effort", value)
    if effort == math.inf:
        raise ValueError("effort must be finite; max_seconds can end a large one")
    return effort


def _keep(states: Any) -> Any:
    """Turn an iterator into a list, since a composite reads its options on every call."""
    return list(states) if isinstance(states, Iterator) else states
