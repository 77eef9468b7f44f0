"""SciPy's LAPACK, for the kernel to call without the GIL. No answer is trusted."""

import ctypes
import importlib
import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

# The kernel passes 32-bit integers, so a build of SciPy with other ones cannot be used.
_SIGNATURE = re.compile(rb"void \(char \*, int \*, \w+ \*, int \*, int \*\)")


class Routines(NamedTuple):
    """The addresses of two functions."""

    dpotrf: int
    dpotri: int


@cache
def find_routines() -> Routines | None:
    """The routines, from the table that SciPy exports for Cython, or None if they are not there."""
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    try:
        table = importlib.import_module("scipy.linalg.cython_lapack").__pyx_capi__
        capsules = [table[name] for name in Routines._fields]
    except (ImportError, AttributeError, KeyError):
        return None
    if not all(_SIGNATURE.fullmatch(name_of(capsule)) for capsule in capsules):
        return None
    return Routines(*(address_of(capsule, name_of(capsule)) for capsule in capsules))


@cache
def _blas_libraries() -> Any:
    # Finding them takes milliseconds, and setting their threads only microseconds.
    return importlib.import_module("threadpoolctl").ThreadpoolController().select(user_api="blas")


class _ThreadLimit:
    """The limit is the whole process's, so the last user to leave restores what the first found."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users: set[object] = set()
        self._first: Any = None

    def enter(self, user: object) -> None:
        with self._lock:
            self._users.add(user)
            # Each user sets it, since under OpenMP the limit is the calling thread's.
            limit = _blas_libraries().limit(limits=1)
            self._first = self._first or limit

    def leave(self, user: object) -> None:
        with self._lock:
            self._users.discard(user)
            if self._first and not self._users:
                self._first.restore_original_limits()
                self._first = None

    def forget_other_threads(self) -> None:
        self._lock = threading.Lock()
        self._users.clear()


_limit = _ThreadLimit()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_limit.forget_other_threads)


@contextmanager
def single_threaded_lapack() -> Iterator[Routines | None]:
    """Hold LAPACK to one thread, since its rounding depends on how many it has."""
    routines, user = find_routines(), object()
    try:
        _limit.enter(user)
        yield routines
    finally:
        _limit.leave(user)
