"""The keyword options of `linearize`, checked in one place."""

import numbers
import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

DEFAULT_RULES = ("constraints", "order", "signed", "fix")
_RULES = (*DEFAULT_RULES, "roof_duality")
_MOST_THREADS = 1024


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
            _read_count("max_rounds", options.max_rounds, least=0),
            _read_seconds(options.max_seconds),
            _read_count("num_threads", options.num_threads, least=1),
            read_flag("progress", options.progress),
        )


def read_flag(name: str, value: Any) -> bool:
    """Check an option that is true or false."""
    if not isinstance(value, numbers.Integral | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def count_threads(num_threads: Any = None) -> int:
    """The most threads to use: by default, one for each CPU that this process may run on."""
    count = _read_count("num_threads", num_threads, least=1)
    if count is None:
        count = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return min(count or 1, _MOST_THREADS)


def _read_rules(rules: Any) -> tuple[str, ...]:
    if isinstance(rules, str | bytes) or not isinstance(rules, Iterable):
        raise TypeError(f"rules must be a collection of names, such as ['order'], not {rules!r}")
    names = list(rules)
    for name in names:
        if not isinstance(name, str) or name not in _RULES:
            raise ValueError(f"unknown rule {name!r}; the rules are {', '.join(_RULES)}")
    return tuple(name for name in _RULES if name in names)


def _read_count(name: str, value: Any, least: int) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer or None, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value!r}")
    return min(int(value), sys.maxsize)


def _read_seconds(value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"max_seconds must be a number or None, not {value!r}")
    if not float(value) >= 0:
        raise ValueError(f"max_seconds must be at least 0, not {value!r}")
    return float(value)
