"""The outside solvers of one call, and the undoing of what they do to the process."""

import importlib
from collections.abc import Callable
from functools import partial
from typing import Any, Self

from dimod_poset.models._arrays import LinearProgram
from dimod_poset.solvers import _lapack
from dimod_poset.solvers._highs import HighsSimplex
from dimod_poset.solvers._thread import SolverThread


class Solvers:
    """The solvers that the kernel calls back. Each loads on first use, or is None if that fails.

    Python enters and leaves this context around the kernel's call. A C++ destructor could not do
    the cleanup, since a KeyboardInterrupt cannot propagate out of one.
    """

    def __init__(self, seconds_left: Callable[[], float]) -> None:
        self.warnings: list[str] = []
        self._seconds_left = seconds_left
        self._thread = SolverThread()
        self._loaded: dict[str, Any] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            _lapack.thread_limit.leave(self)
        except BaseException:  # an interrupt may have cut that short
            _lapack.thread_limit.leave(self)
            raise
        finally:
            self._thread.close()

    def simplex(self, program: LinearProgram) -> HighsSimplex | None:
        """A solver for one linear program."""
        highspy = self._load("highspy", partial(importlib.import_module, "highspy"), "probe")
        return highspy and HighsSimplex(highspy, program, self._thread, self._seconds_left)

    def lapack(self) -> _lapack.Routines | None:
        """LAPACK, held to one thread until the call ends: its rounding depends on the count."""
        is_first = "LAPACK" not in self._loaded
        routines: _lapack.Routines | None = self._load("LAPACK", _lapack.load, "convex")
        if routines and is_first:
            _lapack.thread_limit.enter(self)
        return routines

    def _load(self, name: str, load: Callable[[], Any], rule: str) -> Any:
        if name not in self._loaded:
            self._loaded[name] = loaded = self._thread.call(load)
            if isinstance(loaded, Exception):
                self._loaded[name] = None
                self.warnings.append(
                    f"{name} could not be loaded, so the rule {rule!r} removes less ({loaded!r})"
                )
        return self._loaded[name]
