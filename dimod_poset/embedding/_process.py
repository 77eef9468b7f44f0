"""Call a compiled function in a child process, where it can be stopped.

minorminer looks at the clock and at Ctrl-C only between passes, and busclique never does. Either
can take many seconds. multiprocessing would import the caller's script again, or fork a process
whose cloud client has threads, so the child is a plain interpreter.
"""

import importlib
import pickle
import subprocess
import sys
import time
from typing import Any

_CHILD = """
import importlib, pickle, sys
sys.path[:] = pickle.load(sys.stdin.buffer)
module, name, args, kwargs = pickle.load(sys.stdin.buffer)
try:
    outcome = getattr(importlib.import_module(module), name)(*args, **kwargs)
except Exception as error:
    outcome = error
pickle.dump(outcome, sys.stdout.buffer)
"""


def call_until(deadline: float, module: str, name: str, /, *args: Any, **kwargs: Any) -> Any:
    """Return `module.name(*args, **kwargs)`, or None if `time.monotonic` passes `deadline`."""
    if not sys.executable or getattr(sys, "frozen", False):
        # A bundled application has no interpreter to start.
        return getattr(importlib.import_module(module), name)(*args, **kwargs)
    request = pickle.dumps(sys.path) + pickle.dumps((module, name, args, kwargs))
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-c", _CHILD],
            input=request,
            capture_output=True,
            timeout=deadline - time.monotonic(),
        )
    except subprocess.TimeoutExpired:
        return None
    if child.returncode:
        raise ChildProcessError(
            f"the process running {module}.{name} ended with status {child.returncode}: "
            + child.stderr.decode(errors="replace")
        )
    outcome = pickle.loads(child.stdout)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
