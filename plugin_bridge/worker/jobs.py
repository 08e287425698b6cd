"""Slow work in a process of its own.

Planning and reading a chart would hold the interpreter's lock against live alerts, and GDAL would
stay in memory for good. A job is a generator function; its results come back through a pipe.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Generic, TypeVar

_Result = TypeVar("_Result")


class Job(Generic[_Result]):
    def __init__(self, work: Callable[[], Iterator[_Result]]) -> None:
        """`work` must pickle: a `functools.partial` of a module's function does."""
        self.failed = False
        self._results: queue.SimpleQueue[_Result] = queue.SimpleQueue()
        self._cancelled = False
        self._process: subprocess.Popen[bytes] | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    @property
    def finished(self) -> bool:
        return not self._thread.is_alive() and self._results.empty()

    def take(self) -> _Result | None:
        return None if self._results.empty() else self._results.get()

    def cancel(self) -> None:
        self._cancelled = True
        if self._process is not None:
            self._process.kill()

    def _run(self, work: Callable[[], Iterator[_Result]]) -> None:
        command = [sys.executable, "-P", "-m", __name__]
        code = None
        with (
            suppress(OSError),
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process,
        ):
            self._process = process
            assert process.stdin and process.stdout
            if self._cancelled:
                process.kill()
            with suppress(EOFError, pickle.UnpicklingError):
                pickle.dump(work, process.stdin)
                process.stdin.flush()
                while True:
                    self._results.put(pickle.load(process.stdout))
            code = process.wait()
        self.failed = code != 0


def _exit_with_the_worker() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _work() -> None:
    os.nice(5)
    # A library that prints must not write into the results.
    with os.fdopen(os.dup(1), "wb") as results:
        os.dup2(2, 1)
        work = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_exit_with_the_worker, daemon=True).start()
        for result in work():
            pickle.dump(result, results)
            results.flush()


if __name__ == "__main__":
    with suppress(KeyboardInterrupt, EOFError, BrokenPipeError):
        _work()
