"""Warnings that point at the caller's own line."""

import inspect
import warnings

# A sample set that resolves late calls this package back from within dimod.
_LIBRARIES = "dimod_poset", "dimod"


def warn(message: str) -> None:
    """Issue a `UserWarning` at the nearest frame outside this package and dimod."""
    frame, level = inspect.currentframe(), 1
    while (
        frame and frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _LIBRARIES
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
