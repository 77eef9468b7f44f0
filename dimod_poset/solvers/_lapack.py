"""SciPy's LAPACK, for the kernel to call without the GIL. The kernel verifies its answers."""

import ctypes
import importlib
import os
import re
import threading
from functools import cache
from typing import Any, NamedTuple

# The kernel passes 32-bit integers, so a build of SciPy with other ones cannot be used.
_SIGNATURE = re.compile(rb"void \(char \*, int \*, \w+ \*, int \*, int \*\)")


class Routines(NamedTuple):
    """The addresses of LAPACK's Cholesky factorization and of the inverse from that."""

    dpotrf: int
    dpotri: int


@cache
def find_routines() -> Routines:
    """The routines, from the table that SciPy exports for Cython."""
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    table = importlib.import_module("scipy.linalg.cython_lapack").__pyx_capi__
    capsules = [table[name] for name in Routines._fields]
    if not all(_SIGNATURE.fullmatch(name_of(capsule)) for capsule in capsules):
        raise ImportError("SciPy's LAPACK does not take 32-bit integers")
    return Routines(*(address_of(capsule, name_of(capsule)) for capsule in capsules))


@cache
def _blas_libraries() -> Any:
    # Finding them takes milliseconds, and setting their threads only microseconds.
    return importlib.import_module("threadpoolctl").ThreadpoolController().select(user_api="blas")


def load() -> Routines:
    """Find the routines, and the libraries whose threads they use."""
    routines = find_routines()
    _blas_libraries()
    return routines


class _ThreadLimit:
    """Holds BLAS to one thread while any call uses LAPACK.

    The limit is process-wide, so the last user to leave restores the counts that the first one
    found. An interrupt may cut `enter` or `leave` short at any point, and calling `leave` again
    then still restores everything.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users: set[object] = set()
        self._found: list[tuple[Any, int]] = []

    def enter(self, user: object) -> None:
        libraries = _blas_libraries().lib_controllers
        with self._lock:
            self._users.add(user)
            self._found = self._found or [(own, own.get_num_threads()) for own in libraries]
            # Each user sets it, since under OpenMP the limit is the calling thread's.
            for library in libraries:
                library.set_num_threads(1)

    def leave(self, user: object) -> None:
        with self._lock:
            self._users.discard(user)
            if not self._users:
                for library, count in self._found:
                    library.set_num_threads(count)
                self._found = []

    def forget_other_threads(self) -> None:
        self._lock = threading.Lock()
        self._users.clear()


thread_limit = _ThreadLimit()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=thread_limit.forget_other_threads)
