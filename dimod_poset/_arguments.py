"""Checks of plain arguments."""

import numbers
import os
import sys
from typing import Any

import numpy as np

_MOST_THREADS = 1024
# What to do with a model of another kind than a function takes, by the name of its class.
_ADVICE = {
    "BinaryQuadraticModel": "linearize and sample take that",
    "ConstrainedQuadraticModel": "linearize_cqm and sample_cqm take that",
    "QuadraticModel": "make it the objective of a dimod.CQM, for linearize_cqm or sample_cqm",
    "DiscreteQuadraticModel": "convert it with dimod.CQM.from_discrete_quadratic_model",
    "BinaryPolynomial": "convert it with dimod.make_quadratic_cqm",
    "dict": "convert a QUBO with dimod.BQM.from_qubo",
}


def read_flag(name: str, value: Any) -> bool:
    """Check an option that is true or false."""
    if not isinstance(value, numbers.Integral | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def count_threads(num_threads: Any = None) -> int:
    """The most threads to use: by default, one for each CPU that this process may run on."""
    count = read_count("num_threads", num_threads, least=1)
    if count is None:
        count = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count()
    return min(count or 1, _MOST_THREADS)


def read_count(name: str, value: Any, least: int) -> int | None:
    """Check an option that is a whole number, or None for no limit."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer or None, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value!r}")
    return min(int(value), sys.maxsize)


def wrong_type(expected: str, value: Any) -> TypeError:
    """The error for a model of another class, which may have the same name as dimod's."""
    kind = type(value)
    package = kind.__module__.partition(".")[0]
    is_namesake = expected.endswith(f".{kind.__name__}")
    name = f"{package}'s {kind.__name__}" if is_namesake else kind.__name__
    message = f"expected a {expected}, not {name}"
    if package != "dimod" and kind.__name__ == "BinaryQuadraticModel":
        message += "; convert it with dimod.BQM(m.linear, m.quadratic, m.offset, m.vartype)"
    elif expected.endswith("Model") and package in ("dimod", "builtins", "collections"):
        advice = (_ADVICE.get(base.__name__) for base in kind.__mro__)
        message += next((f"; {words}" for words in advice if words), "")
    return TypeError(message)
