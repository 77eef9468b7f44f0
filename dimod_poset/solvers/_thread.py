"""A thread of our own, on which outside libraries load and run.

Python runs signal handlers on the main thread only. So whatever a library raises here is the
library's, and an interrupt can be swallowed neither by its callbacks nor by our `except`. HiGHS
also keeps one scheduler for each thread, so the caller's stays unstarted and free to configure.
"""

import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Any, TypeVar

_Answer = TypeVar("_Answer")


class SolverThread:
    """A worker thread that starts on first use.

    Unlike a `ThreadPoolExecutor`, it also accepts work while Python is exiting.
    """

    def __init__(self) -> None:
        self._tasks: SimpleQueue[tuple[Callable[[], Any], SimpleQueue[Any]] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="dimod-poset solvers")

    def call(self, task: Callable[[], _Answer]) -> _Answer | Exception:
        """Run a task and return its result or its exception. Only a signal handler raises here."""
        if self._thread.ident is None:
            self._thread.start()
        answers: SimpleQueue[_Answer | Exception] = SimpleQueue()
        self._tasks.put((task, answers))
        return answers.get()

    def close(self) -> None:
        """Let the thread finish its task, and wait for it."""
        self._tasks.put(None)
        if self._thread.is_alive():
            self._thread.join()

    def _serve(self) -> None:
        for task, answers in iter(self._tasks.get, None):
            try:
                answers.put(task())
            except Exception as error:
                answers.put(error)
