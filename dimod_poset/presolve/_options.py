"""The keyword options of `linearize`, checked in one place."""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, Self

from dimod_poset._arguments import read_count, read_flag

DEFAULT_RULES = ("constraints", "order", "signed", "fix")
_RULES = (*DEFAULT_RULES, "roof_duality")


@dataclass(frozen=True)
class Options:
    """Checked options. `None` stands for no limit, or for all the CPUs."""

    rules: tuple[str, ...] = DEFAULT_RULES
    drop_fixed: bool = False
    max_rounds: int | None = None
    max_seconds: float | None = None
    num_threads: int | None = None
    progress: bool = False

    @classmethod
    def read(cls, **given: Any) -> Self:
        """Check a caller's keywords."""
        known = [field.name for field in fields(cls)]
        for name in given.keys() - known:
            raise TypeError(f"unknown option {name!r}; the options are {', '.join(known)}")
        options = cls(**given)
        return cls(
            _read_rules(options.rules),
            read_flag("drop_fixed", options.drop_fixed),
            read_count("max_rounds", options.max_rounds, least=0),
            _read_seconds(options.max_seconds),
            read_count("num_threads", options.num_threads, least=1),
            read_flag("progress", options.progress),
        )


def _read_rules(rules: Any) -> tuple[str, ...]:
    if isinstance(rules, str | bytes) or not isinstance(rules, Iterable):
        raise TypeError(f"rules must be a collection of names, such as ['order'], not {rules!r}")
    names = list(rules)
    for name in names:
        if not isinstance(name, str) or name not in _RULES:
            raise ValueError(f"unknown rule {name!r}; the rules are {', '.join(_RULES)}")
    return tuple(name for name in _RULES if name in names)


def _read_seconds(value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"max_seconds must be a number or None, not {value!r}")
    if not float(value) >= 0:
        raise ValueError(f"max_seconds must be at least 0, not {value!r}")
    return float(value)
